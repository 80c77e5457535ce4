"""Which root is the IRR, or why none is."""

from collections.abc import Sequence

from ror_eval.arithmetic.exact import Exact, Number
from ror_eval.arithmetic.figures import brief, figure
from ror_eval.arithmetic.libraries import mp
from ror_eval.arithmetic.precision import trusted_bits
from ror_eval.arithmetic.rounding import rounded
from ror_eval.base.result import Result
from ror_eval.base.words import listed
from ror_eval.roots.exponentials import OutOfWork
from ror_eval.roots.flows import WholeFlows
from ror_eval.roots.solve import Root, find_roots

_HIGHEST_PLAUSIBLE = Exact(10)
_LOWEST_PLAUSIBLE = Exact(-9, 10)
_TOO_CLOSE = (
    "NPV has so many roots so close together that the solver's limit of work ends first; compare by npv or mirr"
)
_BORROWING = "money is received first, so this is the cost of a borrowing and lower is better"


def internal_rate(flows: WholeFlows, between: Sequence[Number] | None = None, bits: int | None = None) -> Result:
    """Solve for the IRR, and choose among several roots.

    The roots are good to `bits` bits; by default, to the working precision.
    """
    try:
        roots = find_roots(flows.ticks, flows.amounts, flows.ticks_per_year, bits or mp.prec)
    except OutOfWork:
        return Result.undefined(_TOO_CLOSE)
    rates = tuple(root.rate for root in roots)
    if not roots:
        return Result("undefined", reason=_why_none(flows.amounts), roots=rates)
    credible = (-1, 1) if flows.amounts[0] > 0 else (-1,)
    if between:
        low, high = between
        chosen = [root for root in roots if low <= _comparable(root) <= high]
        if len(chosen) != 1:
            within = f"between {brief(low, 'rate')} and {brief(high, 'rate')}"
            how_many = "more than one" if chosen else "none"
            reason = f"NPV is zero at {_format_rates(rates)}, and {how_many} of these is {within}"
            return Result("ambiguous" if chosen else "undefined", reason=reason, roots=rates)
    else:
        chosen = _plausible_roots(roots)
        if len(chosen) != 1 or (len(roots) > 1 and chosen[0].crossing not in credible):
            reason = (
                f"NPV is zero at {_format_rates(rates)}, so no one rate describes these flows; compare by npv or mirr"
            )
            return Result("ambiguous", reason=reason, roots=rates)

    (root,) = chosen
    notes = []
    if len(roots) > 1:
        other_rates = [other.rate for other in roots if other is not root]
        notes.append(f"NPV is also zero at {_format_rates(other_rates)}")
    if not root.crossing:
        notes.append("NPV touches zero at this rate without changing its sign")
    borrowing = root.crossing == 1 and flows.amounts[0] > 0
    if borrowing:
        notes.append(_BORROWING)
    return Result("ok", root.rate, notes=tuple(notes), roots=rates, borrowing=borrowing)


def _comparable(root: Root) -> Number:
    """Round off the noise in the root's last bits, so that one of exactly 10% lies within a bound of 10%."""
    return rounded(root.rate, trusted_bits() * 3 // 10)


def _plausible_roots(roots: list[Root]) -> list[Root]:
    if len(roots) == 1:
        return roots
    if roots[-1].rate >= 0:
        return [root for root in roots if 0 <= _comparable(root) <= _HIGHEST_PLAUSIBLE]
    return [root for root in roots if _comparable(root) > _LOWEST_PLAUSIBLE]


def _format_rates(rates: Sequence[Number]) -> str:
    """List the rates, with as many places as it takes to tell them apart."""
    shown = [rate for rate in rates[:6] if rate > -0.9999]
    places = 2
    while places < 30 and len({figure(rate, "rate", places) for rate in shown}) < len(shown):
        places += 1
    texts = [figure(rate, "rate", places) if rate > -0.9999 else "just above -100%" for rate in rates]
    return listed(list(dict.fromkeys(texts)))


def _why_none(amounts: list[int]) -> str:
    if not amounts:
        return "the flows cancel, so every rate gives an NPV of zero"
    if min(amounts) > 0:
        return "nothing is paid, so there is no rate of return"
    if max(amounts) < 0:
        return "nothing is received, so there is no rate of return; if something is left, add a closing valuation"
    side = "above" if amounts[0] > 0 else "below"
    return f"NPV never reaches zero: it stays {side} at every rate; compare by npv or mirr"
