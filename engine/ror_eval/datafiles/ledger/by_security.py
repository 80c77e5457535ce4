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
    """A ledger's rows, grouped by holding.

    A holding is a name under `split_by` that is traded, or that pays a dividend.
    """

    def __init__(self, ledger: Ledger, names: Mapping[int | None, str], file: str) -> None:
        """Group the rows. `names` has each line's cell under `split_by`."""
        self._ledger = ledger
        self._file = file
        spellings: dict[str, str] = {}
        groups: dict[str, list[Transaction]] = {}
        for row in ledger.rows:
            name = names.get(row.place.line) or row.security.label
            if name and (_moves_shares(row) or row.kind in INCOME | COSTS or row.kind == "ignore"):
                first_spelling = spellings.setdefault(alike(name), name)
                groups.setdefault(first_spelling, []).append(row)
        self.holdings: dict[str, list[Transaction]] = {}
        for name, rows in groups.items():
            if any(_moves_shares(row) or row.kind == "dividend" for row in rows):
                self.holdings[name] = rows
        still_held = tuple(key for key, rows in changes_by_security(ledger.rows).items() if not is_closed(rows))
        self.total = Total(still_held, ledger.rows[-1].when)

    def holding(self, name: str, total: Total, request: SeriesRequest) -> Series:
        """Return the flows of one holding. The notes on how the file was read stay with the total."""
        ledger = self._ledger._replace(rows=tuple(self.holdings[name]))
        reading = ReadingLog(self._file)
        series = flows_of(ledger, reading, "holdings", request)
        if reading.refused:
            raise Refused(*problems_of(reading, request, None))
        if series.ledger:
            return series._replace(ledger=series.ledger._replace(total=total))
        return series

    def all_holdings(self, total: Total, request: SeriesRequest) -> dict[str, Series]:
        """Return the flows of each holding, or none if one could not be measured without an answer from the user."""
        try:
            return {name: self.holding(name, total, request) for name in self.holdings}
        except Refused:
            return {}

    def notes(self) -> list[str]:
        """Note the income and costs that belong to no holding, and so only to the total."""
        shared_out: set[int] = set()
        for rows in self.holdings.values():
            shared_out.update(map(id, rows))
        rest = [
            row for row in self._ledger.rows if row.kind in INCOME | COSTS and row.cash and id(row) not in shared_out
        ]
        if not rest:
            return []
        note = f"{self._file}: the total alone has the income and costs of no security, in {counted(len(rest), 'row')}"
        if len({row.currency for row in rest}) == 1:
            net = exact_sum(row.cash for row in rest)
            note += f" ({figure(net, 'money')})"
        return [note]


def _moves_shares(row: Transaction) -> bool:
    return row.kind in TRADES or row.kind in SPLITS or row.in_kind
