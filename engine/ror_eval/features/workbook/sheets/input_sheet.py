"""The sheet of inputs: the scenario's, and then each investment's own. Each is a cell with a name."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ror_eval.features.workbook.blueprint import InputCell, ModelSheet
from ror_eval.features.workbook.sheets.formulas import Addresses, NoFormula, Writer
from ror_eval.features.workbook.sheets.tab import Book, DefinedNames, Tab, fixed

_HEADERS = ("Input", "Value", "  Unit", "Name in formulas", "Note")
VALUE_REMARK = "A value: no formula here gives it"


class Placed(NamedTuple):
    input: InputCell
    name: str
    user: str
    """An investment that has it."""


def placed_inputs(
    sheets: Mapping[str, ModelSheet], names: DefinedNames
) -> tuple[list[Placed], dict[str, dict[str, str]]]:
    """The input cells, and for each investment a mapping from the names in its trees to the cells' names."""
    found: dict[tuple[str | None, object], tuple[InputCell, str]] = {}
    for investment, sheet in sheets.items():
        for name, cell in sheet.inputs.items():
            found.setdefault(_key(name, cell), (cell, investment))
    labels = Counter(input_cell.label for input_cell, _ in found.values())
    placed = {}
    owners = {owner: place for place, owner in enumerate(dict.fromkeys([None, *(owner for owner, _ in found)]))}
    for key, (input_cell, user) in sorted(found.items(), key=lambda item: owners[item[0][0]]):
        label = input_cell.label.removesuffix(")")
        words = [label, input_cell.owner] if input_cell.owner and labels[input_cell.label] > 1 else [label]
        placed[key] = Placed(input_cell, names.of_cell(*words), user)
    by_investment = {
        investment: {name: placed[_key(name, each)].name for name, each in sheet.inputs.items()}
        for investment, sheet in sheets.items()
    }
    return list(placed.values()), by_investment


def _key(name: str, input: InputCell) -> tuple[str | None, object]:
    return input.owner, name if input.owner else (input.path or name, input.cell.value)


def write_inputs(book: Book, tab: Tab, inputs: Sequence[Placed], layouts: Mapping[str, Addresses]) -> set[str]:
    """Returns the names of the cells that are values in place of formulas."""
    for column, header in enumerate(_HEADERS):
        tab.text(0, column, header, "header", is_right=column == 1)
    row, owner, values = 1, None, set()
    for cell, name, user in inputs:
        if cell.owner != owner:
            owner, row = cell.owner, row + 2
            tab.text(row - 1, 0, owner or "", "bold")
        note, number = cell.note, _number_format(cell)
        try:
            if cell.cell.tree:
                tab.formula(row, 1, Writer(layouts[user]).formula(cell.cell.tree), cell.cell.value, "formula", number)
            else:
                tab.number(row, 1, cell.cell.value, "input", number)
        except NoFormula:
            tab.number(row, 1, cell.cell.value, "value", number)
            note = "; ".join(filter(None, (VALUE_REMARK, note)))
            values.add(name)
        for column, text, look in (
            (0, cell.label, "plain"),
            (2, cell.unit, "aside"),
            (3, name, "quiet"),
            (4, note, "plain"),
        ):
            tab.text(row, column, text, look)
        book.define(name, tab.prefix + fixed(row, 1))
        row += 1
    tab.arrange([28, 16, 14, 28, 60], frozen=(1, 0))
    return values


def _number_format(input: InputCell) -> str:
    value = input.cell.value or 0
    if input.kind != "number":
        return input.kind
    if value == round(value):
        return "general" if 1900 <= value <= 2200 else "count"  # It may be a year.
    return "money" if input.cell.tree and abs(value) >= 100 else "typed"
