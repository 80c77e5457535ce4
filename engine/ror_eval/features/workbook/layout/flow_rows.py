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
    """Find the opening and closing values. An opening value of 0 is one too, since an input may change it."""
    valuations = {(item.when, item.kind): item for item in items if item.kind in VALUE_KINDS}
    amounts = {}
    for event, kind, amount in postings(timeline):
        if kind not in FLOWS:
            amounts[kind] = when_of(event), amount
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
    for kind, (when, amount) in amounts.items():
        edges.append(Edge(kind, when, amount, valuations.get((when, "value"))))
    return edges


def as_values(timeline: Timeline, axis: Axis) -> tuple[list[SheetRow], list[SheetRow]]:
    """Make rows of flows and of valuations with no formulas, for a timeline that was cut, converted or pooled."""
    columns = {when: column for column, when in enumerate(axis.whens)}
    cells: dict[str, dict[int, SheetCell]] = {kind: {} for kind in KINDS}
    for event, kind, amount in postings(timeline):
        cells[kind][columns[when_of(event)]] = SheetCell(as_float(amount))
    flows = []
    valuations = []
    for kind, row_cells in cells.items():
        if not row_cells:
            continue
        row = SheetRow("", _TITLES[kind], "money", row_cells)
        if kind in FLOWS:
            flows.append(row)
        else:
            valuations.append(row)
    return flows, valuations


class FlowRows:
    """A maker of the rows of flows and valuations.

    A row that was written with a name, a formula or a recurrence keeps its own. The rest share one for each kind.
    """

    def __init__(self, written: WrittenRows, axis: Axis, inputs: dict[str, InputCell], held: set[str]) -> None:
        """Keep `inputs`, to add the amounts that recur, and `held`, to add what the sheet cannot follow."""
        self._written = written
        self._axis = axis
        self._inputs = inputs
        self._held = held
        self._columns = {when: column for column, when in enumerate(axis.whens)}

    def flows(self) -> Iterator[SheetRow]:
        groups: dict[tuple[Where | None, str], list[Item]] = {}
        for item in self._written.items:
            if item.kind not in VALUE_KINDS and item.when in self._columns:
                where = item.where if item.where in self._written.timings else None
                groups.setdefault((where, item.kind), []).append(item)
        for (where, kind), items in groups.items():
            title = _TITLES[kind]
            if where is not None:
                name = self._written.timings[where].name
                is_one_of_several = any((where, other) in groups for other in _TITLES if other != kind)
                if name and is_one_of_several:
                    name += f": {title.lower()}"
                yield self._own_row(name or title, kind, items)
            elif any(item.size or isinstance(item.given, Formula) for item in items):
                yield self._shared_row(title, kind, items)

    def valuations(self, edges: Sequence[Edge]) -> Iterator[SheetRow]:
        for kind, when, amount, item in edges:
            title = _TITLES[kind]
            if item is None:
                self._held.update(self._written.names)
                yield SheetRow("", title, "money", {self._columns[when]: SheetCell(as_float(amount))})
            elif item.where in self._written.timings:
                yield self._own_row(self._written.timings[item.where].name or title, kind, [item])
            else:
                yield self._shared_row(title, kind, [item])

    def _shared_row(self, title: str, kind: str, items: Sequence[Item]) -> SheetRow:
        """Make one row of the items, and add up those that fall in one column."""
        by_column: dict[int, list[Item]] = {}
        for item in items:
            by_column.setdefault(self._columns[item.when], []).append(item)
        cells = {}
        for column, parts in by_column.items():
            value = as_float(in_pocket(kind, exact_sum(item.size for item in parts)))
            if any(isinstance(item.given, Formula) for item in parts):
                tree = reduce(lambda a, b: trees.operation(a, "+", b), map(_tree_of, parts))
                cells[column] = SheetCell(value, _signed(kind, tree))
            else:
                cells[column] = SheetCell(value, is_typed=True)
        return SheetRow("", title, "money", cells)

    def _own_row(self, title: str, kind: str, items: Sequence[Item]) -> SheetRow:
        """Make the row of items that were written as one row, with the formula behind them."""
        timing = self._written.timings[items[0].where]
        written_amount = items[0].given if timing.row is None else timing.row.amounts[items[0].kind]
        if not timing.recurs and not timing.names and not isinstance(written_amount, Formula):
            return self._shared_row(title, kind, items)
        amount = _signed(kind, self._tree_or_input(written_amount, title, "number"))
        growth = None
        if timing.growth is not None:
            growth = self._tree_or_input(timing.growth, f"{title}, growth", "rate")
        values = {self._columns[item.when]: as_float(in_pocket(kind, item.size)) for item in items}
        remarks = [getattr(written_amount, "text", ""), timing.note]
        row = SheetRow("", title, "money", {}, "; ".join(filter(None, remarks)))
        if self._axis.is_regular and not isinstance(items[0].when, date) and timing.first:
            tree = self._formula_for_all_columns(timing, amount, growth)
            cells = {column: SheetCell(values.get(column, 0.0), tree) for column in self._columns.values()}
            return row._replace(cells=cells, first=timing.first, last=timing.last)
        self._held.update(timing.names)
        years = {self._columns[when]: count for when, count in timing.anniversaries.items() if when in self._columns}
        cells = {}
        for column, value in values.items():
            cells[column] = SheetCell(value, _grown(amount, growth, years.get(column, 0)))
        return row._replace(cells=cells)

    def _formula_for_all_columns(self, timing: Timing, amount: Expression, growth: Expression | None) -> Expression:
        """Make the one formula that every column gets, which follows the row's times."""
        if not timing.recurs:
            return trees.only_if([trees.time_is("=", FIRST)], amount)
        tests = [trees.time_is(">=", FIRST), trees.time_is("<=", LAST)]
        since = trees.operation(TIME, "-", FIRST)
        per_year = self._written.per_year
        if timing.step != 1:
            tests.append(trees.operation(trees.call("mod", since, timing.step), "=", 0))
        years = since
        if per_year != 1:
            years = trees.call("floor", trees.operation(since, "/", per_year))
        return trees.only_if(tests, _grown(amount, growth, years))

    def _tree_or_input(self, amount: Computed, label: str, kind: str) -> Expression:
        """Return a formula's tree. Make a plain number an input, so that it is not buried in the formula."""
        if isinstance(amount, Formula):
            return amount.parsed.tree
        name = f"[{len(self._inputs)}]"
        self._inputs[name] = InputCell(label, self._written.investment, trees.cell(amount, amount), kind)
        return trees.node(name)


def _tree_of(item: Item) -> Expression:
    if isinstance(item.given, Formula):
        return item.given.parsed.tree
    return trees.node(item.size)


def _signed(kind: str, size: Expression) -> Expression:
    return in_pocket(kind, trees.Term(size)).tree


def _grown(amount: Expression, growth: Expression | None, years: trees.Part) -> Expression:
    if growth is None:
        return amount
    return trees.operation(amount, "*", growth_factor(trees.Term(growth), years).tree)
