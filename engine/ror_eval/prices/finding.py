"""The prices of each security that a ledger holds, found and read while the scenario is loaded."""

import posixpath
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from itertools import pairwise
from operator import attrgetter

from ror_eval import limits
from ror_eval.arithmetic.exact import ONE, Exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.currencies import MINOR_UNITS, agree
from ror_eval.base.document import KEY, Document, Path
from ror_eval.base.faults import Fault, Problems
from ror_eval.base.file_settings import NO_COLUMN
from ror_eval.base.files import Unreadable
from ror_eval.base.problems import Place, Refused, quoted
from ror_eval.base.series import Entry, NamedCurrency, ScopedLedger, Series, SeriesRequest
from ror_eval.base.times import are_ascending
from ror_eval.datafiles.access import Access
from ror_eval.datafiles.reading import problems_of
from ror_eval.datafiles.to_series import LocatedTable, rows_in
from ror_eval.prices.price_tables import Identifiers, tables_by_security
from ror_eval.prices.valuation import Prices
from ror_eval.validate.named_file import NamedFile
from ror_eval.validate.price_keys import ANY_SECURITY, PriceFiles, PriceSource, TypedPrices
from ror_eval.validate.records import GivenInvestment, Scenario

_MOST_FAULTS = 10


def key_of_prices(investment: GivenInvestment, security: str) -> tuple[Path, Exact]:
    """The security's prices stand under this key in the scenario's data."""
    return (*investment.path, "prices", security), ONE


def prices_for(investment: GivenInvestment, scenario: Scenario, data: Mapping[tuple[Path, Exact], Series]) -> Prices:
    """An investment's own factors override the scenario's one by one."""
    own, shared = investment.written, scenario.written
    factors = {**(shared.price_factors or {}), **(own.price_factors or {})}
    are_of_trades = (shared.prices if own.prices is None else own.prices) == PriceSource()
    return Prices(lambda security: data.get(key_of_prices(investment, security)), factors, are_of_trades)


