"""Standard output and standard error."""

import codecs
import os
import sys
from collections.abc import Iterable

from ror_eval.plugin.spec import Medium
from ror_eval.problems import Problem, UsageError
from ror_eval.words import inert, plain

_WIDEST = 160


def reserve_stdout() -> None:
    """Keep standard output for the report. What a plugin's C code or subprocess writes to it goes to standard error."""
    if id(sys.stdout) != id(sys.__stdout__) or not (sys.stdout and sys.stderr):
        return
    sys.stdout.flush()
    sys.stdout = open(os.dup(1), "w", encoding=sys.stdout.encoding)  # noqa: SIM115
    os.dup2(2, 1)


def medium() -> Medium:
    """Off a terminal the width is fixed, so that the same input gives the same bytes."""
    encoding = codecs.lookup(sys.stdout.encoding or "utf-8").name
    if not sys.stdout.isatty():
        return Medium(encoding=encoding)
    columns = os.environ.get("COLUMNS", "")
    width = int(columns) if columns.isdigit() else os.get_terminal_size(sys.stdout.fileno()).columns
    colour = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return Medium(width=min(width or Medium.width, _WIDEST), colour=colour, encoding=encoding)


def write(text: str, *, encoding: str = "utf-8") -> None:
    """In `encoding` whatever the console's is, and with no change to line ends."""
    try:
        sys.stdout.flush()
        if not hasattr(sys.stdout, "buffer"):
            sys.stdout.write(text)
            return
        data = memoryview(text.encode(encoding, "backslashreplace"))
        while data:  # An unbuffered stream may take only a part.
            data = data[sys.stdout.buffer.write(data) :]
        sys.stdout.buffer.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise UsageError(f"standard output cannot be written: {error.strerror}") from None


def complain(message: str) -> None:
    print(inert(f"ror-eval: {plain(message)}"), file=sys.stderr)


def report_problems(problems: Iterable[Problem]) -> None:
    for problem in problems:
        print(inert(str(problem)), file=sys.stderr)
