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
from ror_eval.datafiles.to_series import LocatedTable, read_rows
from ror_eval.prices.price_tables import Identifiers, tables_by_security
from ror_eval.prices.valuation import Prices
from ror_eval.validate.named_file import NamedFile
from ror_eval.validate.price_keys import ANY_SECURITY, PriceFiles, PriceSource, TypedPrices
from ror_eval.validate.records import GivenInvestment, Scenario

_MOST_FAULTS = 10


def key_of_prices(investment: GivenInvestment, security: str) -> tuple[Path, Exact]:
    """Return the key under which a security's prices stand in the scenario's data."""
    return (*investment.path, "prices", security), ONE


def prices_for(investment: GivenInvestment, scenario: Scenario, data: Mapping[tuple[Path, Exact], Series]) -> Prices:
    """Gather an investment's prices. Its own factors override the scenario's one by one."""
    factors = {**(scenario.written.price_factors or {}), **(investment.written.price_factors or {})}
    source, _ = _price_source(investment, scenario)
    are_of_trades = source == PriceSource()
    return Prices(lambda security: data.get(key_of_prices(investment, security)), factors, are_of_trades)


def _price_source(investment: GivenInvestment, scenario: Scenario) -> tuple[PriceSource | None, Path]:
    """Return the investment's own `prices`, or else the scenario's, and the path to them."""
    if investment.written.prices is None:
        return scenario.written.prices, ("prices",)
    return investment.written.prices, (*investment.path, "prices")


