"""The kinds of value in a scenario. Each reads the text that was typed, and explains a refusal itself."""

import re
from collections.abc import Callable, Collection, Mapping
from datetime import date
from typing import Annotated, TypeAlias

from pydantic_core import core_schema

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.currencies import currency_in
from ror_eval.base.document import Blank, Node
from ror_eval.base.numerals import read_number, read_rate, read_ratio
from ror_eval.base.problems import quoted, suggestion
from ror_eval.base.times import PERIODS_PER_YEAR, When, as_year, month_of
from ror_eval.read.python_data import text_of
from ror_eval.validate.computed import ANY, TIME, Bounds, Formula, or_formula

DAY_COUNTS = ("ACT/365F", "ACT/360", "ACT/365.25", "ACT/ACT ISDA", "30/360 US", "30E/360")
_DATE = r"([0-9]{4})([-/])([0-9]{1,2})(?:\2([0-9]{1,2})(?:[T ]+[0-9]{1,2}:[0-9:.]+ ?(?:Z|[-+][0-9:]+)?)?)?"
JsonSchema: TypeAlias = Mapping[str, object]
NUMBER_SCHEMA = {"type": ["number", "string"]}


class Read:
    """An annotation that gives a field the function that reads it, and its JSON Schema."""

    def __init__(self, read: Callable[[Node], object], schema: JsonSchema) -> None:
        self._read = read
        self._schema = schema

    def __get_pydantic_core_schema__(self, source: object, handler: object) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self._read)

    def __get_pydantic_json_schema__(self, schema: object, handler: object) -> dict[str, object]:
        return dict(self._schema)


def scalar(value: object, wanted: str) -> str:
    """Return a single value as text. `wanted` says what it should be, for the message of a refusal."""
    if type(value) is str:
        return value
    if isinstance(value, Blank):
        raise ValueError(f"the value is missing; write {wanted}")
    if isinstance(value, list):
        raise ValueError(f"expected {wanted}, not a list")
    if isinstance(value, dict):
        raise ValueError(f"expected {wanted}, not a mapping")
    return text_of(value)


def name(value: object) -> str:
    text = str(value) if isinstance(value, Blank) else scalar(value, "a name")
    if not text.strip():
        raise ValueError("the name is missing")
    return text


def names(value: object) -> tuple[str, ...]:
    """Read one name, or a list of them."""
    if not isinstance(value, list):
        return (name(value),)
    if not value:
        raise ValueError("the list is empty; name at least one, or remove the key")
    return tuple(map(name, value))


def text(value: object) -> str | None:
    if isinstance(value, Blank):
        return None
    return scalar(value, "text (in quotes, if it holds brackets or a colon)")


def number(value: object) -> Exact:
    return read_number(value if type(value) is str else scalar(value, "a number"))


def size(value: object) -> Exact:
    """Read an amount that has no sign, since its key says which way the money goes."""
    amount = number(value)
    if amount.numerator < 0:
        raise ValueError(
            f"{value} cannot be negative, since the key says which way the money goes; drop the sign if it goes that "
            "way, and else use the opposite key (invest or withdraw, expense or income)"
        )
    return amount


def income(value: object) -> Exact:
    amount = number(value)
    if amount.numerator < 0:
        raise ValueError(f"{value} cannot be negative; money that is paid, such as negative interest, is an expense")
    return amount


def worth(value: object) -> Exact:
    """Read a valuation, which cannot be negative."""
    amount = number(value)
    if amount.numerator < 0:
        raise ValueError(f"a valuation cannot be negative, and {value} is; write what is owed as a flow")
    return amount


def positive(value: object) -> Exact:
    amount = number(value)
    if amount.numerator <= 0:
        raise ValueError(f"{value} must be above 0")
    return amount


def rate(value: object) -> Exact:
    return read_rate(scalar(value, "a rate like 10%"))


def assumed_rate(value: object) -> Exact:
    """Read a rate that is above -100%."""
    fraction = rate(value)
    if fraction <= -1:
        raise ValueError(f"{value} must be above -100%")
    return fraction


def change(value: object) -> Exact:
    """Read a rate of change, which is -100% or more."""
    fraction = rate(value)
    if fraction < -1:
        raise ValueError(f"{value} would lose more than everything; the least is -100%")
    return fraction


