"""The rows of an investment's cash flows, seen from the investor's pocket."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import reduce
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact, exact_sum
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.document import Where
from ror_eval.base.series import VALUE_KINDS
from ror_eval.base.times import When
from ror_eval.features.workbook.blueprint import FIRST, LAST, Axis, InputCell, SheetCell, SheetRow
from ror_eval.features.workbook.layout import trees
from ror_eval.features.workbook.layout.written import Item, Timing, WrittenRows
from ror_eval.formula.tree import TIME, Expression
from ror_eval.normalise.history.postings import postings
from ror_eval.normalise.rules import FLOWS, KINDS, OPENING, growth_factor, in_pocket, opening_kind
from ror_eval.normalise.timeline import Timeline, when_of
from ror_eval.validate.computed import Formula
from ror_eval.validate.fields import Computed

_TITLES = {name: kind.title for name, kind in KINDS.items()} | {"amount": "Cash flow"}


class Edge(NamedTuple):
    """The opening or the closing value."""

    kind: str
    when: When
    amount: Exact
    """The amount is signed as in the investor's pocket."""
    item: Item | None
    """This is None where the edge follows from a value before that time's flows."""


def edges_of(timeline: Timeline, items: Sequence[Item]) -> list[Edge]:
    """An opening value of 0 is one too, since an input may change it."""
    valuations = {(item.when, item.kind): item for item in items if item.kind in VALUE_KINDS}
    amounts = {kind: (when_of(event), amount) for event, kind, amount in postings(timeline) if kind not in FLOWS}
    edges = []
    if valuations:
        start = min(item.when for item in items if item.size or item.kind in VALUE_KINDS)
        opens = opening_kind(
            has_value_before=(start, "value_before") in valuations,
            has_value=(start, "value") in valuations,
            moves_capital=any(event.moves_capital for event in timeline.events if event.when == start),
        )
        if opens:
            edges.append(Edge(OPENING, start, in_pocket(OPENING, timeline.opening), valuations[start, opens]))
            amounts.pop(OPENING, None)
    return [*edges, *(Edge(kind, *amount, valuations.get((amount[0], "value"))) for kind, amount in amounts.items())]


def as_values(timeline: Timeline, axis: Axis) -> tuple[list[SheetRow], list[SheetRow]]:
    """The rows of flows and of valuations, where the timeline is not what was written: cut, converted or pooled."""
    columns = {when: column for column, when in enumerate(axis.whens)}
    cells: dict[str, dict[int, SheetCell]] = {kind: {} for kind in KINDS}
    for event, kind, amount in postings(timeline):
        cells[kind][columns[when_of(event)]] = SheetCell(as_float(amount))
    rows = {kind: SheetRow("", _TITLES[kind], "money", cell) for kind, cell in cells.items() if cell}
    return [rows[kind] for kind in rows if kind in FLOWS], [rows[kind] for kind in rows if kind not in FLOWS]


