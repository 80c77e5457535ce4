"""`initial`, `final`, the totals and the span, as entries."""

from collections.abc import Sequence
from datetime import date

from ror_eval.arithmetic.exact import ONE, ZERO
from ror_eval.base.document import Path
from ror_eval.base.faults import Fault
from ror_eval.base.series import Entry
from ror_eval.base.times import When, as_year, is_within, label, precedes
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.spacing import require_one_clock
from ror_eval.normalise.history.entries import Pending
from ror_eval.normalise.model.values import Values
from ror_eval.validate.computed import Formula
from ror_eval.validate.fields import Computed
from ror_eval.validate.models import WrittenInvestment

_AT_END = {"final": "value", "income": "income", "expenses": "expense", "fees": "fee", "taxes": "tax"}
SPAN_KEYS = ("years", "months", "start", "end")
KEYS = frozenset(("initial", *_AT_END, *SPAN_KEYS))


def shorthand_beside(
    entries: Sequence[Entry | Pending], model: WrittenInvestment, path: Path, assumed: Assumptions, values: Values
) -> tuple[list[Entry | Pending], list[Entry | Pending]]:
    """Make the shorthand's entries that go before the others, and those that go after them.

    With no span, they fall at the nominal times 0 and 1.
    """
    span = _span(model, path, assumed, values)
    if span is None and entries:
        key = next(key for key in ("initial", *_AT_END) if key in model.model_fields_set)
        raise Fault((*path, key), "beside flows or valuations this needs a span; add years, months, or start and end")
    start, end, end_key = span or (ZERO, ONE, "final")
    has_valuations = any(entry.kind.startswith("value") for entry in entries)
    if model.initial is not None and model.final is None and not has_valuations:
        raise Fault((*path, "initial"), "needs final, the value at the end; write final: 0 if nothing is left")
    if model.initial is None and not entries:
        raise Fault(path, "nothing is paid in; add initial, or flows")

    bounds = [Entry(start, "amount", ZERO, (*path, end_key)), Entry(end, "amount", ZERO, (*path, end_key))]
    if entries and isinstance(entries[0].when, date) and end_key != "end":
        raise Fault((*path, end_key), "the flows or valuations have dates, so give the span as start and end")
    require_one_clock([*bounds, *entries])
    for entry in entries:
        if not is_within(entry.when, start, end):
            raise Fault(entry.where, f"{label(entry.when)} is outside the span, {label(start)} to {label(end)}")

    def make_entry(when: When, kind: str, size: Computed, key: str) -> Entry | Pending:
        if isinstance(size, Formula):
            return Pending(when, kind, size, (*path, key), is_timed=span is not None)
        return Entry(when, kind, size, (*path, key))

    before: list[Entry | Pending] = [*bounds]
    if model.initial is not None:
        before.append(make_entry(start, "value_before", model.initial, "initial"))
    after = []
    for key, kind in _AT_END.items():
        size = getattr(model, key)
        if size is not None:
            after.append(make_entry(end, kind, size, key))
    return before, after


def _span(model: WrittenInvestment, path: Path, assumed: Assumptions, values: Values) -> tuple[When, When, str] | None:
    """Return the start, the end, and the key that gave the end."""
    keys = [key for key in SPAN_KEYS if key in model.model_fields_set]
    if not keys:
        return None
    if keys not in (["years"], ["months"], ["start", "end"]):
        raise Fault((*path, keys[-1]), "give the span in one way: years, or months, or both start and end")
    if model.start is None or model.end is None:
        years = values.optional(model.years) or values.number(model.months or ZERO) / 12
        return ZERO, years * assumed.per_year, keys[0]
    start = as_year(values.time(model.start))
    end = as_year(values.time(model.end))
    if isinstance(start, date) != isinstance(end, date):
        raise Fault((*path, "end"), "start and end must both be dates, or both be numbers")
    if not precedes(start, end):
        raise Fault((*path, "end"), f"{label(end)} must be after the start, {label(start)}")
    return start, end, "end"
