"""The data files of one scenario: found, confined, and each read once."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeVar

from ror_eval import limits
from ror_eval.arithmetic.exact import ONE
from ror_eval.base.document import Document, Node
from ror_eval.base.file_settings import NO_COLUMN, NO_LAYOUT, FileSettings, Keys, Layout
from ror_eval.base.files import YAML_SUFFIXES, Files, Reader, Table, Unreadable, display_path, named_from
from ror_eval.base.plugins import Catalog, FromPlugin
from ror_eval.base.problems import OpenQuestion, Place, Refused, quoted, suggestion
from ror_eval.base.series import ImpliedScenario, Series, SeriesRequest, ValuationFlags
from ror_eval.base.times import dates_in
from ror_eval.datafiles import layouts
from ror_eval.datafiles.ledger.by_security import SplitLedger
from ror_eval.datafiles.reading import keys_to_choose, problems_of
from ror_eval.datafiles.tables.funds import column_that_may_be_returns, funds_in
from ror_eval.datafiles.tables.headers import PERIOD_NAMES
from ror_eval.datafiles.tables.plain_series import likely_role
from ror_eval.datafiles.tables.sheet import Sheet, as_workbook_table
from ror_eval.datafiles.to_series import (
    LoadedSeries,
    LocatedTable,
    OpenedFile,
    locate_table,
    opened,
    parts_of,
    read_rows,
    reader_for,
    securities_by_line,
    take_series,
)
from ror_eval.validate import fields

T = TypeVar("T")


class DataFiles:
    """A scenario's data files, with a cache of each step of their reading."""

    def __init__(
        self,
        files: Files,
        folder: Path,
        roots: Sequence[Path],
        readers: Catalog[Reader],
        layouts: Callable[[], tuple[FromPlugin[object], ...]],
        tables: Mapping[str, Table],
    ) -> None:
        """Take the same arguments as the scenario's `Access`."""
        self._files = files
        self._folder = folder
        self._roots = roots
        self._readers = readers
        self._offered_layouts = layouts
        self._program_tables = tables
        self._targets: dict[object, Path] = {}
        self._opened: dict[object, OpenedFile] = {}
        self._located: dict[object, LocatedTable] = {}
        self._rows: dict[object, LoadedSeries] = {}
        self._split: dict[object, SplitLedger | None] = {}
        self.frame: ImpliedScenario | None = None
        self.loaded: dict[object, tuple[SeriesRequest, LoadedSeries]] = {}
        """The different readings so far, in order."""

    def as_scenario(self, path: Path, flags: ValuationFlags) -> Document:
        """Make the scenario that a data file stands for when it is given alone."""
        file = display_path(path)
        valuations = dict(flags.values)
        located = self._find(SeriesRequest("flows", path.name, None, Keys(), lambda *_: Place(file), ONE))
        funds = None if located.ledger else funds_in(located.sheet)
        if funds:
            role = funds.role
        elif located.ledger or located.sheet.reading.asks_for("row"):
            role = "flows"
        else:
            role = likely_role(located.sheet)
        if role == "flows" and not (located.ledger or valuations or located.sheet.reading.refused):
            _require_amounts(located.sheet, path, is_file=path.name not in self._program_tables)
        if valuations and role != "flows":
            raise Refused(Place(file).problem(f"this file holds {role}, and --value is for a file of flows; remove it"))
        periods = [meaning for meaning, _ in located.sheet.meanings if meaning in PERIOD_NAMES]
        investment: dict[str, Node] = {role: {"file": path.name}}
        if funds:
            investment[role] = {"file": path.name, "column": list(funds.columns)}
        if flags.prices and not located.ledger:
            raise Refused(Place(file).problem("this file holds no trades, and --prices is for a ledger; remove it"))
        if flags.prices:
            investment["prices"] = flags.prices_key(path.parent)
        period = periods[0] if periods else "year"
        self.frame = ImpliedScenario(path.stem, period, valuations, dict(investment))
        if valuations:
            investment["valuations"] = dict(valuations)
        return Document(file, {"period": self.frame.period, "investments": {path.stem: investment}})

    def series(self, request: SeriesRequest) -> Series:
        """Read a series. Raise `Refused` with all of the file's faults and open questions."""
        if request.keys.holding is not None:
            return self._holding(request, request.keys.holding)
        if self.frame and (self.frame.valuations or request.is_priced):
            valued = [fields.when(when) for when, value in self.frame.valuations.items() if fields.number(value)]
            request = request._replace(whole_account=True, first_valued=min(dates_in(valued), default=None))
        located = self.table(request)
        reading, whole_ledger, series = self._load(request)
        if series is None:
            raise Refused(*problems_of(reading, request, self.frame))
        if not self.frame:
            return series

        # The file was given alone, so its advice must speak of flags, and of the scenario that it stands for.
        if reading.implied_scope:
            flows = {"file": request.file, "scope": reading.implied_scope}
            self.frame = self.frame._replace(keys={**self.frame.keys, "flows": flows})
        if request.role == "valuations" and request.keys.among:
            note = f"{located.sheet.file}: each column is read as the prices of one investment"
            return series._replace(notes=(*series.notes, note))
        if series.needs:
            series = series._replace(needs=series.needs._replace(from_command_line=True))
        if series.price_key:
            series = series._replace(price_key=f"--{series.price_key}")
        if series.ledger and whole_ledger:
            by_security = SplitLedger(whole_ledger, {}, series.ledger.file)
            ledger = series.ledger._replace(
                frame=self.frame, split=lambda total: by_security.all_holdings(total, request)
            )
            series = series._replace(ledger=ledger)
        return series

    def _load(self, request: SeriesRequest) -> LoadedSeries:
        """Read the rows once for all scopes, and take the series from them once for each."""
        located = self.table(request)
        rows_key = (
            _cache_key(request, request.keys._replace(scope=None)),
            request.per_year,
            request.balances or bool(located.ledger),
        )
        rows = _cached(self._rows, rows_key, lambda: read_rows(located, request))
        series_key = (_cache_key(request, request.keys), request.per_year, request.balances)
        _, loaded = _cached(self.loaded, series_key, lambda: (request, take_series(rows, located, request)))
        return loaded

    def parts(self, request: SeriesRequest) -> list[str]:
        """Return the values under `split_by`."""
        reading, parts = parts_of(self.table(request), request)
        if not parts:
            raise Refused(*problems_of(reading, request, self.frame))
        return parts

    def split_ledger(self, request: SeriesRequest) -> SplitLedger | None:
        """Split a ledger by security. Return None unless `split_by` names a ledger's securities.

        A ledger that has valuations is split like any other file. So is one with no prices, if every row has a name.
        """

        def split() -> SplitLedger | None:
            names = securities_by_line(self.table(request), request)
            if not names or (all(names.values()) and not request.is_priced):
                return None
            self.series(request)
            reading, ledger, _ = self._load(request)
            assert ledger is not None
            is_valued = ledger.balances or any(row.kind == "value" for row in ledger.rows)
            return None if is_valued else SplitLedger(ledger, names, reading.file)

        return _cached(self._split, _cache_key(request, request.keys), split)

    def _holding(self, request: SeriesRequest, name: str) -> Series:
        """Return the series of one holding, or that of their total if the name is empty."""
        request = request._replace(keys=request.keys._replace(holding=None))
        split = self.split_ledger(request)
        assert split is not None
        if name:
            return split.holding(name, split.total, request)
        whole = self.series(request)
        return whole._replace(notes=(*whole.notes, *split.notes()))

    def names_in(self, folder: str) -> list[str]:
        """List the data files in a folder. Raise `Unreadable` if it cannot be read."""
        return self._files.names_with_suffix(named_from(self._folder, folder), self._roots, self._readers)

    def table(self, request: SeriesRequest) -> LocatedTable:
        """Find the table that a request means. Raise `Refused` if its file cannot be read."""
        try:
            return self._find(request)
        except Unreadable as error:
            raise Refused(request.place("file").problem(f"the file {quoted(request.file)} {error}")) from None

    def _find(self, request: SeriesRequest) -> LocatedTable:
        def find() -> LocatedTable:
            layout = self._named_layout(request)
            file = self._open(request.file, FileSettings(request.keys, layout or NO_LAYOUT).keys)
            return locate_table(file, request, layout, layouts.plugin_layouts(self._offered_layouts))

        table_keys = request.keys._replace(scope=None, where={}, part=None)
        return _cached(self._located, _cache_key(request, table_keys), find)

    def _named_layout(self, request: SeriesRequest) -> Layout | None:
        """Load the layout that the scenario names, if it names one."""
        name = request.layout
        if name is None:
            return None
        if name.lower().endswith(YAML_SUFFIXES):
            path = named_from(self._folder, name)
            try:
                target = self._files.confined(path, self._roots)
                if target.suffix.lower() not in YAML_SUFFIXES:
                    raise Unreadable("leads to a file that is not YAML")
                return layouts.from_yaml(display_path(path), self._files.read(target, limits.SCENARIO_BYTES))
            except Unreadable as error:
                raise Refused(request.place("layout").problem(f"the layout {quoted(name)} {error}")) from None
        known = layouts.plugin_layouts(self._offered_layouts) | {NO_COLUMN: NO_LAYOUT}
        if layouts.key_of(name) not in known:
            cure = suggestion(name, [layout.name for layout in known.values() if layout.name], 20)
            raise Refused(request.place("layout").problem(f"{quoted(name)} is no layout, and no .yaml file; {cure}"))
        return known[layouts.key_of(name)]

    def _open(self, name: str, keys: Keys) -> OpenedFile:
        if name in self._program_tables:
            return _cached(self._opened, name, lambda: OpenedFile(name, as_workbook_table(self._program_tables[name])))
        path = named_from(self._folder, name)
        target = _cached(self._targets, name, lambda: self._files.confined(path, self._roots))

        def read() -> OpenedFile:
            reader = reader_for(target, self._readers)
            plugin = self._readers.plugin_of(target.suffix.lower())
            data = self._files.read(target, limits.DATA_BYTES)
            return opened(display_path(path), data, reader, plugin, keys.sheet, keys.encoding)

        file = _cached(self._opened, (target, keys.sheet, keys.encoding), read)
        proven = _code_page_of_names(file, keys)
        if proven:
            return self._open(name, keys._replace(encoding=proven))
        return file


