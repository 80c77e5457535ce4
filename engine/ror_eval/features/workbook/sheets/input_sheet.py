"""The sheet of inputs: the scenario's, and then each investment's own. Each is a cell with a name."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ror_eval.features.workbook.blueprint import InputCell, ModelSheet
from ror_eval.features.workbook.sheets.formulas import Addresses, NoFormula, Writer
from ror_eval.features.workbook.sheets.tab import Book, DefinedNames, Tab, fixed

_HEADERS = ("Input", "Value", "  Unit", "Name in formulas", "Note")
VALUE_REMARK = "A value: no formula here gives it"
_Identity = tuple[str | None, object]


class Placed(NamedTuple):
    """An input's cell, with the name that formulas use for it."""

    input: InputCell
    name: str
    user: str
    """An investment that has it."""


def placed_inputs(
    sheets: Mapping[str, ModelSheet], names: DefinedNames
) -> tuple[list[Placed], dict[str, dict[str, str]]]:
    """Put the input cells in order, the scenario's first, and name them.

    Return them, and for each investment a mapping from the names in its trees to the cells' names.
    """
    by_owner: dict[str | None, dict[_Identity, tuple[InputCell, str]]] = {None: {}}
    for investment, sheet in sheets.items():
        for name, cell in sheet.inputs.items():
            owned = by_owner.setdefault(cell.owner, {})
            identity = _identity(name, cell)
            # One proposal may know as `price (inherited)` what the others know as `price`.
            if identity not in owned or len(cell.label) < len(owned[identity][0].label):
                owned[identity] = cell, investment

    label_counts = Counter(cell.label for owned in by_owner.values() for cell, _ in owned.values())
    placed = {}
    for owned in by_owner.values():
        for identity, (cell, user) in owned.items():
            words = [cell.label.removesuffix(")")]
            if cell.owner and label_counts[cell.label] > 1:
                words.append(cell.owner)
            placed[identity] = Placed(cell, names.of_cell(*words), user)

    by_investment = {}
    for investment, sheet in sheets.items():
        by_investment[investment] = {name: placed[_identity(name, cell)].name for name, cell in sheet.inputs.items()}
    return list(placed.values()), by_investment


def _identity(name: str, input: InputCell) -> _Identity:
    """Return a key that is equal for inputs which share one cell."""
    return input.owner, (input.origin or name, input.cell.value)


def write_inputs(book: Book, tab: Tab, inputs: Sequence[Placed], layouts: Mapping[str, Addresses]) -> set[str]:
    """Write the sheet of inputs. Return the names of the cells that are values in place of formulas."""
    for column, header in enumerate(_HEADERS):
        tab.text(0, column, header, "header", is_right=column == 1)
    row = 1
    owner = None
    pasted_names = set()
    for input, name, user in inputs:
        if input.owner != owner:
            owner = input.owner
            tab.text(row + 1, 0, owner or "", "bold")
            row += 2
        note = input.note
        value = input.cell.value
        number_format = _number_format(input)
        try:
            if input.cell.tree:
                formula = Writer(layouts[user]).formula(input.cell.tree)
                tab.formula(row, 1, formula, value, "formula", number_format)
            else:
                tab.number(row, 1, value, "input", number_format)
        except NoFormula:
            tab.number(row, 1, value, "value", number_format)
            note = f"{VALUE_REMARK}; {note}" if note else VALUE_REMARK
            pasted_names.add(name)
        tab.text(row, 0, input.label, "plain")
        tab.text(row, 2, input.unit, "aside")
        tab.text(row, 3, name, "quiet")
        tab.text(row, 4, note, "plain")
        book.define(name, tab.prefix + fixed(row, 1))
        row += 1
    tab.arrange([28, 16, 14, 28, 60], frozen=(1, 0))
    return pasted_names


def _number_format(input: InputCell) -> str:
    value = input.cell.value or 0
    if input.kind != "number":
        return input.kind
    if value == round(value):
        may_be_year = 1900 <= value <= 2200
        return "general" if may_be_year else "count"
    if input.cell.tree and abs(value) >= 100:
        return "money"
    return "typed"
