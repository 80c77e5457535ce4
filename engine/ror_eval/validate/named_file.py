"""A data file as a scenario names it, once its keys are validated."""

from ror_eval.base.document import Path
from ror_eval.base.file_settings import Keys


class NamedFile:
    """A data file and the keys that say how to read it. Under a list of columns, `keys.among` has them."""

    def __init__(self, file: str, layout: str | None, keys: Keys, part: str | None = None) -> None:
        self.file = file
        self.layout = layout
        self.keys = keys
        self._part = part

    @property
    def is_several(self) -> bool:
        """Whether it holds several investments."""
        return self._part is None and bool(self.keys.split_by or self.keys.among)

    @property
    def is_whole(self) -> bool:
        """Whether it is all of a file, and not the share of one investment among several."""
        return not self._part

    def share(self, part: str) -> "NamedFile":
        """Return the share of one investment: that of a value under `split_by`, or of one of the columns."""
        keys = self.keys._replace(column=part) if self.keys.among else self.keys._replace(part=part)
        return NamedFile(self.file, self.layout, keys, part)

    def holding(self, name: str) -> "NamedFile":
        """Return the share of one security in a ledger, or with no name, of them all."""
        return NamedFile(self.file, self.layout, self.keys._replace(holding=name), name)

    def key_at(self, path: Path) -> Path:
        """Return the key by which the file's series is known, if the scenario names it at `path`."""
        return path if self._part is None else (*path, self._part)