class PriceFinder:
    """It adds prices to the scenario's `data`, which holds the ledgers already."""

    def __init__(
        self,
        scenario: Scenario,
        document: Document,
        access: Access,
        problems: Problems,
        data: dict[tuple[Path, Exact], Series],
    ) -> None:
        self._scenario, self._document, self._problems, self._data = scenario, document, problems, data
        self._files = access.data_files
        self._found: dict[object, dict[str, Series] | None] = {}

    def could_add(self, investment: GivenInvestment) -> bool:
        """This is False if the investment's prices were refused."""
        own, flows = investment.written.prices, investment.written.flows
        source = self._scenario.written.prices if own is None else own
        if source is None or investment.is_pooled:
            return True
        key = flows.key_at((*investment.path, "flows")) if isinstance(flows, NamedFile) else None
        ledger = self._data[key, investment.overrides.per_year].ledger if key else None
        path = ("prices",) if own is None else (*investment.path, "prices")
        if ledger is None:
            if own is None or (isinstance(flows, NamedFile) and not flows.is_whole):
                return True
            cure = "name one under flows, or write valuations if these are the investment's own prices"
            self._problems.refuse((*path, KEY), f"prices value a ledger of trades, and this has none; {cure}")
            return False
        if ledger.total:
            return True  # Its total finds the prices of all the holdings.
        identity = path, tuple(ledger.listings.items())
        if identity not in self._found:
            self._found[identity] = None
            with self._problems.gathering():
                self._found[identity] = self._prices(source, path, ledger)
        found = self._found[identity]
        self._data.update({key_of_prices(investment, key): series for key, series in (found or {}).items()})
        return found is not None

    def _prices(self, source: PriceSource, path: Path, ledger: ScopedLedger) -> dict[str, Series]:
        identifiers, found, size = Identifiers(ledger.listings), {}, 0
        for key, series, currencies, where in self._read(source, path, ledger, identifiers):
            stated = identifiers.keyed(currencies).get(key, currencies.get(ANY_SECURITY))
            found[key] = self._in_currency(series, stated, where)._replace(entries=self._checked(series.entries))
            size += len(series.entries)
            if size > limits.FLOWS_IN_SCENARIO:
                raise Fault(path, f"these pass the limit of {limits.FLOWS_IN_SCENARIO:,} prices; give fewer dates")
        return found

    def _read(
        self, source: PriceSource, path: Path, ledger: ScopedLedger, identifiers: Identifiers
    ) -> Iterator[tuple[str, Series, Mapping[str, str], Path]]:
        """Each security's prices come with the currencies that the scenario gives, and its place there."""
        files = source.files
        if files and files.file:
            wanted = self._wanted(files, files.file, path)
            only = min(ledger.listings) if len(ledger.listings) == 1 else None
            for key, table in tables_by_security(self._table(wanted), identifiers, only):
                yield key, self._series(table, wanted), files.currency or {}, path
        elif files and files.folder:
            for key, name in self._downloads(files.folder, path, identifiers):
                wanted = self._wanted(files, posixpath.join(files.folder, name), path)
                yield key, self._series(self._table(wanted), wanted), files.currency or {}, path
        for key, names in identifiers.match_names(source.by_security).items():
            if names[1:]:
                raise Fault((*path, names[1], KEY), f"{names[1]} and {names[0]} are one security; keep one of them")
            given, where = source.by_security[names[0]], (*path, names[0])
            if isinstance(given, TypedPrices):
                series = Series([Entry(day, "prices", price, (*where, text)) for text, day, price in given.prices])
            else:
                wanted = self._wanted(given, given.file or "", where)
                table = self._table(wanted)
                series = self._series(dict(tables_by_security(table, identifiers, key)).get(key, table), wanted)
            yield key, series, given.currency or {}, where

    def _downloads(self, folder: str, path: Path, identifiers: Identifiers) -> Iterator[tuple[str, str]]:
        try:
            names = self._files.names_in(folder)
        except Unreadable as error:
            raise Fault((*path, "folder"), f"the folder {quoted(folder)} {error}") from None
        stems = [posixpath.splitext(name)[0] for name in names]
        for key, fitting in identifiers.match_names(stems).items():
            first, *others = (name for name, stem in zip(names, stems) if stem in fitting)
            if others:
                message = f"{quoted(first)} and {quoted(others[0])} are prices of one security; remove one of them"
                raise Fault((*path, "folder"), message)
            yield key, first

    def _wanted(self, files: PriceFiles, name: str, path: Path) -> SeriesRequest:
        def place(*keys: str) -> Place:
            return self._document.place((*path, *keys))

        wanted = SeriesRequest("prices", name, NO_COLUMN, files.as_keys(), place, ONE, key=str(path[-1]))
        return wanted._replace(folder=files.folder or "")

    def _table(self, wanted: SeriesRequest) -> LocatedTable:
        found = self._files.table(wanted)
        if found.ledger:
            cure = "name a file with the closing price of each day, or write trades to use the prices of the trades"
            raise Refused(found.sheet.top().problem(f"this is a ledger, and prices are needed; {cure}"))
        if found.sheet.reading.refused:
            raise Refused(*problems_of(found.sheet.reading, wanted._replace(layout=None), self._files.frame))
        return found

    def _series(self, table: LocatedTable, wanted: SeriesRequest) -> Series:
        reading, _, series = rows_in(table, wanted)
        if reading.refused or series is None:
            raise Refused(*problems_of(reading, wanted._replace(layout=None), self._files.frame))
        return series._replace(notes=reading.notes)

    def _in_currency(self, series: Series, stated: str | None, where: Path) -> Series:
        """A file that shows pence has been read as pounds already."""
        shown = series.currency.currency if series.currency else ""
        if not stated or (shown and shown == MINOR_UNITS.get(stated)):
            return series
        if not agree(stated, shown):
            raise Fault((*where, "currency"), f"this is {stated}, but the prices are marked {shown}; correct one")
        return series._replace(currency=NamedCurrency(stated, self._document.place(where)))

    def _checked(self, entries: Sequence[Entry]) -> list[Entry]:
        """The prices in order of date, unless any is faulty."""
        undated = next((entry for entry in entries if not isinstance(entry.when, date)), None)
        if undated:
            raise Fault(undated.where, "this price has no date; give each one a date like 2024-03-15")
        in_order = sorted(entries, key=attrgetter("when"))
        faults = [
            (entry.where, f"a price must be above 0, and this is {brief(entry.amount)}; correct it, or leave it empty")
            for entry in in_order
            if entry.amount.numerator <= 0
        ]
        if not are_ascending([entry.when for entry in in_order]):
            repeats = (later for earlier, later in pairwise(in_order) if earlier.when == later.when)
            faults += [(repeat.where, f"this is a second price for {repeat.when}; keep one") for repeat in repeats]
        if faults:
            raise Refused(*(self._document.problem(*fault) for fault in faults[:_MOST_FAULTS]))
        return in_order
