"""Which column holds what."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ror_eval.problems import Place, Refused, quoted, suggestion
from ror_eval.read.source import FLOW_KINDS, VALUE_KINDS
from ror_eval.read.tables.cells import Cell, is_date, is_number
from ror_eval.read.tables.headers import PERIOD_NAMES
from ror_eval.read.tables.sheet import Doubt, Sheet
from ror_eval.words import listed

FLOW_FIELDS = (*FLOW_KINDS, "debit", "credit")
_CAPITAL_FIELDS = frozenset(("invest", "withdraw", "debit", "credit"))
_FIELD_OF_ROLE = {"flows": "amount", "valuations": "value", "returns": "return", "levels": "level", "yields": "yield"}
_HEADERS_OF_ROLE = {
    "valuations": ("balance", "value", "level"),
    "levels": ("level", "balance", "value"),
    "returns": ("return",),
    "yields": ("yield",),
}
_MISFITS = {
    "flows": ("balance", "level", "return", "yield"),
    "valuations": ("return", "yield"),
    "levels": ("return", "yield"),
}


class Layout(NamedTuple):
    time: int | None
    """None where the rows are simply one period apart."""
    numbers: dict[str, int]
    """The column of each field."""
    kind: int | None = None


def layout(sheet: Sheet, role: str, spec: Mapping[str, Any], place: Callable[..., Place], *, balances: bool) -> Layout:
    field = _FIELD_OF_ROLE[role]
    given = {key: _named(sheet, header, place("columns", key)) for key, header in (spec["columns"] or {}).items()}
    if spec["column"] is not None:
        given[field] = _named(sheet, spec["column"], place("column"))
    time = given["at"] if "at" in given else _time(sheet, set(given.values()))
    finder = _Finder(sheet, {time, *given.values()} - {None})

    if role != "flows":
        fields = VALUE_KINDS if role == "valuations" else (field, "value", "amount")
        numbers = {key: given[key] for key in fields if key in given}
        if numbers and role != "valuations":
            numbers = {field: next(iter(numbers.values()))}
        return Layout(time, numbers or finder.series(role, field))

    numbers = {key: given[key] for key in FLOW_KINDS if key in given} or finder.flows()
    if balances:
        numbers |= {key: given[key] for key in VALUE_KINDS if key in given} or finder.values("balance", "value")
    signed = numbers.keys() & {"amount", "debit", "credit"}
    return Layout(time, numbers, given["kind"] if "kind" in given else finder.take("kind") if signed else None)


def _named(sheet: Sheet, header: str, place: Place) -> int:
    wanted = " ".join(header.split())
    found = [index for index, each in enumerate(sheet.headers) if each == wanted] or [
        index for index, each in enumerate(sheet.headers) if each.casefold() == wanted.casefold()
    ]
    if len(found) > 1:
        raise Refused(sheet.top(found[1]).problem(f"there are two columns called {quoted(header)}; rename one"))
    if not found:
        cure = suggestion(header, filter(None, sheet.headers)) if sheet.headers else "the file has no header row"
        raise Refused(place.problem(f"{sheet.file} has no column {quoted(header)}; {cure}"))
    return found[0]


def _mostly(test: Callable[[Cell], bool], cells: list[Cell]) -> bool:
    return 2 * sum(map(test, cells)) >= len(cells) > 0


def _counts_rows(sheet: Sheet, column: int) -> bool:
    """Whether it holds 0, 1, 2… or 1, 2, 3…, as the index that pandas or R writes."""
    cells = [str(cell) for cell in sheet.column(column)[:50] if is_number(cell)]
    return any(cells == [str(start + index) for index in range(len(cells))] for start in (0, 1)) and bool(cells)


def _time(sheet: Sheet, taken: set[int]) -> int | None:
    finder = _Finder(sheet, taken)
    if (named := finder.take("at")) is not None:
        return named
    free = [index for index in range(sheet.width) if index not in taken]
    dates = [index for index in free if _mostly(is_date, sheet.sample(index))]
    periods = [index for index in free if sheet.meanings[index][0] in ("period", *PERIOD_NAMES)]
    if found := [index for index in periods if index in dates] or dates or periods:
        return finder.only(found, "the time", "at")
    if not free or free[0] or sheet.width < 2 or sheet.meanings[0][0] not in ("", "level", "row"):
        return None
    if sheet.headers and sheet.headers[0] in ("", "Unnamed: 0") and _counts_rows(sheet, 0):
        return None
    if sheet.width == 2 and not taken:  # Under a header, two funds' returns must not pass for a time and a number.
        cells = [str(cell) for cell in sheet.sample(0)]
        fractional = any(is_number(cell) and not cell.isdigit() for cell in cells)
        return None if sheet.headers and fractional and cells[0].strip("0.,") else 0
    years = all(str(cell).isdigit() and 1900 <= int(str(cell)[:5]) <= 2200 for cell in sheet.sample(0))
    if years or _counts_rows(sheet, 0):
        return 0
    if any(
        not is_number(cell) and any(map(str.isdigit, str(cell))) for index in free for cell in sheet.sample(index)[:1]
    ):
        raise Doubt(sheet.top(), "no column is clearly the time", f"columns: {{at: {sheet.name(0)}}}")
    return None


class _Finder:
    """Finds columns by their headers, each once."""

    def __init__(self, sheet: Sheet, taken: set[Any]) -> None:
        self._sheet, self._taken = sheet, set(taken)
        if sheet.width > 1 and sheet.meanings[0][0] in ("", "level", "row") and _counts_rows(sheet, 0):
            self._taken.add(0)

    def only(self, found: list[int], what: str, field: str) -> int:
        if len(found) > 1:
            names = listed([quoted(self._sheet.name(index)) for index in found], "or", 8)
            if not self._sheet.headers:
                raise Refused(
                    self._sheet.top().problem(f"{what} could be in {names}; add a header row that names them")
                )
            name = self._sheet.name(found[0])
            name = name if name.replace(" ", "").isalnum() else quoted(name)
            setting = f"column: {name}" if field in _FIELD_OF_ROLE.values() else f"columns: {{{field}: {name}}}"
            raise Doubt(self._sheet.top(found[1]), f"{what} could be in {names}", setting)
        self._taken.add(found[0])
        return found[0]

    def take(self, meaning: str, field: str | None = None) -> int | None:
        tiers = {
            i: tier for i, (each, tier) in enumerate(self._sheet.meanings) if each == meaning and i not in self._taken
        }
        best = [index for index, tier in tiers.items() if tier == min(tiers.values())]
        return self.only(best, "the time" if meaning == "at" else f"the {meaning}", field or meaning) if best else None

    def _first(self, meanings: tuple[str, ...], field: str) -> int | None:
        return next((found for meaning in meanings if (found := self.take(meaning, field)) is not None), None)

    def values(self, *meanings: str) -> dict[str, int]:
        found = {"value": self._first(meanings, "value"), "value_before": self.take("value_before")}
        return {field: column for field, column in found.items() if column is not None}

    def series(self, role: str, field: str) -> dict[str, int]:
        others = len(self._numeric()) > 1
        if role == "valuations":
            found = self.values(*_HEADERS_OF_ROLE[role])
        else:
            found = {} if (column := self._first(_HEADERS_OF_ROLE[role], field)) is None else {field: column}
        if others and field in found and self._sheet.meanings[found[field]][0] == "level":
            self._sheet.notes.append(f"{self._sheet.file}: read the column {quoted(self._sheet.name(found[field]))}")
        return found or {field: self._the_numbers(role, field)}

    def flows(self) -> dict[str, int]:
        found = {field: column for field in FLOW_FIELDS if (column := self.take(field)) is not None}
        if "amount" in found:
            self._beside_amount(found)
        elif not found and (value := self.take("value", "amount")) is not None:
            return {"amount": value}
        elif not found or (found.keys().isdisjoint(_CAPITAL_FIELDS) and self._numeric(balances=False)):
            found["amount"] = self._the_numbers("flows", "amount")
        return found

    def _beside_amount(self, found: dict[str, int]) -> None:
        """A fee or a tax beside an amount is counted on top of it, unless the amount may be net of it."""
        sheet = self._sheet
        if others := listed([quoted(sheet.name(column)) for field, column in found.items() if field != "amount"]):
            name, (_, tier) = sheet.name(found["amount"]), sheet.meanings[found["amount"]]
            priced = any(meaning == "level" for meaning, _ in sheet.meanings)  # Brokers give a trade's amount net.
            if found.keys() & _CAPITAL_FIELDS or "net" in name.lower() or tier or priced:
                message = f"{quoted(name)} may already include {others}"
                raise Doubt(sheet.top(found["amount"]), message, f"columns: {{amount: {name}}}")
            sheet.notes.append(f"{sheet.file}: {others} counted on top of {quoted(name)}")

    def _numeric(self, *, balances: bool = True) -> list[int]:
        sheet = self._sheet
        passed_over = ("row", "note") if balances else ("row", "note", "balance", "value")
        free = [i for i in range(sheet.width) if i not in self._taken and sheet.meanings[i][0] not in passed_over]
        return [index for index in free if any(map(is_number, sheet.sample(index)))]

    def _the_numbers(self, role: str, field: str) -> int:
        sheet = self._sheet
        found = self._numeric() or [index for index in range(sheet.width) if index not in self._taken][-1:]
        if not found:
            raise Refused(
                sheet.top().problem("there is no column of numbers; separate columns with commas, semicolons or tabs")
            )
        fitting = [index for index in found if sheet.meanings[index][0] not in _MISFITS.get(role, ())]
        if not fitting:
            name = sheet.name(found[0])
            raise Doubt(sheet.top(found[0]), f"{quoted(name)} does not look like a column of {role}", f"column: {name}")
        # A balance may stand beside the flows. Beside a price, the other column could be a quantity.
        rivals = [index for index in found if index in fitting or sheet.meanings[index][0] != "balance"]
        return self.only(rivals, f"the {role}", field)
