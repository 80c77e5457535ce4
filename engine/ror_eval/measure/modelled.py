"""An investment's inputs, lines and rows, as a metric sees them."""

from collections.abc import Iterable, Iterator, Mapping

from ror_eval.arithmetic.exact import ZERO, Number
from ror_eval.base.faults import Fault
from ror_eval.base.problems import closest
from ror_eval.base.result import NoValue, Result
from ror_eval.base.series import VALUE_KINDS
from ror_eval.base.times import When
from ror_eval.normalise.history.scaling import factors_of
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import has_line, line_over_span
from ror_eval.normalise.rules import directed, in_pocket
from ror_eval.normalise.timeline import Flow, Timeline


class WrittenFlow(Flow):
    """A flow of a row or a line, at the time that was written. `mid_period` discounts it from earlier."""

    __slots__ = ()


class MissingName(NoValue, KeyError):
    """An input, a line or a row that the investment lacks. It ends the metric, unless that asked with `get`."""

    def __init__(self, noun: str, name: str, known: Iterable[str]) -> None:
        super().__init__(Result.not_applicable(f"needs {noun} called {name}"))
        self._name = str(name)
        self._known = known

    @property
    def meant(self) -> str | None:
        """The known name that this is a slip for. One that differs much in length, or only in digits, is another."""
        candidates = []
        for name in self._known:
            is_numbered_sibling = name.rstrip("_0123456789") == self._name.rstrip("_0123456789")
            if abs(len(name) - len(self._name)) <= 2 and not is_numbered_sibling:
                candidates.append(name)
        return closest(self._name, candidates)

    def __str__(self) -> str:
        return self.result.reason or ""


class InputValues(Mapping[str, Number]):
    def __init__(self, investment: Investment) -> None:
        self._investment = investment
        self._names = [
            name
            for name, definition in investment.definitions.items()
            if not definition.is_line and name.isidentifier()
        ]

    def __getitem__(self, name: str) -> Number:
        if name not in self._names:
            raise MissingName("an input", name, self._names)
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
        raise MissingName("a line", name, [line for line in investment.definitions if has_line(investment, line)])
    try:
        return tuple(map(WrittenFlow._make, line_over_span(investment, name)))
    except Fault as fault:
        raise NoValue(Result.undefined(f"the line {name} has no value: {fault.message}")) from None


class Rows(dict[str, tuple[Flow, ...]]):
    def __missing__(self, name: str) -> tuple[Flow, ...]:
        raise MissingName("a row", name, self)


def rows_of(investment: Investment, timeline: Timeline) -> Rows:
    """Each named row's flows, signed as in the investor's pocket. A valuation is one only if it closes the span."""
    times, factors, rows = {event.when: event.time for event in timeline.events}, factors_of(investment.changes), Rows()
    own = (investment.alone or investment).timeline or timeline
    closing = own.closing_event
    for name, entries in investment.named.items():
        amounts: dict[When, Number] = {}
        valuations = []
        for when, kind, size, _, _ in (entry for entry in entries if entry.when in times):
            if kind not in VALUE_KINDS:
                kind, size = directed(kind, size, is_negative=size < 0)
                amounts[when] = amounts.get(when, 0) + in_pocket(kind, size) * factors[kind]
            elif closing and when == closing.when:
                valuations = [Flow(times[when], own.closing or ZERO, when)]
        flows = sorted(
            (WrittenFlow(times[when], amount, when) for when, amount in amounts.items()), key=lambda flow: flow.time
        )
        rows[name] = (*flows, *valuations)
    return rows