def share(value: object) -> Exact:
    """Read a rate from 0% to 100%."""
    fraction = rate(value)
    if not 0 <= fraction <= 1:
        raise ValueError(f"{value} must be from 0% to 100%")
    return fraction


def spread(value: object) -> Exact:
    """Read a rate that cannot be negative, such as a volatility."""
    fraction = rate(value)
    if fraction < 0:
        raise ValueError(f"{value} cannot be negative")
    return fraction


def ratio(value: object) -> Exact:
    return read_ratio(scalar(value, "a number"))


def when(value: object) -> When:
    """Read a time: a date, a month, or a number of periods."""
    written = value if type(value) is str else scalar(value, "a date like 2024-03-15, or a number of periods")
    if len(written) == 10 and written[4] == written[7] == "-":
        try:
            return date.fromisoformat(written)
        except ValueError:
            pass
    match = re.fullmatch(_DATE, written)
    if match:
        year = int(match[1])
        month = int(match[3])
        try:
            return date(year, month, int(match[4])) if match[4] else month_of(year, month)
        except ValueError:
            raise ValueError(f"the date {written} does not exist; the order is year-month-day") from None
    if not re.fullmatch(r"[-+]?[0-9_]*\.?[0-9]+(?:[eE][-+]?[0-9]+)?", written):
        raise ValueError(f"{quoted(written)} is not a time; write a date like 2024-03-15, or a number of periods")
    periods = read_number(written)
    if periods.numerator < 0:
        raise ValueError(f"{written} is before time 0; number the periods from 0")
    return periods


def day(value: object) -> date:
    """Read a date. A year or a month means its last day."""
    time = as_year(when(value))
    if not isinstance(time, date):
        raise ValueError(f"{value} is not a date; write one like 2024-03-15")
    return time


def currency(value: object) -> str:
    code = currency_in(name(value))
    if not code:
        raise ValueError(f"{quoted(value)} is no currency; write its code, such as EUR")
    return code


def flag(value: object) -> bool:
    word = scalar(value, "true or false").lower()
    if word not in ("true", "false", "yes", "no"):
        raise ValueError(f"{quoted(value)} is not true or false")
    return word in ("true", "yes")


def one_of(value: object, choices: Collection[str], noun: str) -> str:
    """Return the one of the `choices` that the value is, whatever its letter case and spacing."""
    word = " ".join(scalar(value, noun).lower().split())
    for option in choices:
        if option.lower() == word:
            return option
    raise ValueError(f"{quoted(value)} is not {noun}; {suggestion(word, choices)}")


def choice(choices: Collection[str], noun: str) -> Read:
    """Make the annotation for a field that is one of the `choices`."""
    return Read(lambda value: one_of(value, choices, noun), {"enum": list(choices)})


def whole(least: int, most: int) -> Read:
    """Make the annotation for a field that is a whole number from `least` to `most`."""

    def read(value: object) -> int:
        count = number(value)
        if count.denominator != 1 or not least <= count <= most:
            raise ValueError(f"{value} must be a whole number from {least} to the limit of {most:,}")
        return count.numerator

    return Read(read, NUMBER_SCHEMA)


def _read_chance(value: object) -> Exact:
    chance = share(value)
    if not chance:
        raise ValueError("a chance of 0% always holds; give one above it")
    return chance


def _read_day_count(value: object) -> str:
    written = " ".join(scalar(value, "a day count").upper().split())
    if written in DAY_COUNTS:
        return written
    fault = "has several meanings" if written in ("30/360", "ACT/ACT", "ACT/365") else "is not a day count"
    raise ValueError(f"{quoted(value)} {fault}; choose from {', '.join(DAY_COUNTS)}")


def _read_step(value: object) -> Exact | str:
    """Read `every`: a number of periods, or a period's name."""
    word = scalar(value, "a number of periods, or a period's name").lower()
    if word in PERIODS_PER_YEAR:
        return word
    if word[:1].isalpha() or word[-1:].isalpha():
        raise ValueError(
            f"{quoted(value)} is not a number of periods or a period; {suggestion(word, PERIODS_PER_YEAR)}"
        )
    return positive(value)


