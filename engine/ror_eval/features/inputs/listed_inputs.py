"""Each input with its value, range and note, and what each what-if changes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from ror_eval.arithmetic.exact import Number, number
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import Node, label_of_key, text_of
from ror_eval.base.faults import Fault
from ror_eval.base.words import listed
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.investment import Investment
from ror_eval.render.layout import grid_layout
from ror_eval.render.terminal import Page
from ror_eval.render.text_grid import draw_listing
from ror_eval.results.blocks import Grid, Placement, Section
from ror_eval.results.outcome import AnalysisOutcome, View
from ror_eval.validate.computed import Formula
from ror_eval.validate.definitions import Definition
from ror_eval.vary.spreads import written_spread

_COLUMNS = ("Value", "Range", "For", "Note")
_MOST_ROWS = 500


class InputGrids(NamedTuple):
    """The table of inputs and the table of what-ifs. Each is None if it would be empty."""

    inputs: Grid | None
    what_ifs: Grid | None


class InputsOutcome(AnalysisOutcome[InputGrids]):
    def sections(self, view: View) -> Iterator[Section]:
        grids = list(filter(None, self.result))
        yield Section(id="inputs", title="Inputs", blocks=grids, is_detail=True, _placement=Placement.APPENDIX)


def explain_inputs(page: Page, grids: InputGrids) -> None:
    if not grids.inputs:
        page.paragraph("This file has no inputs.")
    for corner, grid in zip(("Input", "What-if"), grids):
        if grid:
            page.gap()
            draw_listing(page, grid_layout(grid)._replace(corner=corner), indent="")


def inputs_of(cases: Cases, investments: Sequence[Investment]) -> InputGrids:
    """Lay out the table of these investments' inputs, and the table of what-ifs.

    An input that several investments share has one row. One that none uses is left out, unless it is the file's.
    """
    written = cases.loaded.scenario.written
    is_simulated = "simulation" in written.model_fields_set
    users: dict[tuple[str, ...], list[str]] = {}
    for investment in investments:
        document = cases.file_of(investment.name).document
        for key, definition in investment.definitions.items():
            is_inherited = document.place(definition.path).file != document.file
            if not definition.is_line and (investment.values.has_used(key) or not is_inherited):
                description = _describe_input(investment, key, definition, is_simulated)
                users.setdefault(description, []).append(investment.name)

    input_rows = []
    most_shared_first = sorted(users.items(), key=lambda item: -len(item[1]))
    for (label, value, spread, note), names in most_shared_first:
        used_by = "" if len(names) == len(investments) else listed(names, most=3)
        input_rows.append((label, value, spread, used_by, note))
    for definition in _budget_inputs(cases):
        input_rows.append((definition.name, _format_value(definition), "", "The budget", definition.written.note or ""))

    what_if_rows = [(name, "; ".join(_describe_changes(data))) for name, data in (written.what_if or {}).items()]
    return InputGrids(_grid(_COLUMNS, input_rows, ""), _grid(("Changes",), what_if_rows, "What each what-if changes"))


def _budget_inputs(cases: Cases) -> Iterator[Definition]:
    """Yield the inputs of a plan with no investments of its own, which has them only for its limits."""
    scenario = cases.loaded.scenario
    if scenario.investments:
        return
    for definition in scenario.definitions.values():
        is_in_own_file = cases.place(definition.path).file == cases.place(()).file
        if is_in_own_file and not definition.is_line:
            yield definition


def _grid(columns: Sequence[str], rows: Sequence[Sequence[str]], title: str) -> Grid | None:
    """Lay out the rows, without any column that is empty. Return None if all are."""
    kept = [index for index in range(1, 1 + len(columns)) if any(row[index] for row in rows)]
    if not kept:
        return None
    shown = []
    for row in rows[:_MOST_ROWS]:
        shown.append([row[index] for index in (0, *kept)])
    if len(rows) > _MOST_ROWS:
        blanks = [""] * len(kept)
        shown.append([f"and {len(rows) - _MOST_ROWS:,} more", *blanks])
    headers = [columns[index - 1] for index in kept]
    return Grid(["", *headers], shown, title, _word_columns=len(kept))


def _format_figure(value: object, definition: Definition) -> str:
    if isinstance(value, Formula):
        return " ".join(value.text.split())
    return brief(number(value), "rate" if definition.is_rate else "ratio", 8)


def _format_value(definition: Definition, worked_out: Number | None = None) -> str:
    """Write an input's value with its unit. A formula that was `worked_out` follows its result."""
    unit = "" if definition.written.unit in (None, "%") else f" {definition.written.unit}"
    written = _format_figure(definition.value, definition)
    if worked_out is None or not isinstance(definition.value, Formula):
        return written + unit
    return f"{_format_figure(worked_out, definition)}{unit}, from {written}"


def _describe_input(investment: Investment, key: str, definition: Definition, is_simulated: bool) -> tuple[str, ...]:
    """Return an input's label, value, range and note, as the table shows them."""
    worked_out = None
    if investment.values.has_used(key):
        with suppress(Fault):
            worked_out = investment.values.model.input(key)
    spread = _describe_spread(definition, is_simulated)
    return label_of_key(key), _format_value(definition, worked_out), spread, definition.written.note or ""


def _describe_spread(definition: Definition, is_simulated: bool) -> str:
    """Write an input's range or distribution, and whether a simulation draws from it."""
    spread = written_spread(definition)
    low, high, sd, p10, p90 = (
        None if figure is None else _format_figure(figure, definition) for figure in spread.figures
    )
    parts = []
    if low and high:
        parts.append(f"{low} to {high}")
    elif low:
        parts.append(f"from {low}")
    elif high:
        parts.append(f"up to {high}")
    if sd:
        parts.append(f"sd {sd}")
    if p10:
        parts.append(f"p10 {p10}, p90 {p90}")
    if spread.outcomes:
        outcomes = []
        for outcome, chance in spread.outcomes.items():
            outcomes.append(f"{_format_figure(outcome, definition)} ({brief(chance, 'rate')})")
        parts.append(listed(outcomes, "or"))
    if spread.distribution:
        parts.append(spread.distribution)
    if spread.shape:
        parts.append("drawn" if is_simulated else "not drawn")
    return ", ".join(parts)


def _describe_changes(what_if: Node) -> Iterator[str]:
    """Yield a phrase for each thing that a what-if says, as it was written."""
    if not isinstance(what_if, dict):
        return
    for key, value in what_if.items():
        if key == "inputs" and isinstance(value, dict):
            for name, new_value in value.items():
                yield f"{name} = {text_of(new_value)}"
        elif key == "only":
            yield f"only for {text_of(value).strip('[]')}"
        elif key in ("inflows", "outflows"):
            yield f"{key} by {text_of(value)}"
        elif key == "final":
            yield f"closing value by {text_of(value)}"
        elif key == "description":
            yield text_of(value)
        else:
            yield f"{key} = {text_of(value)}"
