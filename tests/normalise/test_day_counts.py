from datetime import date
from fractions import Fraction as F

import pytest
import pyxirr

from ror_eval.normalise.calendar.day_counts import years_between

# ISDA, "EMU and market conventions: recent developments" (1998), section 4: the ISDA method.
ACTUAL_ACTUAL = [
    ("2003-11-01", "2004-05-01", F(61, 365) + F(121, 366)),
    ("1999-02-01", "1999-07-01", F(150, 365)),
    ("1999-07-01", "2000-07-01", F(184, 365) + F(182, 366)),
    ("2002-08-15", "2003-07-15", F(334, 365)),
    ("2000-01-30", "2000-06-30", F(152, 366)),
    ("1999-11-30", "2000-04-30", F(32, 365) + F(120, 366)),
]
# Days by the 2006 ISDA Definitions, 4.16(g), and by the SIA's four rules: start, end, 30E/360, 30/360 US, actual.
THIRTY = [
    ("2007-01-15", "2007-01-30", 15, 15, 15),
    ("2007-01-15", "2007-01-31", 15, 16, 16),
    ("2007-01-31", "2007-02-28", 28, 28, 28),
    ("2007-02-28", "2007-03-31", 32, 30, 31),
    ("2007-09-30", "2008-03-31", 180, 180, 183),
    ("2006-08-31", "2007-02-28", 178, 178, 181),
    ("2007-02-28", "2008-02-29", 361, 360, 366),
    ("2008-02-28", "2008-03-31", 32, 33, 32),
    ("2008-02-29", "2009-02-28", 359, 360, 365),
]


def years(start, end, rule):
    return years_between(date.fromisoformat(start), date.fromisoformat(end), rule)


@pytest.mark.parametrize(("start", "end", "expected"), ACTUAL_ACTUAL)
def test_actual_actual(start, end, expected):
    assert years(start, end, "ACT/ACT ISDA") == expected


@pytest.mark.parametrize(("start", "end", "european", "us", "actual"), THIRTY)
def test_the_other_five(start, end, european, us, actual):
    assert years(start, end, "30E/360") == F(european, 360)
    assert years(start, end, "30/360 US") == F(us, 360)
    assert years(start, end, "ACT/360") == F(actual, 360)
    assert years(start, end, "ACT/365F") == F(actual, 365)
    assert years(start, end, "ACT/365.25") == actual / F("365.25")


@pytest.mark.parametrize("rule", ["ACT/365F", "ACT/360", "ACT/365.25", "ACT/ACT ISDA", "30E/360", "30/360 US"])
def test_every_pair_of_awkward_dates_against_pyxirr(rule):
    days = [f"{year}-{day}" for year in (2023, 2024) for day in ("01-30", "01-31", "02-28", "03-01", "03-31", "12-31")]
    for start in [*days, "2024-02-29"]:
        for end in (end for end in [*days, "2024-02-29"] if end > start):
            theirs = pyxirr.year_fraction(start, end, rule.replace("30/360 US", "30U/360"))
            assert float(years(start, end, rule)) == pytest.approx(theirs), (start, end)
