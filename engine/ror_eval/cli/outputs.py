"""Report files: written whole or not at all, and never over an input."""

import os
from argparse import Namespace
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from ror_eval.base.problems import UsageError
from ror_eval.base.words import listed
from ror_eval.cli import console
from ror_eval.pipeline import Pipeline
from ror_eval.render.format import Medium

T = TypeVar("T")


def chosen_by_extension(output: Path, by_extension: Mapping[str, T]) -> T:
    """Choose the format of an output by its extension. Refuse an unknown one, and what is no regular file."""
    if output.suffix.lower() not in by_extension:
        raise UsageError(f"the format of {output} is unknown; end its name in {listed(list(by_extension), 'or', 20)}")
    if os.path.exists(output) and not os.path.isfile(output):
        raise UsageError(f"{output} is not a regular file; name a file to write")
    return by_extension[output.suffix.lower()]


def medium_for(output: Path | None, options: Namespace) -> Medium:
    """Describe where a report goes: to a file, or with None to standard output."""
    medium = Medium() if output else console.medium()
    if options.max_length is None:
        return medium
    return replace(medium, max_length=options.max_length)


def refuse_inputs(outputs: Collection[Path], scenarios: Iterable[Path], options: Namespace, pipeline: Pipeline) -> None:
    """Refuse an output that is one of the scenarios, a file that one of them uses, or a file that a flag names."""
    if not outputs:
        return
    inputs = [Path(plugin) for plugin in options.plugin]
    if prices := getattr(options, "prices", None):
        inputs += [Path(prices), *Path(prices).glob("*")]
    for scenario in scenarios:
        inputs += pipeline.files_used_by(scenario).files
    identities = set(map(_identity, inputs))
    for output in outputs:
        if _identity(output) in identities:
            raise UsageError(f"{output} is an input of this run; write the report somewhere else")


def _identity(path: Path) -> object:
    """Give what all the names of one file share, through symlinks, hard links and letter case."""
    try:
        status = path.stat()
    except OSError:
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def write_whole(output: Path, content: str | bytes) -> None:
    """Write the file atomically, through a temporary file beside it. An existing file keeps its permissions."""
    if not isinstance(content, bytes):
        content = content.encode("utf-8", "backslashreplace")
    target = Path(os.path.realpath(output))
    partial = target.with_name(f".{target.name[:100]}.{os.getpid()}.partial")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as stream:
            stream.write(content)
        if target.exists():
            partial.chmod(target.stat().st_mode)
        partial.replace(target)
    except OSError as error:
        raise UsageError(f"{output} cannot be written: {(error.strerror or 'unknown cause').lower()}") from None
    finally:
        with suppress(OSError):
            partial.unlink()
