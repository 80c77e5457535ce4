"""Layouts: read from YAML, offered by plugins, and recognised in a file."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path

from ror_eval.base.document import Document
from ror_eval.base.file_settings import FileSettings, Keys, Layout
from ror_eval.base.plugins import FromPlugin, PluginFault, call
from ror_eval.base.problems import Refused
from ror_eval.datafiles.ledger.row_kinds import kind_texts
from ror_eval.datafiles.ledger.vocabulary import Vocabulary
from ror_eval.datafiles.tables.cells import mostly
from ror_eval.datafiles.tables.finder import first_matches, matching
from ror_eval.datafiles.tables.headers import words
from ror_eval.datafiles.tables.sheet import Sheet
from ror_eval.read.python_data import read_python
from ror_eval.read.yaml_text import read_yaml
from ror_eval.validate.data_file import validated_layout

_MOST_COMMON_HEADERS = 5
"""A layout with no more usual headers than this could be any broker's."""


def key_of(name: str) -> str:
    """Reduce a layout's name to a key, so that `Trading 212` may be written `trading212`."""
    return words(name).replace(" ", "")


@lru_cache(maxsize=1)
def plugin_layouts(ask: Callable[[], tuple[FromPlugin[object], ...]]) -> dict[str, Layout]:
    """Load the plugins' layouts. A faulty one stops the reading, since without it its files could be misread."""
    layouts: dict[str, Layout] = {}
    for plugin, source in ask():
        try:
            layout = call(plugin, _from_plugin, source, passing=Refused)
        except Refused as refused:
            raise PluginFault(f"the plugin {plugin} offers a faulty layout: {refused.problems[0]}") from None
        if layouts.setdefault(key_of(layout.name), layout) is not layout:
            raise PluginFault(f"the plugin {plugin} offers a second layout called {layout.name}; rename it")
    return layouts


def _from_plugin(source: object) -> Layout:
    if isinstance(source, Mapping):
        return validated_layout(Document("layout", read_python(source).data))
    path = Path(str(source))
    return from_yaml(path.name, path.read_bytes())


@lru_cache(maxsize=64)
def from_yaml(file: str, data: bytes) -> Layout:
    return validated_layout(read_yaml(file, data))


def has_headers(sheet: Sheet, layout: Layout) -> bool:
    return bool(sheet.headers) and all(matching(sheet, header) for header in layout.headers)


def recognise_layouts(sheets: Sequence[Sheet], layouts: Mapping[str, Layout]) -> list[Layout]:
    """Return the layouts that name the most headers, among those that fit any of the tables."""
    fitting = [layout for layout in layouts.values() if any(_fits(sheet, layout) for sheet in sheets)]
    most = max((len(layout.headers) for layout in fitting), default=0)
    return [layout for layout in fitting if len(layout.headers) == most]


def _fits(sheet: Sheet, layout: Layout) -> bool:
    """Tell whether a table is in a layout. If a few usual headers are all that it names, its words must show too."""
    if not has_headers(sheet, layout):
        return False
    are_usual = all(sheet.meanings[matching(sheet, header)[0]][0] for header in layout.headers)
    if not are_usual or len(layout.headers) > _MOST_COMMON_HEADERS or not layout.keys.kinds:
        return True
    columns = first_matches(sheet, layout.keys.columns.get("kind", ()))
    if not columns:
        columns = sheet.headed("kind")[:1]
    with_layout = Vocabulary(FileSettings(Keys(), layout))
    usual = Vocabulary(FileSettings(Keys()))
    texts = list(filter(None, kind_texts(sheet, columns)))
    has_its_words = any(with_layout.meaning(text) and not usual.meaning(text) for text in texts)
    return has_its_words and mostly(lambda text: with_layout.meaning(text) is not None, texts)
