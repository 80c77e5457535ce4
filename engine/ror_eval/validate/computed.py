"""A value that is worked out, and not typed. This much is loaded by every run; the language only where it is used."""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from pydantic import BaseModel

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import KEY, Node, Path
from ror_eval.base.numerals import written
from ror_eval.base.problems import quoted
from ror_eval.base.times import When

if TYPE_CHECKING:
    from ror_eval.formula.parse import Parsed

T = TypeVar("T")
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_YEAR = "(?:19|20|21)[0-9]{2}"
_LIKE_A_DATE = (
    rf"(?i)[0-9]{{1,2}}([-/.])[0-9]{{1,2}}\1(?:[0-9]{{2}}|[0-9]{{4}})|[0-9]{{4}}([-/.])[0-9]{{1,2}}\2[0-9]{{1,2}}.*"
    rf"|{_YEAR}[-/](?:[0-9]{{1,2}}|[qh][1-4]|{_MONTH})|(?:[0-9]{{1,2}}|[qh][1-4])[-/]{_YEAR}"
    rf"|(?:[0-9]{{1,2}}[-/])?{_MONTH}[-/][0-9]{{2,4}}"
)


class Bounds(NamedTuple):
    """What a formula may come to, in the place where it stands."""

    wanted: str = ""
    """Completes "it comes to 10, and ..."."""
    least: int | None = None
    most: int | None = None
    is_open: bool = False
    """Whether the ends themselves are out of bounds."""

    def hold(self, value: Exact) -> bool:
        """Say whether the value is within the bounds."""
        if self.least is None and self.most is None:
            return True
        if value in (self.least, self.most):
            return not self.is_open
        is_above_least = self.least is None or value > self.least
        return is_above_least and (self.most is None or value < self.most)


ANY = Bounds()
TIME = Bounds("a time cannot be before 0", least=0)


class Formula:
    """A parsed formula, with the text that was typed and the bounds on its value."""

    def __init__(self, text: str, parsed: "Parsed", bounds: Bounds, path: Path = ()) -> None:
        self.text = text
        self.parsed = parsed
        self.bounds = bounds
        self.path = path
        """Set by `placed_formulas` before validation ends, since pydantic does not tell a field where it stands."""


class AmountsByTime(NamedTuple):
    """Numbers from a mapping, or from a list, which has no `times`."""

    keys: Sequence[str | int]
    times: list[When | Formula] | None
    numbers: list[Exact | Formula]


def or_formula(read: Callable[[Node], T], bounds: Bounds) -> Callable[[Node], T | Formula]:
    """Make a reader that takes what `read` does, or else a formula.

    What `read` takes keeps its meaning, and what is like a number or a date is never a formula.
    """

    def read_value_or_formula(data: Node) -> T | Formula:
        try:
            return read(data)
        except ValueError as refusal:
            if type(data) is not str or written(data):
                raise
            return _parse_formula(data, bounds, refusal)

    return read_value_or_formula


def _parse_formula(text: str, bounds: Bounds, refusal: ValueError) -> Formula:
    """Parse text that was refused as a plain value. Raise that `refusal` again if it was hardly meant as a formula."""
    from ror_eval.formula.parse import parse

    if re.fullmatch(_LIKE_A_DATE, text.strip()):
        if bounds is TIME:
            raise refusal
        raise ValueError(f"{quoted(text)} looks like a date; if it is a formula, put spaces around its operators")
    try:
        return Formula(text, parse(text), bounds)
    except ValueError:
        if re.search(r"[*/^()<>=×÷\[]|\w\s*[-+−]\s*\w|\w\s+[-+−]", text):
            raise
        raise refusal from None  # With no operator, it was hardly meant for a formula.


def placed_formulas(value: object, path: Path) -> Iterator[Formula]:
    """Find each formula in a validated value, and tell it its path."""
    if isinstance(value, Formula):
        value.path = path
        yield value
    elif isinstance(value, BaseModel):
        fields = type(value).model_fields
        for name, inner in vars(value).items():
            if inner is not None and isinstance(inner, Formula | tuple | BaseModel):
                yield from placed_formulas(inner, (*path, fields[name].alias or name))
    elif isinstance(value, AmountsByTime):
        if Formula not in {*map(type, value.numbers), *map(type, value.times or ())}:
            return
        for key, when in zip(value.keys, value.times or ()):
            if type(when) is Formula:
                yield from placed_formulas(when, (*path, key, KEY))
        for key, number in zip(value.keys, value.numbers):
            if type(number) is Formula:
                yield from placed_formulas(number, (*path, key))
    elif isinstance(value, tuple):
        for index, row in enumerate(value):
            yield from placed_formulas(row, (*path, index))
