"""Benchmarks, inflation and the risk-free rate, before they are matched to an investment."""

from datetime import date
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.faults import Fault
from ror_eval.base.series import Series
from ror_eval.base.times import When, Year, as_year, label, numbers_in
from ror_eval.base.words import counted
from ror_eval.normalise.calendar.spacing import in_order, spaced


class Source(NamedTuple):
    name: str
    kind: str
    """`rate` for a constant, or `returns`, `levels` or `yields`."""
    numbers: tuple[Exact, ...]
    whens: tuple[When, ...] = ()
    """For `returns` there is one more than there are numbers: the start of the first."""
    notes: tuple[str, ...] = ()
    made_of: str = ""
    """A blend's parts and their weights."""
    currency: str = ""
    """Where one is known, and it has not been converted."""

    @property
    def dated(self) -> bool:
        return bool(self.whens) and isinstance(self.whens[0], date)

    def __str__(self) -> str:
        if self.made_of:
            return self.made_of
        if self.kind == "rate":
            return brief(self.numbers[0], "rate")
        first = 1 if self.kind == "returns" else 0
        dates = f", {self.whens[first]} to {self.whens[-1]}" if self.dated else ""
        return counted(len(self.numbers), self.kind[:-1]) + dates


def from_series(name: str, kind: str, series: Series, period: str) -> Source:
    entries = series.entries
    if not series.listed and all(isinstance(as_year(entry.when), Year) for entry in entries):
        entries = [entry._replace(when=as_year(entry.when)) for entry in entries]
    entries = in_order(entries)
    for entry in entries:
        if kind == "levels" and entry.amount.numerator <= 0:
            raise Fault(entry.where, f"a level must be above 0, and {brief(entry.amount)} is not")
        if entry.amount.numerator <= -entry.amount.denominator:
            raise Fault(entry.where, f"{brief(entry.amount, 'rate')} must be above -100%")
    if kind == "levels" and len(entries) < 2:
        raise Fault(entries[0].where, "one level shows no growth; give at least two")
    whens = spaced(entries, period, "levels").whens if kind == "returns" else [entry.when for entry in entries]
    return Source(name, kind, tuple(entry.amount for entry in entries), tuple(whens), series.notes)


def discount_rates(name: str, series: Series, period: str, per_year: Exact) -> Source:
    """Each holds from its time until the next, and the last for ever. Numbered times are given in years."""
    source = from_series(name, "yields", series, period)
    if source.dated:
        return source
    first = min(series.entries, key=lambda entry: entry.when)
    if first.when:
        raise Fault(first.where, f"no rate holds before {label(first.when)}; start at time 0")
    return source._replace(whens=tuple(when / per_year for when in numbers_in(source.whens)))
