"""What a metric returns: an answer or a reason."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

from ror_eval.arithmetic.exact import Number, Operand, number
from ror_eval.arithmetic.rounding import significant

Status: TypeAlias = Literal["ok", "ambiguous", "undefined", "not_applicable", "error"]


@dataclass(frozen=True, repr=False)
class Result:
    """A metric's value, or the reason why it has none.

    Make one with `of`, `not_applicable`, `undefined` or `ambiguous`.
    """

    status: Status
    value: Number | None = None
    """A finite number when `status` is `ok`, and None otherwise."""
    reason: str | None = None
    notes: tuple[str, ...] = ()
    roots: tuple[Number, ...] | None = None
    """Every root in ascending order, for a rate that was solved for."""
    total: Number | None = None
    """The return over the span itself, for a rate that was annualised from under a year."""
    borrowing: bool = False
    """Whether the rate is the cost of money received first, so that lower is better."""
    span_note: str | None = None
    """The one of `notes` that says that the rate is annualised from under a year."""

    @classmethod
    def of(cls, value: Operand, *notes: str) -> "Result":
        return cls("ok", number(value), notes=notes)

    @classmethod
    def not_applicable(cls, reason: str) -> "Result":
        """Make the result for when an input is missing."""
        return cls("not_applicable", reason=reason)

    @classmethod
    def undefined(cls, reason: str) -> "Result":
        """Make the result for when the inputs are there, but no value exists."""
        return cls("undefined", reason=reason)

    @classmethod
    def ambiguous(cls, reason: str) -> "Result":
        """Make the result for when several values exist, and none has the best claim."""
        return cls("ambiguous", reason=reason)

    @property
    def ok(self) -> bool:
        return self.status == "ok"

    def noting(self, *notes: str) -> "Result":
        """Return this result with more notes. A note is never repeated."""
        if not notes:
            return self
        return replace(self, notes=tuple(dict.fromkeys(self.notes + notes)))

    def __repr__(self) -> str:
        parts: list[str] = [self.status]
        if self.value is None:
            parts.append(repr(self.reason))
        else:
            parts.append(str(significant(self.value, 15)))
        if self.roots and (len(self.roots) > 1 or not self.ok):
            roots = ", ".join(str(significant(root, 15)) for root in self.roots)
            parts.append(f"roots=[{roots}]")
        if self.notes:
            parts.append(f"notes={self.notes!r}")
        return f"Result({', '.join(parts)})"


class NoValue(Exception):
    """An exception that ends a metric early with `result`.

    `Context` raises it when an input is missing; a helper may raise it too.
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result.reason)
        self.result = result
