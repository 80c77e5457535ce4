"""Calendars, and references matched by date."""

from datetime import date, timedelta
from fractions import Fraction as F

import pytest

from ror_eval import Metric, Result
from ror_eval.testing import evaluate_metric
from support import agrees, precise, real


def days(start, end, keep=lambda day: True):
    first = date.fromisoformat(start)
    return [day for n in range((date.fromisoformat(end) - first).days + 1) if keep(day := first + timedelta(n))]


def weekday(day):
    return day.weekday() < 5


def month_end(day):
    return (day + timedelta(1)).day == 1


def priced(dates):
    return {day: 100 + day.toordinal() % 7 + day.toordinal() % 11 for day in dates}


def periods(dates, benchmark=None, **assumed):
    seen = []

    def compute(ctx):
        seen.append(ctx.periods(benchmark=benchmark is not None))
        return Result.of(0)

    scenario = {"valuations": priced(dates), **assumed}
    if benchmark:
        scenario["benchmarks"] = {"Index": {"levels": priced(benchmark)}}
    result = evaluate_metric(Metric(id="spy", title="", unit="ratio", better="lower", compute=compute), scenario)
    return seen[0] if seen else None, result


YEAR = ("2023-12-31", "2024-12-31")
MONTH_ENDS = days(*YEAR, month_end)


@pytest.mark.parametrize(
    ("dates", "per_year", "count"),
    [
        (days("2024-01-01", "2024-01-31", weekday), 252, 22),
        (days("2024-01-01", "2024-01-31", lambda day: weekday(day) and day.day != 15), 252, 21),
        (days("2024-01-01", "2024-01-31"), 365, 30),
        (days(*YEAR, lambda day: day.weekday() == 2), 52, 51),
        (days(*YEAR, lambda day: day.day == 15), 12, 11),
        (days(*YEAR, lambda day: day.day == 1 or day == date(2024, 3, 20)), 12, 11),
        (sorted([*MONTH_ENDS, date(2023, 12, 5), date(2024, 3, 14), date(2025, 1, 10)]), 12, 12),
        ([day for day in MONTH_ENDS if day.month != 5], 4, 4),
        ([day for day in MONTH_ENDS if day.month % 3 == 2], 4, 3),
        ([date(year, 6, 30) for year in range(2019, 2024)], 1, 4),
    ],
)
def test_the_calendar_is_inferred(dates, per_year, count):
    found, _ = periods(dates)
    assert (found.per_year, len(found.returns)) == (per_year, count)


def test_periods_per_year_overrides_only_a_daily_calendar():
    assert periods(days(*YEAR, weekday), periods_per_year=260)[0].per_year == 260
    assert periods(MONTH_ENDS, periods_per_year=260)[0].per_year == 12


def test_uneven_numbered_valuations_are_linked_too():
    found = evaluate_metric("aagr", "{period: month, valuations: {0: 100, 1: 90, 3: 110, 6: 121, 7: 5, 9: 121, 10: 1}}")
    assert agrees(found, F(2, 10) / 3 * 4)


def test_a_coarser_benchmark_sets_the_calendar_and_friday_stands_for_the_month_end():
    found, _ = periods(days("2024-01-10", "2024-07-10", weekday), MONTH_ENDS)
    assert [str(end)[5:] for end in found.ends] == ["01-31", "02-29", "03-29", "04-30", "05-31", "06-28"]
    index = list(priced(MONTH_ENDS).values())
    assert all(agrees(b, F(after, before) - 1) for b, before, after in zip(found.benchmark, index[1:], index[2:]))


def test_a_daily_benchmark_gives_its_last_level_on_or_before():
    found, result = periods(MONTH_ENDS, index := days("2023-12-01", "2024-12-31", weekday))
    levels = priced(index)
    assert agrees(found.benchmark[2], F(levels[date(2024, 3, 29)], levels[date(2024, 2, 29)]) - 1)
    assert not result.notes


def test_risk_metrics_fall_back_on_the_common_span():
    found, result = periods(MONTH_ENDS, MONTH_ENDS[:7])
    assert found.ends == tuple(MONTH_ENDS[:7])
    assert "2024-06-30" in result.notes[0]
    assert periods(MONTH_ENDS, MONTH_ENDS[:3])[1].status == "undefined"
    assert periods(MONTH_ENDS[:3])[1].status == "not_applicable"


@pytest.mark.parametrize(
    ("reference", "span", "growth", "noted"),
    [
        ("levels: {2020: 100, 2022: 121}", "start: 2020, end: 2021", "1.1", False),
        ("levels: {2021-01-01: 100, 2023-01-01: 121}", "start: 2021-01-01, end: 2022-01-01", "1.1", False),
        ("levels: {2020: 100, 2021: 110}", "start: 2021, end: 2022", "1.1", True),
        ("returns: {2020: 50%, 2021: 10%, 2022: 30%}", "start: 2020, end: 2021", "1.1", False),
        ("returns: [10%, 30%]", "years: 1", "1.1", False),
        ("returns: [10%, 30%]", "start: 2020-01-01, end: 2021-01-01", "1.1", True),
        ("yields: {0: 21%, 0.5: 44%}", "years: 1", "1.32", False),
    ],
)
def test_references(reference, span, growth, noted):
    result = evaluate_metric("ks_pme", f"{{benchmarks: {{I: {{{reference}}}}}, initial: 1, final: 1, {span}}}")
    assert agrees(result, 1 / real(growth))
    assert bool(result.notes) == noted


def test_a_reference_that_falls_short_names_the_missing_dates():
    inflation = "inflation: {levels: {2020: 100, 2021: 102}}"
    result = evaluate_metric("real", f"{{{inflation}, initial: 1, final: 2, start: 2020, end: 2024}}")
    assert result.status == "undefined"
    assert "2021 to 2024" in result.reason
    assert evaluate_metric("real", f"{{{inflation}, initial: 1, final: 2, years: 1}}").status == "not_applicable"


def test_a_constant_rate_is_compounded_to_the_period():
    result = evaluate_metric("sharpe", "{period: half-year, risk_free: 21%, returns: [10%, 20%, 30%]}")
    assert agrees(result, precise.sqrt(2))
