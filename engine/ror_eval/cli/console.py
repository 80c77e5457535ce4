"""Standard output and standard error."""

import codecs
import io
import os
import shutil
import sys
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING

from ror_eval.base.problems import Problem, UsageError
from ror_eval.base.words import printable, without_ci_commands
from ror_eval.render.format import Medium

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

_MAX_WIDTH = 160


class _ErrorIgnoringFile(io.FileIO):
    """A file that ignores errors in writing.

    Standard error holds only copies and remarks, so a full disk or a closed pipe there must stop nothing.
    """

    def write(self, data: "ReadableBuffer", /) -> int:
        try:
            return super().write(data)
        except OSError:
            return memoryview(data).nbytes


def take_over_streams() -> None:
    """Keep standard output for the report. What a plugin's C code or subprocess writes to it goes to standard error."""
    if id(sys.stdout) != id(sys.__stdout__):
        return
    if None in (sys.stdout, sys.stderr):
        _open_closed_streams()
    if not sys.stderr.isatty():
        raw = _ErrorIgnoringFile(2, "w", closefd=False)
        sys.stderr = io.TextIOWrapper(raw, sys.stderr.encoding, "backslashreplace", write_through=True)
    if sys.stdout.isatty():
        _terminal_width()  # Windows can only tell it while the console is descriptor 1.
    sys.stdout.flush()
    sys.stdout = open(os.dup(1), "w", encoding=sys.stdout.encoding)  # noqa: SIM115
    os.dup2(2, 1)


def _open_closed_streams() -> None:
    """Open any closed standard stream onto the null device.

    Otherwise the next file to be opened would take a standard descriptor.
    """
    descriptor = os.open(os.devnull, os.O_RDWR)
    while descriptor <= 2:
        os.set_inheritable(descriptor, True)
        descriptor = os.open(os.devnull, os.O_RDWR)
    os.close(descriptor)
    sys.stdout = sys.stdout or open(1, "w", encoding="utf-8", closefd=False)  # noqa: SIM115
    sys.stderr = sys.stderr or open(2, "w", encoding="utf-8", closefd=False)  # noqa: SIM115


@cache
def _terminal_width() -> int:
    return shutil.get_terminal_size((Medium.width, 0)).columns


def medium() -> Medium:
    """Describe standard output: its width, colour and encoding.

    Off a terminal the width is fixed, so that the same input gives the same bytes.
    """
    encoding = codecs.lookup(sys.stdout.encoding or "utf-8").name
    if not sys.stdout.isatty():
        return Medium(encoding=encoding)
    colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return Medium(width=min(_terminal_width(), _MAX_WIDTH), colour=colour, encoding=encoding)


def write(text: str, *, encoding: str = "utf-8") -> None:
    """Write in `encoding`, whatever the console's is, and with no change to line ends."""
    if hasattr(sys.stdout, "buffer"):
        _write_to_buffer(text.encode(encoding, "backslashreplace"))
    else:
        sys.stdout.write(text)


def write_bytes(data: bytes) -> None:
    if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        raise UsageError("this format is not text; write it to a file with -o")
    _write_to_buffer(data)


def _write_to_buffer(data: bytes) -> None:
    try:
        sys.stdout.flush()
        rest = memoryview(data)
        while rest:  # An unbuffered stream may take only a part.
            count = sys.stdout.buffer.write(rest)
            rest = rest[count:]
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise UsageError(f"standard output cannot be written: {error.strerror}") from None


def complain(message: str) -> None:
    """Print a message of the command's own on standard error."""
    print(without_ci_commands(f"ror-eval: {printable(message)}"), file=sys.stderr)


def streams_meet() -> bool:
    """Say whether standard output and standard error go to one terminal, pipe or file."""
    try:
        if sys.stdout.isatty() and sys.stderr.isatty():
            return True
        return os.name == "posix" and os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, ValueError):  # A program has put its own streams in their place.
        return False


def report_problems(problems: Iterable[Problem]) -> None:
    for problem in problems:
        print(without_ci_commands(str(problem)), file=sys.stderr)
