"""One file of prices: a column for each security, rows of date, security and price, or the download of one."""

from collections.abc import Iterator
from pathlib import PurePosixPath

from ror_eval.base.problems import Refused, quoted
from ror_eval.datafiles.tables.cells import is_data
from ror_eval.datafiles.tables.headers import TIME_MEANINGS
from ror_eval.datafiles.tables.sheet import Sheet
from ror_eval.datafiles.to_series import LocatedTable
from ror_eval.prices.identifiers import Identifiers

_PRICES = ("level", "balance", "value")


def tables_by_security(
    found: LocatedTable, identifiers: Identifiers, only: str | None
) -> Iterator[tuple[str, LocatedTable]]:
    """Each security that the file has, with its share of the table.

    A download that names no security is that of the one in the file's name, or else of the `only` one that is held.
    """
    sheet = found.sheet
    naming = _naming_columns(found)
    in_rows = {key: rows for column in reversed(naming) for key, rows in _rows_by_security(sheet, column, identifiers)}
    for key, rows in in_rows.items():
        view = sheet.view()
        view.keep(rows)
        yield key, found._replace(sheet=view)
    if in_rows or sheet.headed("security"):
        return
    is_download = "level" in found.named.columns or any(map(sheet.headed, _PRICES))
    headers = [header for header, (meaning, _) in zip(sheet.headers, sheet.meanings) if meaning != TIME_MEANINGS[0]]
    in_columns = {} if is_download and _is_of_bars(sheet) else identifiers.match_names(headers)
    for key, (header, *others) in in_columns.items():
        column = sheet.headers.index(header)
        if others:
            message = f"{quoted(header)} and {quoted(others[0])} are prices of one security; remove one of the columns"
            raise Refused(sheet.top(column).problem(message))
        yield key, found._replace(named=found.named._replace(columns={**found.named.columns, "level": (column,)}))
    if is_download and not in_columns:
        named = identifiers.match_names([PurePosixPath(sheet.file).stem])
        yield from ((key, found) for key in named or ([] if only is None else [only]))


def _is_of_bars(sheet: Sheet) -> bool:
    """Beside a close, `Low` and `Open` are no symbols."""
    return any(sheet.meanings[column][1] < 3 for column in sheet.headed("level"))


def _naming_columns(found: LocatedTable) -> list[int]:
    sheet = found.sheet
    of_text = [column for column in sheet.headed("") if not any(map(is_data, sheet.sample(column)))]
    return [*found.named.columns.get("security", ()), *sheet.headed("security"), *sheet.headed("fund"), *of_text]


def _rows_by_security(sheet: Sheet, column: int, identifiers: Identifiers) -> Iterator[tuple[str, list[int]]]:
    rows: dict[str, list[int]] = {}
    for row, cell in enumerate(sheet.column(column)):
        rows.setdefault(str(cell), []).append(row)
    for key, names in identifiers.match_names(rows).items():
        yield key, sorted(row for name in names for row in rows[name])
