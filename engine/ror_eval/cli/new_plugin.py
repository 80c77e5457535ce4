"""`ror-eval new-plugin NAME`"""

import os
import re
import shlex
import shutil
from argparse import Namespace
from pathlib import Path

from jinja2 import Environment, PackageLoader

from ror_eval.base.problems import UsageError, quoted
from ror_eval.base.words import printable
from ror_eval.cli import console


def command(options: Namespace) -> int:
    folder = Path(options.name)
    prefix = re.sub("[-_.]+", "_", folder.name.lower()).removeprefix("ror_eval_")
    if not re.fullmatch("[a-z]([a-z0-9_]*[a-z0-9])?", prefix) or prefix in ("ror_eval", "plugins"):
        raise UsageError(f"{quoted(folder.name)} cannot name a plugin; use letters, digits and hyphens, such as acme")
    if os.path.lexists(folder):
        raise UsageError(f"{folder} exists already, and is left as it is; give another name")
    module = f"ror_eval_{prefix}"
    templates = Environment(loader=PackageLoader("ror_eval.cli"), keep_trailing_newline=True)
    template_by_file = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"{module}.py": "plugin.py",
        f"test_{module}.py": "test.py",
    }
    try:
        folder.mkdir(parents=True)
        for name, template in template_by_file.items():
            text = templates.get_template(f"{template}.jinja").render(name=folder.name, module=module, prefix=prefix)
            (folder / name).write_text(text, "utf-8")
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise UsageError(f"{folder} cannot be written: {(error.strerror or 'unknown cause').lower()}") from None
    lines = [
        f"Wrote {folder}, with the metric {prefix}.largest_outlay. Next:",
        f"cd {shlex.quote(str(folder))}",
        'pip install -e ".[test]"',
        "pytest",
        "ror-eval metrics",
    ]
    console.write("\n  ".join(map(printable, lines)) + "\n")
    return 0
