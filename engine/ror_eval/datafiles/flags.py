"""What the command line says an account is worth, where its data file is given with no scenario."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ror_eval.base.document import Node
from ror_eval.base.problems import UsageError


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
