"""Whether a ledger's flows are the whole story."""

from collections.abc import Sequence
from datetime import date

from ror_eval.base.series import VALUE_KINDS, Entry, MissingValuations
from ror_eval.base.times import label
from ror_eval.normalise.calendar.clock import require_one_clock


def lacking(needs: MissingValuations, entries: Sequence[Entry], price_key: str) -> str | None:
    """Why a ledger's investment has no return yet, or None once it has the valuations that it needs."""
    if entries:
        require_one_clock(entries)
    flows = [entry.when for entry in entries if entry.kind not in VALUE_KINDS and entry.amount]
    values = sorted((entry.when, entry.kind == "value") for entry in entries if entry.kind in VALUE_KINDS)
    if flows:
        first, last = min(flows), max(flows)
        is_opened = bool(values) and values[0] <= (first, False)
        is_closed = bool(values) and values[-1] >= (last, False) and values[-1] > (first, False)
        opening, closing = (
            f"an opening valuation before {label(first)}",
            f"a closing valuation on or after {label(last)}",
        )
    else:
        is_opened = is_closed = len(values) > 1
        opening, closing = "an opening valuation", "a closing valuation"

    reasons, wanted = [], []
    if needs.opening and not is_opened:
        reasons.append(needs.opening)
        wanted.append(f"{opening} (0 if nothing was there)")
    if not is_closed and (needs.closing or wanted):
        reasons += [needs.closing] if needs.closing else []
        wanted.append(closing if needs.closing else f"{closing} (0 if nothing is left)")
    if not wanted:
        return None
    is_dated = all(isinstance(entry.when, date) for entry in entries[:1])
    how = f"with --value {'DATE' if is_dated else 'TIME'}=AMOUNT" if needs.from_command_line else "under valuations"
    instead = f", or give {price_key}" if price_key and not needs.opening and is_dated else ""
    return f"{needs.file} {', and '.join(reasons)}; give {' and '.join(wanted)}, {how}{instead}"
