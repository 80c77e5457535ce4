"""Each input with its value, range and note, and what each what-if changes."""

from collections.abc import Iterator, Sequence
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
    """An input that several investments share has one row. One that none uses is left out, unless it is the file's."""
    scenario, is_simulated = cases.loaded.scenario, "simulation" in cases.loaded.scenario.written.model_fields_set
    users: dict[tuple[str, ...], list[str]] = {}
    for investment in investments:
        document = cases.file_of(investment.name).document
        for key, definition in investment.definitions.items():
            is_inherited = document.place(definition.path).file != document.file
            if not definition.is_line and (investment.values.has_used(key) or not is_inherited):
                users.setdefault(_described(investment, key, definition, is_simulated), []).append(investment.name)
    rows = [
        (name, value, spread, "" if len(names) == len(investments) else listed(names, most=3), note)
        for (name, value, spread, note), names in sorted(users.items(), key=lambda each: -len(each[1]))
    ]
    rows += [(name, _value(each), "", "The budget", each.written.note or "") for name, each in _of_plan(cases)]
    what_ifs = [(name, "; ".join(_changes(data))) for name, data in (scenario.written.what_if or {}).items()]
    return InputGrids(_grid(_COLUMNS, rows, ""), _grid(("Changes",), what_ifs, "What each what-if changes"))


def _of_plan(cases: Cases) -> Iterator[tuple[str, Definition]]:
    """A plan with no investments of its own has inputs only for its limits."""
    scenario = cases.loaded.scenario
    own = (
        definition
        for definition in scenario.definitions.values()
        if cases.place(definition.path).file == cases.place(()).file
    )
    return ((definition.name, definition) for definition in own if not (definition.is_line or scenario.investments))


def _grid(columns: Sequence[str], rows: Sequence[Sequence[str]], title: str) -> Grid | None:
    """Lay out the rows, without any column that is empty. Return None if all are."""
    kept = [index for index in range(1, 1 + len(columns)) if any(row[index] for row in rows)]
    if not kept:
        return None
    shown = [[row[0], *(row[index] for index in kept)] for row in rows[:_MOST_ROWS]]
    if len(rows) > _MOST_ROWS:
        shown.append([f"and {len(rows) - _MOST_ROWS:,} more", *[""] * len(kept)])
    return Grid(["", *(columns[index - 1] for index in kept)], shown, title, _word_columns=len(kept))


def _figure(value: object, definition: Definition) -> str:
    if isinstance(value, Formula):
        return " ".join(value.text.split())
    return brief(number(value), "rate" if definition.is_rate else "ratio", 8)


def _value(definition: Definition, worked_out: Number | None = None) -> str:
    unit = "" if definition.written.unit in (None, "%") else f" {definition.written.unit}"
    written = _figure(definition.value, definition)
    if worked_out is None or not isinstance(definition.value, Formula):
        return written + unit
    return f"{_figure(worked_out, definition)}{unit}, from {written}"


def _described(investment: Investment, key: str, definition: Definition, is_simulated: bool) -> tuple[str, ...]:
    try:
        value = investment.values.model.input(key) if investment.values.has_used(key) else None
    except Fault:
        value = None
    spread = written_spread(definition)
    low, high, sd, p10, p90 = (None if figure is None else _figure(figure, definition) for figure in spread.figures)
    outcomes = [
        f"{_figure(each, definition)} ({brief(chance, 'rate')})" for each, chance in (spread.outcomes or {}).items()
    ]
    ends = f"{low} to {high}" if low and high else (low and f"from {low}") or (high and f"up to {high}")
    parts = [ends, sd and f"sd {sd}", p10 and f"p10 {p10}, p90 {p90}", listed(outcomes, "or"), spread.distribution]
    parts += ["drawn" if is_simulated else "not drawn"] if spread.shape else []
    return label_of_key(key), _value(definition, value), ", ".join(filter(None, parts)), definition.written.note or ""


def _changes(what_if: Node) -> Iterator[str]:
    for key, value in what_if.items() if isinstance(what_if, dict) else ():
        if key == "inputs" and isinstance(value, dict):
            yield from (f"{name} = {text_of(each)}" for name, each in value.items())
        elif key == "only":
            yield f"only for {text_of(value).strip('[]')}"
        elif key in ("inflows", "outflows", "final"):
            yield f"{'closing value' if key == 'final' else key} by {text_of(value)}"
        else:
            yield text_of(value) if key == "description" else f"{key} = {text_of(value)}"
