"""An investment's model as a spreadsheet would hold it: inputs, and rows of cells over time. It names no address."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.times import When
from ror_eval.formula.tree import Expression
from ror_eval.normalise.cases import Origin
from ror_eval.results.outcome import AnalysisOutcome, outcomes_of
from ror_eval.results.report import ScenarioResult

# What a tree may refer to beside a scenario's own names, none of which has brackets.
FIRST, LAST = "[from]", "[to]"
"""The ends of the row that it stands in."""
DATE, AS_OF = "[date]", "[as_of]"
CHANGING_RATE = "[rate "
"""The name of each rate that holds for a time starts so."""
TOTAL = "[total]"
"""Called with the names of two rows, it is their sum with all between."""


def day_number(day: date) -> int | None:
    """Number the day as spreadsheets do. Return None before March 1900, where they disagree."""
    if day < date(1900, 3, 1):
        return None
    return (day - date(1899, 12, 30)).days


class SheetCell(NamedTuple):
    """A cell: a formula if it has a `tree`, else a number that was typed, else a value that no formula gives."""

    value: float | None
    tree: Expression | None = None
    is_typed: bool = False


class InputCell(NamedTuple):
    label: str
    owner: str | None
    """The investment whose own it is. None where the scenario's holds for it."""
    cell: SheetCell
    kind: str
    """`rate`, `number` or `date`."""
    unit: str = ""
    note: str = ""
    origin: Origin | None = None
    """Where it is defined. An investment that overrides an input knows that one by another name."""


class SheetRow(NamedTuple):
    name: str
    """Trees refer to the row by this name."""
    title: str
    kind: str
    """`money`, `rate`, `number` or `factor`."""
    cells: Mapping[int, SheetCell]
    """Each cell is found by its column. One that is missing is 0."""
    remark: str = ""
    first: SheetCell | None = None
    last: SheetCell | None = None
    is_total: bool = False

    @property
    def trees(self) -> list[Expression]:
        """The row's different trees, each once."""
        cells = (*self.cells.values(), self.first, self.last)
        return list({id(cell.tree): cell.tree for cell in cells if cell and cell.tree}.values())


class Axis(NamedTuple):
    """The times of a sheet's columns."""

    whens: Sequence[When]
    counts: Sequence[Exact | None]
    """Each column's `t`. A date between two periods has none."""
    is_regular: bool
    """Whether the columns are the periods from 0 on, so that a row can be moved among them."""
    last_usable: int
    """The last `t` at which a flow may fall. The columns after it are for lines that look ahead."""
    first_year: int | None = None
    """Where a formula may write a time as a year."""


class Search(NamedTuple):
    """The way in which a sheet finds the IRR."""

    streams: Sequence[tuple[str, str]]
    """The names of each row of amounts, and of its row of years."""
    per_year: float | None
    """The columns in a year, if one row of evenly spaced amounts holds all."""
    between: tuple[float, ...] = ()
    """The range in which it must lie, where the scenario gives one."""


class OutputCell(NamedTuple):
    name: str
    title: str
    unit: str
    cell: SheetCell
    remark: str
    behind: frozenset[str]
    """Where no formula can be written, its value holds while these inputs and lines, and the flows, are unchanged."""


class ModelSheet(NamedTuple):
    """All that one investment's sheet holds."""

    axis: Axis
    inputs: Mapping[str, InputCell]
    lines: Sequence[SheetRow]
    flows: Sequence[SheetRow]
    discounting: Sequence[SheetRow]
    present_value: str | None
    """The name of the row whose sum is the NPV."""
    search: Search | None
    held: frozenset[str]
    """The inputs and lines behind what is only a value. The results hold only while these are unchanged."""
    parts: Sequence[str] = ()
    """For a sum, or against a baseline, the investments whose flows must be unchanged too."""
    moves_dates: frozenset[str] = frozenset()
    """The inputs and lines behind its dates."""
    is_placed_by_others: bool = False
    """Whether the dates of other investments set its `as_of` or its window."""
    functions: Mapping[str, str] = {}
    """Each function that a spreadsheet has too is mapped to its name there."""
    outputs: Sequence[OutputCell] = ()
    streams: Sequence[str] = ()
    """For a sum, or against a baseline, the investments whose discount rates its NPV rests on."""
    has_pasted_npv: bool = False
    """Whether those are not discounted alike, so that no formula on this sheet gives its present values."""

    @property
    def rates(self) -> list[str]:
        """The names of the inputs that it is discounted by."""
        return [name for name in self.inputs if name in ("discount_rate", AS_OF) or name.startswith(CHANGING_RATE)]


class SavedResult(NamedTuple):
    value: float | None
    remark: str
    """Why there is no value, or what to know about it."""


class Blueprint(NamedTuple):
    """An investment's saved results, and its sheet."""

    npv: SavedResult
    irr: SavedResult
    sheet: ModelSheet | None
    """This is None where there are no timed flows, or too many."""


class WorkbookOutcome(AnalysisOutcome[Mapping[str, Blueprint]]):
    """The outcome whose result has each investment's blueprint, by its name."""


def blueprints_of(scenario: ScenarioResult) -> Mapping[str, Blueprint]:
    """Give the scenario's blueprints. One that was refused has none."""
    for outcome in outcomes_of(scenario):
        if isinstance(outcome, WorkbookOutcome):
            return outcome.result
    return {}
