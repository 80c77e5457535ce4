"""Calls into plugins, so that a faulty one spoils only its own part."""

import sys
import traceback
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar, TypeVarTuple

from ror_eval.arithmetic.libraries import mp
from ror_eval.base.words import printable

T = TypeVar("T")
Arguments = TypeVarTuple("Arguments")

show_tracebacks: ContextVar[bool] = ContextVar("show_tracebacks", default=False)


class PluginFault(Exception):
    """A plugin failed, or broke the hook contract. The message names it."""


def described(error: BaseException) -> str:
    """The exception in one line. Its traceback goes to standard error if that was asked for."""
    if show_tracebacks.get():
        traceback.print_exception(error)
    try:
        detail = printable(str(error))[:300]
    except Exception:
        detail = ""
    text = f"called sys.exit({detail})" if isinstance(error, SystemExit) else f"{type(error).__name__}: {detail}"
    return text.removesuffix(": ") + ("" if show_tracebacks.get() else " (--traceback shows where)")


def call(
    plugin: str,
    function: Callable[[*Arguments], T],
    *arguments: *Arguments,
    passing: type[Exception] | tuple[type[Exception], ...] = (),
) -> T:
    """Prints go to standard error, and mpmath's precision is put back. Exceptions but `passing` become a fault."""
    stdout, sys.stdout, precision = sys.stdout, sys.stderr, mp.prec
    try:
        return function(*arguments)
    except (KeyboardInterrupt, PluginFault):
        raise
    except BaseException as error:
        if isinstance(error, passing):
            raise
        raise PluginFault(f"the plugin {plugin} failed: {described(error)}") from error
    finally:
        sys.stdout = stdout
        if mp.prec != precision:
            mp.prec = precision
