"""All that it takes to reach a scenario's data files."""

from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from ror_eval.base.files import Files, Reader, Table
from ror_eval.base.plugins import Catalog, FromPlugin

if TYPE_CHECKING:
    from ror_eval.datafiles.store import DataFiles


class Access:
    def __init__(
        self,
        files: Files,
        folder: Path,
        roots: Sequence[Path],
        readers: Catalog[Reader],
        layouts: Callable[[], tuple[FromPlugin[object], ...]],
    ) -> None:
        """Paths start from the scenario's `folder`, and must lead into one of the `roots`."""
        self.files, self.folder, self.roots, self.readers, self.layouts = files, folder, roots, readers, layouts
        self.tables: dict[str, Table] = {}
        """The tables that a program gave in place of files, by the names that stand for them."""
        self.proposals: list[Access] = []
        """The access that each of a plan's proposals has been given."""

    def from_folder(self, folder: Path) -> "Access":
        """Give the same access to a file in another folder, from which its paths start."""
        return Access(self.files, folder, self.roots, self.readers, self.layouts)

    def for_proposal(self, folder: Path) -> "Access":
        self.proposals.append(self.from_folder(folder))
        return self.proposals[-1]

    def data_files_in(self, folder: Path) -> list[str]:
        return self.files.names_with_suffix(folder, self.roots, self.readers)

    @cached_property
    def data_files(self) -> "DataFiles":
        """Most scenarios name no data file, and should not wait for the code that reads one to be imported."""
        from ror_eval.datafiles.store import DataFiles

        return DataFiles(self.files, self.folder, self.roots, self.readers, self.layouts, self.tables)
