"""Entries whose amounts are still to be worked out. They wait for every time, since `t` counts from the earliest."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact, exact, size_in_bits
from ror_eval.arithmetic.precision import times
from ror_eval.base.document import Path
from ror_eval.base.faults import EndlessGrowthFault, Fault
from ror_eval.base.problems import quoted
from ror_eval.base.series import Entry
from ror_eval.base.times import When
from ror_eval.normalise.model.values import Values
from ror_eval.normalise.rules import directed, growth_factor
from ror_eval.validate.computed import Formula
from ror_eval.validate.fields import Computed

_SIZES = ("invest", "withdraw", "income", "expense", "fee")
"""The kinds that a formula cannot make negative throughout."""


class Pending(NamedTuple):
    when: When
    kind: str
    amount: Computed
    where: Path
    growth: Computed | None = None
    anniversaries: int = 0
    """How often a recurring row has grown by then."""
    is_timed: bool = True

    @property
    def time(self) -> When | None:
        """The time at which its formula is worked out."""
        return self.when if self.is_timed else None


def worked_out(pending: Sequence[Pending], values: Values) -> list[Exact]:
    """The amount of each entry, with its sign."""

    @cache
    def factor(growth: Computed, anniversaries: int, where: Path) -> Exact:
        found = exact(times(growth_factor(values.number(growth), anniversaries), 1))
        if abs(size_in_bits(found)) > 3.33 * limits.EXPONENT:
            raise Fault(where, f"growth takes the amounts past the limit of an exponent of {limits.EXPONENT}")
        return found

    def amount(each: Pending) -> Exact:
        size = values.number(each.amount, each.time)
        return size if each.growth is None else size * factor(each.growth, each.anniversaries, each.where)

    return list(map(amount, pending))


def as_entries(pending: Sequence[Pending], amounts: Sequence[Exact]) -> Iterator[Entry]:
    for each, amount in zip(pending, amounts):
        kind = each.kind
        if kind != "amount":  # It stays one, since the timeline says whether any was positive.
            kind, amount = directed(kind, amount, is_negative=amount.numerator < 0, is_formula=True)
        yield Entry(each.when, kind, amount, each.where)


def perpetuity_notes(pending: Sequence[Pending], values: Values) -> list[str]:
    """In the base case, endless growth is refused, except under `amount`, where the sign may be meant."""
    notes = []
    for entry in pending:
        try:
            values.number(entry.amount, entry.time)
        except EndlessGrowthFault:
            if entry.kind != "amount" or not isinstance(entry.amount, Formula):
                raise
            text = quoted(entry.amount.text)
            notes.append(f"{text} has growth above the rate; if it is a perpetuity, it has no value")
    if notes:
        values.model.allow_endless_growth()
    return list(dict.fromkeys(notes))


def require_right_signs(pending: Sequence[Pending], amounts: Sequence[Exact]) -> None:
    sizes = [
        (e.amount, size) for e, size in zip(pending, amounts) if e.kind in _SIZES and isinstance(e.amount, Formula)
    ]
    positive = {formula for formula, size in sizes if size.numerator > 0}
    for formula, size in sizes:
        if size.numerator < 0 and formula not in positive:
            raise Fault(
                formula.path,
                f"{quoted(formula.text)} is negative and never positive, though the key says which way the money "
                "goes; turn its sign round, or write it under amount, where negative is paid",
            )