# A YAML loader may give an editor a name or a time as text, a number or a date.
_TEXT = {"not": {"type": ["array", "object"]}}
_TIME = {"not": {"type": ["array", "object", "boolean", "null"]}}

Rate = Annotated[Exact, Read(rate, NUMBER_SCHEMA)]
"""A rate in a metric's options: `10%` or `0.10`, read exactly."""
Amount = Annotated[Exact, Read(number, NUMBER_SCHEMA)]
"""An amount in a metric's options: a number in any form that a scenario allows, read exactly."""

# The fields of the built-in models are None when left out. A null that is written is refused.
Name = Annotated[str | None, Read(name, _TEXT)]
Names = Annotated[
    tuple[str, ...] | None, Read(names, {"anyOf": [{"type": "string"}, {"type": "array", "items": _TEXT}]})
]
MetricId = Annotated[str | None, Read(name, {"x-model": "MetricId"})]
Text = Annotated[str | None, Read(text, _TEXT)]
Literal = Annotated[str | None, Read(lambda value: scalar(value, "a number or a rate"), NUMBER_SCHEMA)]
Positive = Annotated[Exact | None, Read(positive, NUMBER_SCHEMA)]
Change = Annotated[Exact | None, Read(change, NUMBER_SCHEMA)]
Chance = Annotated[Exact | None, Read(_read_chance, NUMBER_SCHEMA)]
Day = Annotated[date | None, Read(day, _TIME)]
Currency = Annotated[str | None, Read(currency, {"type": "string"})]
Flag = Annotated[bool | None, Read(flag, {"type": "boolean"})]
Period = Annotated[str | None, choice(PERIODS_PER_YEAR, "a period")]
DayCount = Annotated[str | None, Read(_read_day_count, {"enum": list(DAY_COUNTS)})]

# These may be formulas.
_ABOVE_ZERO = Bounds("it must be above 0", least=0, is_open=True)
_NOT_NEGATIVE = Bounds("it cannot be negative", least=0)
_ASSUMED = Bounds("a rate here must be between -100% and 100%; 10% is 0.10", least=-1, most=1, is_open=True)
_SHARE = Bounds("it must be from 0% to 100%", least=0, most=1)
_CHANGE = Bounds("the least is -100%", least=-1)

computed_number = or_formula(number, ANY)
computed_rate = or_formula(rate, ANY)
computed_yield = or_formula(rate, _ASSUMED)
computed_ratio = or_formula(ratio, ANY)
computed_positive = or_formula(positive, _ABOVE_ZERO)
computed_time = or_formula(when, TIME)
computed_assumed_rate = or_formula(assumed_rate, _ASSUMED)

Computed: TypeAlias = Exact | Formula
Signed = Annotated[Computed | None, Read(computed_number, NUMBER_SCHEMA)]
Size = Annotated[Computed | None, Read(or_formula(size, ANY), NUMBER_SCHEMA)]
Income = Annotated[Computed | None, Read(or_formula(income, ANY), NUMBER_SCHEMA)]
Worth = Annotated[Computed | None, Read(or_formula(worth, _NOT_NEGATIVE), NUMBER_SCHEMA)]
Length = Annotated[Computed | None, Read(computed_positive, NUMBER_SCHEMA)]
AssumedRate = Annotated[Computed | None, Read(computed_assumed_rate, NUMBER_SCHEMA)]
Return = Annotated[Computed | None, Read(or_formula(change, _CHANGE), NUMBER_SCHEMA)]
Share = Annotated[Computed | None, Read(or_formula(share, _SHARE), NUMBER_SCHEMA)]
Spread = Annotated[Computed | None, Read(or_formula(spread, _NOT_NEGATIVE), NUMBER_SCHEMA)]
Ratio = Annotated[Computed | None, Read(computed_ratio, NUMBER_SCHEMA)]
Time = Annotated[When | Formula | None, Read(computed_time, _TIME)]
Step = Annotated[
    Computed | str | None,
    Read(or_formula(_read_step, _ABOVE_ZERO), {"anyOf": [{"enum": list(PERIODS_PER_YEAR)}, NUMBER_SCHEMA]}),
]
