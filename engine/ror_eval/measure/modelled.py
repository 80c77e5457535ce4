"""An investment's inputs and lines, as a metric sees them."""

from collections.abc import Iterator, Mapping

from ror_eval.arithmetic.exact import Number
from ror_eval.core.faults import Fault
from ror_eval.core.result import NoValue, Result
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.lines import has_line, line_over_span
from ror_eval.normalise.timeline import Flow


class _NoSuchInput(NoValue, KeyError):
    """It ends the metric, unless that asked with `get`."""


class Inputs(Mapping[str, Number]):
    def __init__(self, investment: Investment) -> None:
        self._investment = investment
        self._names = [
            name for name, each in investment.definitions.items() if not each.is_line and name.isidentifier()
        ]

    def __getitem__(self, name: str) -> Number:
        if name not in self._names:
            raise _NoSuchInput(Result.not_applicable(f"needs an input called {name}"))
        try:
            return self._investment.values.model.input(name)
        except Fault as fault:
            raise NoValue(Result.undefined(f"the input {name} has no value: {fault.message}")) from None

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


def line_of(investment: Investment, name: str) -> tuple[Flow, ...]:
    if not has_line(investment, name):
        raise NoValue(Result.not_applicable(f"needs a line called {name}"))
    try:
        return tuple(line_over_span(investment, name))
    except Fault as fault:
        raise NoValue(Result.undefined(f"the line {name} has no value: {fault.message}")) from None
