"""How a data file was read, for `ror-eval inspect`."""

from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact, exact_sum
from ror_eval.base.currencies import first_clash
from ror_eval.base.problems import Problem
from ror_eval.base.series import FLOW_KINDS, Entry, ImpliedScenario, Ledger, SeriesRequest, Transaction
from ror_eval.datafiles.ledger.holdings import cash_left, holdings
from ror_eval.datafiles.ledger.kinds import TRANSFERS, UNKNOWN
from ror_eval.datafiles.reading import ReadingLog, problems_of
from ror_eval.datafiles.to_series import LoadedSeries


class Tally(NamedTuple):
    kind: str
    currency: str
    rows: int
    total: Exact | None
    """The total before fees and taxes. None for valuations and rates, which do not add up."""
    words: tuple[str, ...]


class Inspection(NamedTuple):
    role: str
    reading: ReadingLog
    kinds: list[Tally]
    held: list[str] | None
    """None unless the file is a ledger whose every row is known."""
    problems: list[Problem]


def inspected(wanted: SeriesRequest, loaded: LoadedSeries, frame: ImpliedScenario | None) -> Inspection:
    reading, ledger, series = loaded
    problems = problems_of(reading, wanted, frame) if reading.refused else []
    if ledger is None:
        return Inspection(wanted.role, reading, _of_entries(series.entries if series else []), None, problems)
    return Inspection(wanted.role, reading, _of_rows(ledger), _held(ledger), problems)


def _of_rows(ledger: Ledger) -> list[Tally]:
    groups: dict[tuple[str, str], list[Transaction]] = {}
    currencies = [(row.currency, row) for row in ledger.rows if row.currency]
    only = None if first_clash(currencies) else max((currency for currency, _ in currencies), key=len, default="")
    for row in ledger.rows:
        groups.setdefault((row.kind, row.currency if only is None else only), []).append(row)
    return [
        Tally(
            kind,
            currency,
            len(rows),
            None if kind == "value" else exact_sum(row.amount or ZERO for row in rows),
            tuple(dict.fromkeys(row.word for row in rows if row.word)),
        )
        for (kind, currency), rows in groups.items()
    ]


def _of_entries(entries: list[Entry]) -> list[Tally]:
    groups: dict[str, list[Exact]] = {}
    for entry in entries:
        groups.setdefault(entry.kind, []).append(entry.amount)
    return [
        Tally(kind, "", len(amounts), exact_sum(amounts) if kind in FLOW_KINDS else None, ())
        for kind, amounts in groups.items()
    ]


def _held(ledger: Ledger) -> list[str] | None:
    if any(row.kind == UNKNOWN and (row.amount or row.quantity) for row in ledger.rows):
        return None
    found = holdings(ledger.rows)
    held = [*found.held, *(f"{each} sold and never bought" for each in found.sold_unbought)]
    has_cash = ledger.has_securities and any(row.kind in TRANSFERS and row.cash for row in ledger.rows)
    cash = cash_left(ledger.rows) if has_cash else None
    return [*held, cash] if cash else held
