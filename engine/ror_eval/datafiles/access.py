"""All that it takes to reach a scenario's data files, and what the command line says about one that is given alone."""

import os
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ror_eval.base.document import Node
from ror_eval.base.files import Files, Reader, Table
from ror_eval.base.plugins import Catalog, FromPlugin
from ror_eval.base.problems import UsageError

if TYPE_CHECKING:
    from ror_eval.datafiles.store import DataFiles


class ValuationFlags(NamedTuple):
    values: Sequence[tuple[str, str]] = ()
    """Each `--value` has a time, and what the whole account was then worth."""
    prices: str = ""
    """`--prices` names a file or a folder, or is `trades`."""

    def prices_key(self, folder: Path) -> Node:
        """This is what a scenario in `folder` would write under `prices`."""
        if self.prices == "trades":
            return self.prices
        key = "folder" if os.path.isdir(self.prices) else "file"
        return {key: Path(os.path.relpath(self.prices, folder)).as_posix()}

    def misuse(self) -> UsageError:
        """This error says that the flags were given with a scenario, or with several files."""
        flag, key = ("--value", "valuations") if self.values else ("--prices", "prices")
        return UsageError(f"{flag} is for one data file given alone; in a scenario, write it under {key}")


NO_FLAGS = ValuationFlags()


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
