"""The keys that say how to read a data file, once they are validated."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

from ror_eval.arithmetic.exact import Exact

NO_COLUMN = "none"
"""In `columns`, it says that the file has no such column, whatever a header suggests."""
QUANTITY = "{quantity}"
"""In a word of `kinds`, it stands for the number that is the row's quantity."""
POSITIVE = "{positive}"
NEGATIVE = "{negative}"

KindSetting: TypeAlias = str | Mapping[str, str]
"""A kind; or for a word that means several, the kind under each condition on a row. The first that holds counts.

A condition is `QUANTITY`, the sign of the amount, or a pattern for the row's description.
"""


class Keys(NamedTuple):
    """The keys that a scenario or a layout gives for one data file."""

    column: str | None = None
    columns: Mapping[str, tuple[str, ...]] = MappingProxyType({})
    row: str | None = None
    table: str | None = None
    sheet: str | None = None
    where: Mapping[str, tuple[str, ...]] = MappingProxyType({})
    kinds: Mapping[str, KindSetting] = MappingProxyType({})
    scope: str | None = None
    amounts: str | Mapping[str, str] | None = None
    multiplier: Exact | Mapping[str, Exact] | None = None
    deposits: str | None = None
    dates: str | None = None
    decimal: str | None = None
    unit: str | None = None
    encoding: str | None = None
    split_by: str | None = None
    part: str | None = None
    """The value under `split_by` whose rows are kept."""
    holding: str | None = None
    """In place of `part`, where `split_by` names the security. It is empty for the total of all the holdings."""
    among: tuple[str, ...] = ()
    """The list of which `column` is one."""

    def amounts_of(self, kind: str) -> str | None:
        """Return `net` or `gross` for a kind of row, or None if the keys do not say."""
        if self.amounts is None or isinstance(self.amounts, str):
            return self.amounts
        return self.amounts.get(kind) or self.amounts.get("*")

    def column_names(self) -> list[str]:
        """Return every header that `column` and `columns` name."""
        names = [self.column] if self.column else []
        for field_names in self.columns.values():
            names += field_names
        return names

    def given(self) -> dict[str, object]:
        """Return the keys that are set, by name."""
        return {name: value for name, value in self._asdict().items() if value}


class Layout(NamedTuple):
    """The keys for one broker's or bank's export, and the headers by which it is recognised."""

    name: str
    headers: tuple[str, ...]
    keys: Keys


NO_LAYOUT = Layout("", (), Keys())


class FileSettings(NamedTuple):
    """All that is said about a file: the scenario's own keys, over those of its layout."""

    own: Keys
    layout: Layout = NO_LAYOUT

    @property
    def keys(self) -> Keys:
        """Merge the keys into those in force. The entries of `columns`, `where` and `kinds` override one by one."""
        scenario = self.own
        layout = self.layout.keys
        merged = Keys._make(value or fallback for value, fallback in zip(scenario, layout))
        return merged._replace(
            columns={**layout.columns, **scenario.columns},
            where={**layout.where, **scenario.where},
            kinds={**layout.kinds, **scenario.kinds},
        )
