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
    found_in,
    opened,
    parts_of,
    reader_for,
    rows_in,
    securities_by_line,
    taken_from,
)
from ror_eval.validate import fields

T = TypeVar("T")


class DataFiles:
    def __init__(
        self,
        files: Files,
        folder: Path,
        roots: Sequence[Path],
        readers: Catalog[Reader],
        layouts: Callable[[], tuple[FromPlugin[object], ...]],
        tables: Mapping[str, Table],
    ) -> None:
        """The arguments are those of the scenario's `Access`."""
        self._files, self._folder, self._roots = files, folder, roots
        self._readers, self._offered_layouts, self._program_tables = readers, layouts, tables
        self._targets: dict[object, Path] = {}
        self._opened: dict[object, OpenedFile] = {}
        self._found: dict[object, LocatedTable] = {}
        self._rows: dict[object, LoadedSeries] = {}
        self._split: dict[object, SplitLedger | None] = {}
        self.frame: ImpliedScenario | None = None
        self.loaded: dict[object, tuple[SeriesRequest, LoadedSeries]] = {}
        """The different readings so far, in order."""

    def as_scenario(self, path: Path, flags: ValuationFlags) -> Document:
        """The scenario that a data file stands for when it is given alone."""
        file, valuations = display_path(path), dict(flags.values)
        found = self._find(SeriesRequest("flows", path.name, None, Keys(), lambda *_: Place(file), ONE))
        role = "flows" if found.ledger or found.sheet.reading.asks_for("row") else likely_role(found.sheet)
        funds = None if found.ledger else funds_in(found.sheet)
        role = funds.role if funds else role
        if role == "flows" and not (found.ledger or valuations or found.sheet.reading.refused):
            _require_amounts(found.sheet, path, is_file=path.name not in self._program_tables)
        if valuations and role != "flows":
            raise Refused(Place(file).problem(f"this file holds {role}, and --value is for a file of flows; remove it"))
        periods = [meaning for meaning, _ in found.sheet.meanings if meaning in PERIOD_NAMES]
        investment: dict[str, Node] = {role: {"file": path.name}}
        if funds:
            investment[role] = {"file": path.name, "column": list(funds.columns)}
        if flags.prices and not found.ledger:
            raise Refused(Place(file).problem("this file holds no trades, and --prices is for a ledger; remove it"))
        if flags.prices:
            investment["prices"] = flags.prices_key(path.parent)
        self.frame = ImpliedScenario(path.stem, periods[0] if periods else "year", valuations, dict(investment))
        if valuations:
            investment["valuations"] = dict(valuations)
        return Document(file, {"period": self.frame.period, "investments": {path.stem: investment}})

    def series(self, wanted: SeriesRequest) -> Series:
        """Raises `Refused` with all of the file's faults and open questions."""
        if wanted.keys.holding is not None:
            return self._holding(wanted, wanted.keys.holding)
        if self.frame and (self.frame.valuations or wanted.is_priced):
            valued = [fields.when(when) for when, value in self.frame.valuations.items() if fields.number(value)]
            wanted = wanted._replace(whole_account=True, first_valued=min(dates_in(valued), default=None))
        found, loaded = self.table(wanted), self._loaded(wanted)
        if loaded.series is None:
            raise Refused(*problems_of(loaded.reading, wanted, self.frame))
        if self.frame and loaded.reading.implied_scope:
            flows = {"file": wanted.file, "scope": loaded.reading.implied_scope}
            self.frame = self.frame._replace(keys={**self.frame.keys, "flows": flows})
        if self.frame and wanted.role == "valuations" and wanted.keys.among:
            note = f"{found.sheet.file}: each column is read as the prices of one investment"
            return loaded.series._replace(notes=(*loaded.series.notes, note))
        if not self.frame:
            return loaded.series
        needs, price_key, ledger = loaded.series.needs, loaded.series.price_key, loaded.series.ledger
        if ledger and loaded.ledger:
            by_security = SplitLedger(loaded.ledger, {}, ledger.file)
            ledger = ledger._replace(frame=self.frame, split=lambda total: by_security.all_holdings(total, wanted))
        return loaded.series._replace(
            needs=needs and needs._replace(from_command_line=True),
            price_key=price_key and f"--{price_key}",
            ledger=ledger,
        )

    def _loaded(self, wanted: SeriesRequest) -> LoadedSeries:
        found = self.table(wanted)
        for_rows = (
            _identity(wanted, wanted.keys._replace(scope=None)),
            wanted.per_year,
            wanted.balances or bool(found.ledger),
        )
        rows = _once(self._rows, for_rows, lambda: rows_in(found, wanted))
        for_series = (_identity(wanted, wanted.keys), wanted.per_year, wanted.balances)
        return _once(self.loaded, for_series, lambda: (wanted, taken_from(rows, found, wanted)))[1]

    def parts(self, wanted: SeriesRequest) -> list[str]:
        """The values under `split_by`."""
        reading, parts = parts_of(self.table(wanted), wanted)
        if not parts:
            raise Refused(*problems_of(reading, wanted, self.frame))
        return parts

    def split_ledger(self, wanted: SeriesRequest) -> SplitLedger | None:
        """This gives None unless `split_by` names a ledger's securities.

        A ledger that has valuations is split like any other file. So is one with no prices, if every row has a name.
        """

        def split() -> SplitLedger | None:
            names = securities_by_line(self.table(wanted), wanted)
            if not names or (all(names.values()) and not wanted.is_priced):
                return None
            self.series(wanted)
            reading, ledger, _ = self._loaded(wanted)
            assert ledger is not None
            is_valued = ledger.balances or any(row.kind == "value" for row in ledger.rows)
            return None if is_valued else SplitLedger(ledger, names, reading.file)

        return _once(self._split, _identity(wanted, wanted.keys), split)

    def _holding(self, wanted: SeriesRequest, name: str) -> Series:
        wanted = wanted._replace(keys=wanted.keys._replace(holding=None))
        split = self.split_ledger(wanted)
        assert split is not None
        if name:
            return split.holding(name, split.total, wanted)
        whole = self.series(wanted)
        return whole._replace(notes=(*whole.notes, *split.notes()))

    def names_in(self, folder: str) -> list[str]:
        """The data files in a folder. Raises `Unreadable`."""
        return self._files.names_with_suffix(named_from(self._folder, folder), self._roots, self._readers)

    def table(self, wanted: SeriesRequest) -> LocatedTable:
        try:
            return self._find(wanted)
        except Unreadable as error:
            raise Refused(wanted.place("file").problem(f"the file {quoted(wanted.file)} {error}")) from None

    def _find(self, wanted: SeriesRequest) -> LocatedTable:
        def find() -> LocatedTable:
            layout = self._layout(wanted)
            file = self._open(wanted.file, FileSettings(wanted.keys, layout or NO_LAYOUT).keys)
            return found_in(file, wanted, layout, layouts.offered(self._offered_layouts))

        return _once(self._found, _identity(wanted, wanted.keys._replace(scope=None, where={}, part=None)), find)

    def _layout(self, wanted: SeriesRequest) -> Layout | None:
        """The one that the scenario names, if it does."""
        name = wanted.layout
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
                raise Refused(wanted.place("layout").problem(f"the layout {quoted(name)} {error}")) from None
        known = layouts.offered(self._offered_layouts) | {NO_COLUMN: NO_LAYOUT}
        if layouts.key_of(name) not in known:
            cure = suggestion(name, [layout.name for layout in known.values() if layout.name], 20)
            raise Refused(wanted.place("layout").problem(f"{quoted(name)} is no layout, and no .yaml file; {cure}"))
        return known[layouts.key_of(name)]

    def _open(self, name: str, keys: Keys) -> OpenedFile:
        if name in self._program_tables:
            return _once(self._opened, name, lambda: OpenedFile(name, as_workbook_table(self._program_tables[name])))
        path = named_from(self._folder, name)
        target = _once(self._targets, name, lambda: self._files.confined(path, self._roots))

        def read() -> OpenedFile:
            reader = reader_for(target, self._readers)
            plugin = self._readers.plugin_of(target.suffix.lower())
            data = self._files.read(target, limits.DATA_BYTES)
            return opened(display_path(path), data, reader, plugin, keys.sheet, keys.encoding)

        file = _once(self._opened, (target, keys.sheet, keys.encoding), read)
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
    """Where the code page is in doubt, the only one in which the file holds the headers that the scenario names."""
    first, *others = file.table.encodings or [""]
    names = [keys.column or "", *(name for names in keys.columns.values() for name in names)]
    if not others or all(name.isascii() for name in names):
        return None
    data = "\n".join(str(cell) for line in file.lines[:100] for cell in line.cells).encode(first, "replace")
    texts = {page: data.decode(page, "replace") for page in (first, *others)}
    fitting = [page for page, text in texts.items() if all(name.isascii() or name in text for name in names)]
    return fitting[0] if len(fitting) == 1 else None


def _identity(wanted: SeriesRequest, keys: Keys) -> object:
    """Whether a scope is given at all helps to tell a ledger."""
    return (
        wanted.role,
        wanted.file,
        wanted.layout,
        repr(keys._replace(among=())),
        bool(wanted.keys.scope),
        wanted.currency,
        wanted.is_priced,
    )


def _once(kept: dict[object, T], key: object, make: Callable[[], T]) -> T:
    if key not in kept:
        kept[key] = make()
    return kept[key]
