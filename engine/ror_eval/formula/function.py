"""The record by which a plugin adds a function to formulas."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass

from ror_eval.arithmetic.exact import Operand

SPECIAL_FORMS = {"if": ("test", "then", "else"), "sum": ("line", "from", "to")}
"""The language's own, with their arguments, which are not all worked out first."""


@dataclass(frozen=True, kw_only=True)
class Function:
    name: str
    """Formulas may write it in any letter case. A published plugin writes `prefix_name`."""
    compute: Callable[..., Operand]
    """This takes numbers and gives one.

    Its signature says how many it takes, and a `ValueError` says why there is none.
    """
    over_draws: Callable[..., object] | None = None
    """This does the same on a simulation's numpy arrays, and gives NaN where `compute` should be asked."""
    spreadsheet: str | None = None
    """A workbook calls the spreadsheet function of this name, with the same arguments. Without one, it holds values."""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.isidentifier() or self.name.lower() in SPECIAL_FORMS:
            raise ValueError(f"a function's name is a word such as acme_tariff, not {self.name!r}")
        if self.spreadsheet is not None and not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_.]*", self.spreadsheet):
            raise ValueError(f"spreadsheet is the name of a function, such as NPV, not {self.spreadsheet!r}")
        inspect.signature(self.compute)


def wrong_count(function: Function, count: int) -> str | None:
    """Return how the function is written, if it does not take `count` arguments. Return None if it does."""
    signature = inspect.signature(function.compute)
    try:
        signature.bind(*range(count))
    except TypeError:
        parameters = ", ".join(map(_format_parameter, signature.parameters.values()))
        return f"{function.name}({parameters})"
    return None


def _format_parameter(parameter: inspect.Parameter) -> str:
    if parameter.kind is parameter.VAR_POSITIONAL:
        return "..."
    if parameter.default is parameter.empty:
        return parameter.name
    return f"[{parameter.name}]"
