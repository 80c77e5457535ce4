"""Which column holds what, in a table that is not a ledger."""

from collections.abc import Iterable
from typing import NamedTuple

from ror_eval.base.problems import Refused, quoted
from ror_eval.base.series import FLOW_KINDS, VALUE_KINDS
from ror_eval.base.words import listed
from ror_eval.datafiles.tables.finder import FIELD_OF_ROLE, Finder, NamedColumns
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
    """The columns of a plain table that will be read."""

    time: int | None
    """This is None where the rows are simply one period apart."""
    numbers: list[tuple[str, int]]
    """Each column of numbers is paired with its field."""
    status: int | None = None


def columns_of(sheet: Sheet, named: NamedColumns, role: str, amounts: str | None, *, balances: bool) -> Columns:
    """Find the columns of times and numbers for a role. With `balances`, flows may have valuations beside them."""
    finder = Finder(sheet, named)
    time = finder.time()
    if role != "flows":
        return Columns(time, _series_columns(finder, named, role))

    numbers = named_for(named, FLOW_FIELDS) or _flow_columns(finder, amounts)
    if amounts == "net" and any(field == "amount" for field, _ in numbers):
        numbers = [(field, column) for field, column in numbers if field not in ("fee", "tax", "expense")]
    if balances:
        numbers += named_for(named, VALUE_KINDS) or _valuation_columns(finder, ("balance", "value"))
    return Columns(time, numbers, finder.take("status"))


def named_for(named: NamedColumns, fields: Iterable[str]) -> list[tuple[str, int]]:
    """Pair each column that was named for one of the fields with that field."""
    pairs = []
    for field in fields:
        for column in named.columns.get(field, ()):
            pairs.append((field, column))
    return pairs


def _take_first(finder: Finder, meanings: tuple[str, ...], field: str) -> int | None:
    """Take the column for a field, by the first of the meanings that finds one."""
    for meaning in meanings:
        column = finder.take(meaning, field)
        if column is not None:
            return column
    return None


def _valuation_columns(finder: Finder, meanings: tuple[str, ...]) -> list[tuple[str, int]]:
    pairs = [("value", _take_first(finder, meanings, "value")), ("value_before", finder.take("value_before"))]
    return [(field, column) for field, column in pairs if column is not None]


def _series_columns(finder: Finder, named: NamedColumns, role: str) -> list[tuple[str, int]]:
    """Find the columns of numbers for any role but flows."""
    sheet = finder.sheet
    field = FIELD_OF_ROLE[role]
    if role == "valuations":
        pairs = named_for(named, VALUE_KINDS)
    else:
        pairs = [(field, column) for _, column in named_for(named, (field, "value", "amount"))[:1]]
    if pairs:
        return pairs
    if role == "prices":
        return [(field, _close_column(finder))]

    has_others = len(finder.numeric()) > 1
    if role == "valuations":
        pairs = _valuation_columns(finder, _HEADERS_OF_ROLE[role])
    else:
        column = _take_first(finder, _HEADERS_OF_ROLE[role], field)
        if column is not None:
            pairs = [(field, column)]
    if not pairs:
        return [(field, take_lone_numbers(finder, role))]
    _, first_column = pairs[0]
    if has_others and sheet.meanings[first_column][0] == "level":
        sheet.reading.note(f"read the column {quoted(sheet.name(first_column))}")
    return pairs


def _close_column(finder: Finder) -> int:
    """Find the column of plain closing prices. An adjusted close holds the dividends, which a ledger has already."""
    sheet = finder.sheet
    adjusted = [column for column in finder.free() if is_adjusted(sheet.name(column))]
    finder.taken.update(adjusted)
    close = _take_first(finder, _HEADERS_OF_ROLE["prices"], "level")
    if close is not None:
        return close
    if adjusted:
        message = f"{quoted(sheet.name(adjusted[0]))} may hold the dividends, which the ledger has already"
        finder.ask(adjusted[0], message, "level", "Download the plain close. Name this column only if it is the same.")
        return adjusted[0]
    return take_lone_numbers(finder, "prices")


def _flow_columns(finder: Finder, amounts: str | None) -> list[tuple[str, int]]:
    columns = {}
    for field in FLOW_FIELDS:
        column = finder.take(field)
        if column is not None:
            columns[field] = column
    if not columns:
        column = finder.take("value", "amount")
        if column is None:
            column = take_lone_numbers(finder, "flows")
        columns["amount"] = column
    elif "amount" in columns:
        _check_columns_beside_amount(finder.sheet, columns, amounts)
    elif columns.keys().isdisjoint(_CAPITAL_FIELDS) and finder.numeric(("balance", "value")):
        columns["amount"] = take_lone_numbers(finder, "flows")
    return list(columns.items())


def _check_columns_beside_amount(sheet: Sheet, columns: dict[str, int], amounts: str | None) -> None:
    """Note that a fee or a tax beside an amount is counted on top of it, or ask if the amount may be net of it."""
    others = listed([quoted(sheet.name(column)) for field, column in columns.items() if field != "amount"])
    if not others:
        return
    name = sheet.name(columns["amount"])
    _, tier = sheet.meanings[columns["amount"]]
    message = f"{quoted(name)} may already include {others}"
    priced = any(meaning == "level" for meaning, _ in sheet.meanings)  # Brokers give a trade's amount net.
    if columns.keys() & _CAPITAL_FIELDS or ("income" in columns and amounts == "net"):
        hint = f"The one column that holds all the flows. There are {sheet.choices(list(columns.values()))}."
        sheet.ask(sheet.top(columns["amount"]), message, ("columns", "amount"), hint)
    elif amounts is None and ("net" in name.lower() or tier or priced):
        sheet.ask(sheet.top(columns["amount"]), message, "amounts", NET_OR_GROSS)
    elif amounts is None:
        sheet.reading.note(f"{others} counted on top of {quoted(name)}; the key amounts settles that")


def take_lone_numbers(finder: Finder, role: str) -> int:
    """Take the only column that could hold the series, whatever its header. Ask if there is a doubt."""
    sheet = finder.sheet
    field = FIELD_OF_ROLE[role]
    candidates = finder.numeric(("account",)) or finder.numeric() or finder.free()[-1:]
    if not candidates:
        raise Refused(
            sheet.top().problem("there is no column of numbers; separate columns with commas, semicolons or tabs")
        )
    fitting = [index for index in candidates if sheet.meanings[index][0] not in _MISFITS.get(role, ())]
    if not fitting:
        message = f"{quoted(sheet.name(candidates[0]))} does not look like a column of {role}"
        finder.ask(candidates[0], message, field, f"Name it if it is one. There is {sheet.choices(candidates)}.")
        return finder.only(candidates[:1], f"the {role}", field)
    # A balance may stand beside the flows. Beside a price, the other column could be a quantity.
    rivals = [index for index in candidates if index in fitting or sheet.meanings[index][0] != "balance"]
    return finder.only(rivals, f"the {role}", field)
