"""`ror-eval init [FILE]`"""

import os
import shlex
from argparse import Namespace
from importlib.resources import files
from pathlib import Path

from ror_eval.base.files import YAML_SUFFIXES
from ror_eval.base.problems import UsageError
from ror_eval.base.words import printable
from ror_eval.cli import console
from ror_eval.cli.outputs import write_whole


def command(options: Namespace) -> int:
    path = Path(options.file)
    if os.path.lexists(path):
        raise UsageError(f"{path} exists already, and is left as it is; give another name")
    if path.suffix.lower() not in YAML_SUFFIXES:
        raise UsageError(f"a scenario's name ends in .yaml or .yml; try {path.with_suffix('.yaml')}")
    template = files("ror_eval.cli").joinpath("templates/scenario.yaml")
    write_whole(path, template.read_text("utf-8"))
    console.write(printable(f"Wrote {path}. Run it with: ror-eval {shlex.quote(str(path))}") + "\n")
    return 0
