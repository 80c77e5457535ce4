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
    """The rows of one kind in one currency: how many there are, their total, and the file's words for them."""

    kind: str
    currency: str
    rows: int
    total: Exact | None
    """The total before fees and taxes. None for valuations and rates, which do not add up."""
    words: tuple[str, ...]


class Inspection(NamedTuple):
    """The facts that `ror-eval inspect` shows of one reading of a file."""

    role: str
    reading: ReadingLog
    kinds: list[Tally]
    held: list[str] | None
    """None unless the file is a ledger whose every row is known."""
    problems: list[Problem]


def inspected(request: SeriesRequest, loaded: LoadedSeries, frame: ImpliedScenario | None) -> Inspection:
    """Sum up how a series was read, whether or not it was refused."""
    reading, ledger, series = loaded
    problems = problems_of(reading, request, frame) if reading.refused else []
    if ledger is None:
        entries = series.entries if series else []
        return Inspection(request.role, reading, _tally_entries(entries), None, problems)
    return Inspection(request.role, reading, _tally_rows(ledger), _list_held(ledger), problems)


def _tally_rows(ledger: Ledger) -> list[Tally]:
    """Tally a ledger's rows by kind, and by currency too if it has several."""
    currencies = [(row.currency, row) for row in ledger.rows if row.currency]
    is_mixed = first_clash(currencies) is not None
    longest_name = max((currency for currency, _ in currencies), key=len, default="")
    groups: dict[tuple[str, str], list[Transaction]] = {}
    for row in ledger.rows:
        currency = row.currency if is_mixed else longest_name
        groups.setdefault((row.kind, currency), []).append(row)
    tallies = []
    for (kind, currency), rows in groups.items():
        total = None if kind == "value" else exact_sum(row.amount or ZERO for row in rows)
        words = tuple(dict.fromkeys(row.word for row in rows if row.word))
        tallies.append(Tally(kind, currency, len(rows), total, words))
    return tallies


def _tally_entries(entries: list[Entry]) -> list[Tally]:
    groups: dict[str, list[Exact]] = {}
    for entry in entries:
        groups.setdefault(entry.kind, []).append(entry.amount)
    tallies = []
    for kind, amounts in groups.items():
        total = exact_sum(amounts) if kind in FLOW_KINDS else None
        tallies.append(Tally(kind, "", len(amounts), total, ()))
    return tallies


def _list_held(ledger: Ledger) -> list[str] | None:
    """List what the ledger holds at its end. Return None if a row of unknown kind could change that."""
    if any(row.kind == UNKNOWN and (row.amount or row.quantity) for row in ledger.rows):
        return None
    summary = holdings(ledger.rows)
    held = list(summary.held)
    for shares in summary.sold_unbought:
        held.append(f"{shares} sold and never bought")
    if ledger.has_securities and any(row.kind in TRANSFERS and row.cash for row in ledger.rows):
        cash = cash_left(ledger.rows)
        if cash:
            held.append(cash)
    return held