def _require_amounts(sheet: Sheet, path: Path, *, is_file: bool) -> None:
    """Ask, where a table that is given alone could hold returns as well as flows."""
    column = column_that_may_be_returns(sheet)
    if column is None:
        return
    message = "these numbers are so small that they could be returns, and not amounts of money; "
    if is_file:
        message += "\n".join(["say which", *keys_to_choose(path, "flows or returns", has_times=sheet.width > 1)])
    else:
        message += 'give the table under flows or returns, as in {"investments": {"A": {"returns": table}}}'
    raise Refused(OpenQuestion(*sheet.top(column).problem(message)))


def _code_page_of_names(file: OpenedFile, keys: Keys) -> str | None:
    """Settle a doubt of the code page: find the only one in which the file has the headers that the keys name."""
    first, *others = file.table.encodings or [""]
    names = keys.column_names()
    if not others or all(name.isascii() for name in names):
        return None
    cells: list[object] = []
    for line in file.lines[:100]:
        cells += line.cells
    data = "\n".join(map(str, cells)).encode(first, "replace")
    fitting = []
    for page in (first, *others):
        text = data.decode(page, "replace")
        if all(name.isascii() or name in text for name in names):
            fitting.append(page)
    return fitting[0] if len(fitting) == 1 else None


def _cache_key(request: SeriesRequest, keys: Keys) -> object:
    """Make the cache key of a request with these keys. Whether a scope is given at all helps to tell a ledger."""
    return (
        request.role,
        request.file,
        request.layout,
        repr(keys._replace(among=())),
        bool(request.keys.scope),
        request.currency,
        request.is_priced,
    )


def _cached(cache: dict[object, T], key: object, make: Callable[[], T]) -> T:
    if key not in cache:
        cache[key] = make()
    return cache[key]