class PriceFinder:
    """A reader of prices, which adds them to the scenario's `data`. That holds the ledgers already."""

    def __init__(
        self,
        scenario: Scenario,
        document: Document,
        access: Access,
        problems: Problems,
        data: dict[tuple[Path, Exact], Series],
    ) -> None:
        self._scenario = scenario
        self._document = document
        self._problems = problems
        self._data = data
        self._files = access.data_files
        self._cache: dict[object, dict[str, Series] | None] = {}

    def could_add(self, investment: GivenInvestment) -> bool:
        """Add the prices of what the investment's ledger holds. Return False if they were refused."""
        source, path = _price_source(investment, self._scenario)
        if source is None or investment.is_pooled:
            return True
        flows = investment.written.flows
        ledger = None
        if isinstance(flows, NamedFile) and (key := flows.key_at((*investment.path, "flows"))):
            ledger = self._data[key, investment.overrides.per_year].ledger
        if ledger is None:
            if investment.written.prices is None or (isinstance(flows, NamedFile) and not flows.is_whole):
                return True
            cure = "name one under flows, or write valuations if these are the investment's own prices"
            self._problems.refuse((*path, KEY), f"prices value a ledger of trades, and this has none; {cure}")
            return False
        if ledger.total:
            return True  # Its total finds the prices of all the holdings.
        identity = path, tuple(ledger.listings.items())
        if identity not in self._cache:
            self._cache[identity] = None
            with self._problems.gathering():
                self._cache[identity] = self._load_prices(source, path, ledger)
        prices = self._cache[identity]
        if prices is None:
            return False
        for security, series in prices.items():
            self._data[key_of_prices(investment, security)] = series
        return True

    def _load_prices(self, source: PriceSource, path: Path, ledger: ScopedLedger) -> dict[str, Series]:
        """Read and check the prices of each security, by its key."""
        identifiers = Identifiers(ledger.listings)
        prices = {}
        size = 0
        for key, series, currencies, where in self._read_source(source, path, ledger, identifiers):
            stated = identifiers.keyed(currencies).get(key, currencies.get(ANY_SECURITY))
            series = self._in_currency(series, stated, where)
            prices[key] = series._replace(entries=self._sort_and_check(series.entries))
            size += len(series.entries)
            if size > limits.FLOWS_IN_SCENARIO:
                raise Fault(path, f"these pass the limit of {limits.FLOWS_IN_SCENARIO:,} prices; give fewer dates")
        return prices

    def _read_source(
        self, source: PriceSource, path: Path, ledger: ScopedLedger, identifiers: Identifiers
    ) -> Iterator[tuple[str, Series, Mapping[str, str], Path]]:
        """Yield each security's key and prices, with the currencies that the scenario gives, and its place there."""
        files = source.files
        if files and files.file:
            request = self._make_request(files, files.file, path)
            only = min(ledger.listings) if len(ledger.listings) == 1 else None
            for key, table in tables_by_security(self._locate_table(request), identifiers, only):
                yield key, self._read_series(table, request), files.currency or {}, path
        elif files and files.folder:
            for key, name in self._files_by_security(files.folder, path, identifiers):
                request = self._make_request(files, posixpath.join(files.folder, name), path)
                yield key, self._read_series(self._locate_table(request), request), files.currency or {}, path
        for key, names in identifiers.match_names(source.by_security).items():
            if len(names) > 1:
                raise Fault((*path, names[1], KEY), f"{names[1]} and {names[0]} are one security; keep one of them")
            price_key = source.by_security[names[0]]
            where = (*path, names[0])
            if isinstance(price_key, TypedPrices):
                series = Series([Entry(day, "prices", price, (*where, text)) for text, day, price in price_key.prices])
            else:
                request = self._make_request(price_key, price_key.file or "", where)
                table = self._locate_table(request)
                tables = dict(tables_by_security(table, identifiers, key))
                series = self._read_series(tables.get(key, table), request)
            yield key, series, price_key.currency or {}, where

    def _files_by_security(self, folder: str, path: Path, identifiers: Identifiers) -> Iterator[tuple[str, str]]:
        """Yield the key of each security that has a file in the folder, and that file's name."""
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

    def _make_request(self, files: PriceFiles, name: str, path: Path) -> SeriesRequest:
        def place(*keys: str) -> Place:
            return self._document.place((*path, *keys))

        request = SeriesRequest("prices", name, NO_COLUMN, files.as_keys(), place, ONE, key=str(path[-1]))
        return request._replace(folder=files.folder or "")

    def _locate_table(self, request: SeriesRequest) -> LocatedTable:
        located = self._files.table(request)
        if located.ledger:
            cure = "name a file with the closing price of each day, or write trades to use the prices of the trades"
            raise Refused(located.sheet.top().problem(f"this is a ledger, and prices are needed; {cure}"))
        if located.sheet.reading.refused:
            raise Refused(*problems_of(located.sheet.reading, request._replace(layout=None), self._files.frame))
        return located

    def _read_series(self, table: LocatedTable, request: SeriesRequest) -> Series:
        reading, _, series = read_rows(table, request)
        if reading.refused or series is None:
            raise Refused(*problems_of(reading, request._replace(layout=None), self._files.frame))
        return series._replace(notes=reading.notes)

    def _in_currency(self, series: Series, stated: str | None, where: Path) -> Series:
        """Give the prices the currency that the scenario states.

        A file that shows pence has been read as pounds already.
        """
        shown = series.currency.currency if series.currency else ""
        if not stated or (shown and shown == MINOR_UNITS.get(stated)):
            return series
        if not agree(stated, shown):
            raise Fault((*where, "currency"), f"this is {stated}, but the prices are marked {shown}; correct one")
        return series._replace(currency=NamedCurrency(stated, self._document.place(where)))

    def _sort_and_check(self, entries: Sequence[Entry]) -> list[Entry]:
        """Return the prices in order of date, unless any is faulty."""
        for entry in entries:
            if not isinstance(entry.when, date):
                raise Fault(entry.where, "this price has no date; give each one a date like 2024-03-15")
        in_order = sorted(entries, key=attrgetter("when"))
        faults = []
        for entry in in_order:
            if entry.amount.numerator <= 0:
                message = f"a price must be above 0, and this is {brief(entry.amount)}; correct it, or leave it empty"
                faults.append((entry.where, message))
        if not are_ascending([entry.when for entry in in_order]):
            for earlier, later in pairwise(in_order):
                if earlier.when == later.when:
                    faults.append((later.where, f"this is a second price for {later.when}; keep one"))
        if faults:
            raise Refused(*(self._document.problem(*fault) for fault in faults[:_MOST_FAULTS]))
        return in_order
