"""The rules of a cash flow, for the exact run, a simulation's draws, the cash table and the workbook alike.

An amount here is anything with arithmetic: an exact number, an array of draws, or a term of a spreadsheet's formula.
"""

from typing import Any, NamedTuple, Protocol, Self, TypeVar

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.base.series import DEBT


class Amount(Protocol):
    def __neg__(self) -> Self: ...

    def __radd__(self, other: Any, /) -> Any: ...

    def __pow__(self, other: Any, /) -> Any: ...


A = TypeVar("A", bound=Amount)


class Kind(NamedTuple):
    title: str
    sign: int
    """1 if it comes into the investor's pocket, and -1 if it leaves."""
    scaled_by: str | None
    """The key of a what-if that changes it, if any does."""


FLOWS = {
    "invest": Kind("Invested", -1, "outflows"),
    "withdraw": Kind("Withdrawn", 1, "inflows"),
    "income": Kind("Income", 1, "inflows"),
    "expense": Kind("Expenses", -1, "outflows"),
    "fee": Kind("Fees", -1, "outflows"),
    "tax": Kind("Taxes", -1, "outflows"),
    DEBT: Kind("Debt", 1, None),
}
"""Each is a field of `Event`. `mid_period` moves these, and not the opening and closing values."""
OPENING = "opening"
CLOSING = "closing"
KINDS = {OPENING: Kind("Opening value", -1, "outflows"), **FLOWS, CLOSING: Kind("Closing value", 1, "final")}
AS_FLOW = {OPENING: "invest", CLOSING: "withdraw"}
"""What an opening or a closing value counts as, where it falls inside the span of a sum or a difference."""

_OPPOSITES = {"invest": "withdraw", "withdraw": "invest"}


def in_pocket(kind: str, size: A) -> A:
    """Sign a size as in the investor's pocket: negative where it is paid. An `amount` has its sign already."""
    return size if kind == "amount" or KINDS[kind].sign > 0 else -size


def is_receipt(kind: str) -> bool:
    """Say whether this kind counts among the receipts.

    Debt stands among the payments: what is drawn pays for the outlay, and does not fall when sales do.
    """
    return KINDS[kind].sign > 0 and kind != DEBT


def directed(kind: str, size: A, *, is_negative: bool, is_formula: bool = False) -> tuple[str, A]:
    """Return the kind that a flow counts as, and its size as that.

    An `amount` goes by its sign, and so does a formula under `invest` or `withdraw`. Any other negative flow is a
    refund or a reversal, and stays what it is.
    """
    if kind != "amount" and not (is_formula and kind in _OPPOSITES):
        return kind, size
    if kind == "amount":
        kind = "withdraw"
    if is_negative:
        return _OPPOSITES[kind], -size
    return kind, size


def growth_factor(growth: A, anniversaries: object) -> A:
    """Work out what a recurring row's amounts are multiplied by."""
    factor: A = (1 + growth) ** anniversaries
    return factor


def opening_kind(*, has_value_before: bool, has_value: bool, moves_capital: bool) -> str | None:
    """Say which valuation is the opening value, by what there is at the first time that has anything."""
    if has_value_before:
        return "value_before"
    return "value" if has_value and not moves_capital else None


def mid_period_shift(years: Exact, period: Exact, *, is_from_as_of: bool) -> Exact:
    """Work out how much earlier a flow is discounted from.

    It falls so many `years` after time 0, or after a given `as_of`.
    """
    if is_from_as_of:
        return max(min(years, period), ZERO) / 2
    return min(years, period / 2)
