"""A ledger that is split by security. Its rows are typed once, and then shared out among the holdings."""

from collections.abc import Mapping

from ror_eval.arithmetic.exact import exact_sum
from ror_eval.arithmetic.figures import figure
from ror_eval.base.problems import Refused
from ror_eval.base.series import Ledger, Series, SeriesRequest, Total, Transaction
from ror_eval.base.words import alike, counted
from ror_eval.datafiles.ledger.holdings import changes_by_security, is_closed
from ror_eval.datafiles.ledger.investor_flows import flows_of
from ror_eval.datafiles.ledger.kinds import COSTS, INCOME, SPLITS, TRADES
from ror_eval.datafiles.reading import ReadingLog, problems_of


class SplitLedger:
    """A holding is a name under `split_by` that is traded, or that pays a dividend."""

    def __init__(self, ledger: Ledger, names: Mapping[int | None, str], file: str) -> None:
        """`names` has each line's cell under `split_by`."""
        self._ledger, self._file = ledger, file
        spellings: dict[str, str] = {}
        groups: dict[str, list[Transaction]] = {}
        for row in ledger.rows:
            name = names.get(row.place.line) or row.security.label
            if name and (_is_of_shares(row) or row.kind in INCOME | COSTS or row.kind == "ignore"):
                groups.setdefault(spellings.setdefault(alike(name), name), []).append(row)
        self.holdings = {
            name: rows for name, rows in groups.items() if any(_is_of_shares(r) or r.kind == "dividend" for r in rows)
        }
        changes = changes_by_security(ledger.rows)
        self.total = Total(tuple(key for key, rows in changes.items() if not is_closed(rows)), ledger.rows[-1].when)

    def holding(self, name: str, total: Total, wanted: SeriesRequest) -> Series:
        """The notes on how the file was read stay with the total."""
        own = self._ledger._replace(rows=tuple(self.holdings[name]))
        reading = ReadingLog(self._file)
        series = flows_of(own, reading, "holdings", wanted)
        if reading.refused:
            raise Refused(*problems_of(reading, wanted, None))
        return series._replace(ledger=series.ledger and series.ledger._replace(total=total))

    def all_holdings(self, total: Total, wanted: SeriesRequest) -> dict[str, Series]:
        """Where one could not be measured on its own without an answer from the user, there are none."""
        try:
            return {name: self.holding(name, total, wanted) for name in self.holdings}
        except Refused:
            return {}

    def notes(self) -> list[str]:
        shared_out = {id(row) for rows in self.holdings.values() for row in rows}
        rest = [r for r in self._ledger.rows if r.kind in INCOME | COSTS and r.cash and id(r) not in shared_out]
        is_one_currency = len({row.currency for row in rest}) == 1
        net = f" ({figure(exact_sum(row.cash for row in rest), 'money')})" if is_one_currency else ""
        note = f"{self._file}: the total alone has the income and costs of no security, in {counted(len(rest), 'row')}"
        return [note + net] if rest else []


def _is_of_shares(row: Transaction) -> bool:
    return row.kind in TRADES or row.kind in SPLITS or row.in_kind