class FlowRows:
    """A row that was written with a name, a formula or a recurrence keeps its own. The rest share one for each kind."""

    def __init__(self, written: WrittenRows, axis: Axis, inputs: dict[str, InputCell], held: set[str]) -> None:
        """It adds to `inputs` the amounts that recur, and to `held` what the sheet cannot follow."""
        self._written, self._axis, self._inputs, self._held = written, axis, inputs, held
        self._columns = {when: column for column, when in enumerate(axis.whens)}

    def flows(self) -> Iterator[SheetRow]:
        groups: dict[tuple[Where | None, str], list[Item]] = {}
        for item in self._written.items:
            if item.kind not in VALUE_KINDS and item.when in self._columns:
                groups.setdefault((item.where if item.where in self._written.timings else None, item.kind), []).append(
                    item
                )
        for (where, kind), items in groups.items():
            title = _TITLES[kind]
            if where is not None:
                name = self._written.timings[where].name
                is_one_of_several = any((where, other) in groups for other in _TITLES if other != kind)
                yield self._own(
                    f"{name}: {title.lower()}" if name and is_one_of_several else name or title, kind, items
                )
            elif any(item.size or isinstance(item.given, Formula) for item in items):
                yield self._shared(title, kind, items)

    def valuations(self, edges: Sequence[Edge]) -> Iterator[SheetRow]:
        for kind, when, amount, item in edges:
            title = _TITLES[kind]
            if item is None:
                self._held.update(self._written.names)
                yield SheetRow("", title, "money", {self._columns[when]: SheetCell(as_float(amount))})
            elif item.where in self._written.timings:
                yield self._own(self._written.timings[item.where].name or title, kind, [item])
            else:
                yield self._shared(title, kind, [item])

    def _shared(self, title: str, kind: str, items: Sequence[Item]) -> SheetRow:
        at: dict[int, list[Item]] = {}
        for item in items:
            at.setdefault(self._columns[item.when], []).append(item)
        cells = {}
        for column, parts in at.items():
            value = as_float(in_pocket(kind, exact_sum(item.size for item in parts)))
            if any(isinstance(item.given, Formula) for item in parts):
                terms = (
                    part.given.parsed.tree if isinstance(part.given, Formula) else trees.node(part.size)
                    for part in parts
                )
                cells[column] = SheetCell(value, _signed(kind, reduce(lambda a, b: trees.operation(a, "+", b), terms)))
            else:
                cells[column] = SheetCell(value, is_typed=True)
        return SheetRow("", title, "money", cells)

    def _own(self, title: str, kind: str, items: Sequence[Item]) -> SheetRow:
        timing = self._written.timings[items[0].where]
        given = items[0].given if timing.row is None else timing.row.amounts[items[0].kind]
        if not timing.recurs and not timing.names and not isinstance(given, Formula):
            return self._shared(title, kind, items)
        amount = _signed(kind, self._term(given, title, "number"))
        growth = None if timing.growth is None else self._term(timing.growth, f"{title}, growth", "rate")
        values = {self._columns[item.when]: as_float(in_pocket(kind, item.size)) for item in items}
        row = SheetRow("", title, "money", {}, "; ".join(filter(None, (getattr(given, "text", ""), timing.note))))
        if self._axis.is_regular and not isinstance(items[0].when, date) and timing.first:
            tree = self._across(timing, amount, growth)
            cells = {column: SheetCell(values.get(column, 0.0), tree) for column in self._columns.values()}
            return row._replace(cells=cells, first=timing.first, last=timing.last)
        self._held.update(timing.names)
        years = {self._columns[when]: count for when, count in timing.anniversaries.items() if when in self._columns}
        return row._replace(cells={c: SheetCell(v, _grown(amount, growth, years.get(c, 0))) for c, v in values.items()})

    def _across(self, timing: Timing, amount: Expression, growth: Expression | None) -> Expression:
        """Every column gets the same formula, which follows the row's times."""
        if not timing.recurs:
            return trees.only_if([trees.time_is("=", FIRST)], amount)
        tests = [trees.time_is(">=", FIRST), trees.time_is("<=", LAST)]
        since, per_year = trees.operation(TIME, "-", FIRST), self._written.per_year
        if timing.step != 1:
            tests.append(trees.operation(trees.call("mod", since, timing.step), "=", 0))
        years = since if per_year == 1 else trees.call("floor", trees.operation(since, "/", per_year))
        return trees.only_if(tests, _grown(amount, growth, years))

    def _term(self, given: Computed, label: str, kind: str) -> Expression:
        """A number that a formula uses is an input, and is not buried in it."""
        if isinstance(given, Formula):
            return given.parsed.tree
        name = f"[{len(self._inputs)}]"
        self._inputs[name] = InputCell(label, self._written.investment, trees.cell(given, given), kind)
        return trees.node(name)


def _signed(kind: str, size: Expression) -> Expression:
    return in_pocket(kind, trees.Term(size)).tree


def _grown(amount: Expression, growth: Expression | None, years: trees.Part) -> Expression:
    if growth is None:
        return amount
    return trees.operation(amount, "*", growth_factor(trees.Term(growth), years).tree)
