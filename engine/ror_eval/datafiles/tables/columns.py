"""Which column holds what, in a table that is not a ledger."""

from typing import NamedTuple

from ror_eval.base.problems import Refused, quoted
from ror_eval.base.series import FLOW_KINDS, VALUE_KINDS
from ror_eval.base.words import listed
from ror_eval.datafiles.tables.finder import FIELD_OF_ROLE, Finder, Named
from ror_eval.datafiles.tables.headers import is_adjusted
from ror_eval.datafiles.tables.sheet import Sheet

FLOW_FIELDS = (*FLOW_KINDS, "debit", "credit")
NET_OR_GROSS = "Choose net if the amount is all that was paid or received, or gross if the others come on top."
_CAPITAL_FIELDS = frozenset(("invest", "withdraw", "debit", "credit"))
_HEADERS_OF_ROLE = {
    "valuations": ("balance", "value", "level"),
    "levels": ("level", "balance", "value"),
    "prices": ("level", "balance", "value"),
    "returns": ("return",),
    "yields": ("yield",),
    "numbers": (),
}
_MISFITS = {
    "flows": ("balance", "level", "return", "yield"),
    "valuations": ("return", "yield"),
    "levels": ("return", "yield"),
    "prices": ("return", "yield"),
}


class Columns(NamedTuple):
    time: int | None
    """This is None where the rows are simply one period apart."""
    numbers: list[tuple[str, int]]
    """Each column of numbers is paired with its field."""
    status: int | None = None


def columns_of(sheet: Sheet, named: Named, role: str, amounts: str | None, *, balances: bool) -> Columns:
    finder = Finder(sheet, named)
    time = finder.time()
    if role != "flows":
        return Columns(time, _series(finder, named, role))

    numbers = _given(named, FLOW_FIELDS) or _flows(finder, amounts)
    if amounts == "net" and any(field == "amount" for field, _ in numbers):
        numbers = [(field, column) for field, column in numbers if field not in ("fee", "tax", "expense")]
    if balances:
        numbers += _given(named, VALUE_KINDS) or _values(finder, ("balance", "value"))
    return Columns(time, numbers, finder.take("status"))


def _given(named: Named, fields: tuple[str, ...]) -> list[tuple[str, int]]:
    return [(field, column) for field in fields for column in named.columns.get(field, ())]


def _first(finder: Finder, meanings: tuple[str, ...], field: str) -> int | None:
    for meaning in meanings:
        found = finder.take(meaning, field)
        if found is not None:
            return found
    return None


def _values(finder: Finder, meanings: tuple[str, ...]) -> list[tuple[str, int]]:
    found = [("value", _first(finder, meanings, "value")), ("value_before", finder.take("value_before"))]
    return [(field, column) for field, column in found if column is not None]


def _series(finder: Finder, named: Named, role: str) -> list[tuple[str, int]]:
    sheet, field = finder.sheet, FIELD_OF_ROLE[role]
    given = _given(named, VALUE_KINDS if role == "valuations" else (field, "value", "amount"))
    if given:
        return given if role == "valuations" else [(field, given[0][1])]
    if role == "prices":
        return [(field, _close(finder))]
    has_others = len(finder.numeric()) > 1
    if role == "valuations":
        found = _values(finder, _HEADERS_OF_ROLE[role])
    else:
        column = _first(finder, _HEADERS_OF_ROLE[role], field)
        found = [] if column is None else [(field, column)]
    if has_others and found and sheet.meanings[found[0][1]][0] == "level":
        sheet.reading.note(f"read the column {quoted(sheet.name(found[0][1]))}")
    return found or [(field, the_numbers(finder, role))]


def _close(finder: Finder) -> int:
    """An adjusted close holds the dividends, which a ledger has already."""
    sheet = finder.sheet
    adjusted = [column for column in finder.free() if is_adjusted(sheet.name(column))]
    finder.taken.update(adjusted)
    close = _first(finder, _HEADERS_OF_ROLE["prices"], "level")
    if close is None and adjusted:
        message = f"{quoted(sheet.name(adjusted[0]))} may hold the dividends, which the ledger has already"
        finder.ask(adjusted[0], message, "level", "Download the plain close. Name this column only if it is the same.")
        return adjusted[0]
    return the_numbers(finder, "prices") if close is None else close


def _flows(finder: Finder, amounts: str | None) -> list[tuple[str, int]]:
    found = {field: column for field in FLOW_FIELDS if (column := finder.take(field)) is not None}
    value = None if found else finder.take("value", "amount")
    if "amount" in found:
        _beside_amount(finder.sheet, found, amounts)
    elif value is not None:
        found["amount"] = value
    elif not found or (found.keys().isdisjoint(_CAPITAL_FIELDS) and finder.numeric(("balance", "value"))):
        found["amount"] = the_numbers(finder, "flows")
    return list(found.items())


def _beside_amount(sheet: Sheet, found: dict[str, int], amounts: str | None) -> None:
    """A fee or a tax beside an amount is counted on top of it, unless the amount may be net of it."""
    others = listed([quoted(sheet.name(column)) for field, column in found.items() if field != "amount"])
    if not others:
        return
    name, (_, tier) = sheet.name(found["amount"]), sheet.meanings[found["amount"]]
    message = f"{quoted(name)} may already include {others}"
    priced = any(meaning == "level" for meaning, _ in sheet.meanings)  # Brokers give a trade's amount net.
    if found.keys() & _CAPITAL_FIELDS or ("income" in found and amounts == "net"):
        hint = f"The one column that holds all the flows. There are {sheet.choices(list(found.values()))}."
        sheet.ask(sheet.top(found["amount"]), message, ("columns", "amount"), hint)
    elif amounts is None and ("net" in name.lower() or tier or priced):
        sheet.ask(sheet.top(found["amount"]), message, "amounts", NET_OR_GROSS)
    elif amounts is None:
        sheet.reading.note(f"{others} counted on top of {quoted(name)}; the key amounts settles that")


def the_numbers(finder: Finder, role: str) -> int:
    """The only column that could hold the series, whatever its header."""
    sheet, field = finder.sheet, FIELD_OF_ROLE[role]
    found = finder.numeric(("account",)) or finder.numeric() or finder.free()[-1:]
    if not found:
        raise Refused(
            sheet.top().problem("there is no column of numbers; separate columns with commas, semicolons or tabs")
        )
    fitting = [index for index in found if sheet.meanings[index][0] not in _MISFITS.get(role, ())]
    if not fitting:
        message = f"{quoted(sheet.name(found[0]))} does not look like a column of {role}"
        finder.ask(found[0], message, field, f"Name it if it is one. There is {sheet.choices(found)}.")
        return finder.only(found[:1], f"the {role}", field)
    # A balance may stand beside the flows. Beside a price, the other column could be a quantity.
    rivals = [index for index in found if index in fitting or sheet.meanings[index][0] != "balance"]
    return finder.only(rivals, f"the {role}", field)
