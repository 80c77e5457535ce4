"""A sum of investments. A part's opening value comes in at its own date, and its closing value goes out at its own."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date
from itertools import chain
from typing import NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact, exact_sum
from ror_eval.arithmetic.figures import brief
from ror_eval.base.currencies import agree
from ror_eval.base.result import Result
from ror_eval.base.times import When, dates_in, is_within, label, numbers_in, precedes
from ror_eval.base.transit import Transit, in_transit, paired
from ror_eval.base.words import listed
from ror_eval.normalise.accounts.window import DAYS_NEAR, Cutter
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar import day_counts
from ror_eval.normalise.history.events import put_in
from ror_eval.normalise.history.timeline_builder import History
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.rules import FLOWS
from ror_eval.normalise.timeline import Event, Timeline, when_of, with_cash


class _Part(NamedTuple):
    """One of the investments that are added up."""

    name: str
    timeline: Timeline
    first: When
    last: When
    """After this, the part holds nothing: its last valuation, or else its last flow."""
    cutter: Cutter | None
    """Only a dated account that has valuations has one."""
    is_fund: bool


class _Move(NamedTuple):
    """A deposit into a part, or a withdrawal from it."""

    part: _Part
    day: date
    amount: Exact


def pooled(investments: Sequence[Investment], assumed: Assumptions, home: str) -> History:
    """Add the investments up into one history. Raise `ValueError` for parts that can never be added up."""
    for investment in investments:
        if investment.lacks:
            reason = f"for {investment.name}, {investment.lacks.reason}"
            return History(None, (), Result(investment.lacks.status, reason=reason))
    parts = [_make_part(investment, investments[0], assumed) for investment in investments]
    currencies = {investment.name: investment.currency or home for investment in investments}
    currency = max(currencies.values(), key=len)
    if not all(agree(other, currency) for other in currencies.values()):
        described = listed([f"{name} in {code}" for name, code in currencies.items() if code])
        reason = f"its parts are in several currencies, {described}; add exchange_rates"
        return History(None, (), Result.undefined(reason))
    transfers = _transfers(parts)
    timeline, borrowed = _pooled_timeline(parts, transfers, assumed)
    early = [part for part in parts if part.timeline.closing and part.last != timeline.end.when]
    ended = [f"{part.name} is last valued at {label(part.last)}" for part in early]
    notes = []
    if ended:
        verb = "leave" if len(ended) > 1 else "leaves"
        notes.append(f"{listed(ended, most=3)}, and {verb} the sum then")
    if transfers:
        moved = listed([f"{brief(transfer.amount)} at {transfer.left}" for transfer in sorted(transfers)], most=3)
        notes.append(f"money that moved between its parts is no flow of the sum: {moved}")
    if borrowed:
        days = listed(list(map(label, borrowed)), most=3)
        notes.append(f"at {days}, a part with no valuation counts at one from within a week")
    if home and agree(currency, home):
        currency = ""
    return History(timeline, tuple(notes), currency=currency)


def _make_part(investment: Investment, first: Investment, assumed: Assumptions) -> _Part:
    name = investment.name
    timeline = investment.timeline
    if timeline is None or timeline.returns:
        raise ValueError(f"{name} has no amounts to add up; give it flows or valuations, or blend benchmarks instead")
    if not timeline.timed:
        raise ValueError(f"{name} has no span; give it years, months, or start and end")
    if first.timeline and timeline.dated != first.timeline.dated:
        raise ValueError(f"only one of {name} and {first.name} has dates; use dates in both, or numbers in both")
    if not timeline.dated and investment.assumptions.per_year != assumed.per_year:
        raise ValueError(f"{name} has another period than the sum; give them the same")
    cutter = None
    if timeline.dated and timeline.closing is not None:
        cutter = Cutter(timeline, assumed.day_count)
    last = when_of(timeline.closing_event or timeline.end)
    return _Part(name, timeline, when_of(timeline.start), last, cutter, investment.is_fund)


def _transfers(parts: Sequence[_Part]) -> list[Transit]:
    """Pair each withdrawal from one account with the same amount into another. A private fund's flows stay gross."""
    withdrawals = []
    deposits = []
    for part in parts:
        if not part.cutter or part.is_fund:
            continue
        for event, day in zip(part.timeline.events, part.cutter.days):
            if event.withdraw > 0:
                withdrawals.append(_Move(part, day, event.withdraw))
            if event.invest > 0:
                deposits.append(_Move(part, day, event.invest))

    def belong(out: _Move, back: _Move) -> bool:
        return out.part is not back.part and (out.day <= back.day or precedes(out.part.first, back.day))

    pairs = paired(withdrawals, deposits, lambda move: move.day, lambda move: move.amount, belong)
    return [Transit(out.day, back.day, out.amount) for out, back in pairs]


def _pooled_timeline(
    parts: Sequence[_Part], transfers: Sequence[Transit], assumed: Assumptions
) -> tuple[Timeline, list[When]]:
    """Build the sum's timeline, and list the dates at which some part's valuation was taken from near by."""
    events_at: dict[When, list[tuple[_Part, Event]]] = {}
    for part in parts:
        for event in part.timeline.events:
            events_at.setdefault(when_of(event), []).append((part, event))
    whens = sorted(events_at)
    closings = [part.last for part in parts if part.timeline.closing is not None]
    # A part that has been closed may still pay out, as any investment may after a valuation of 0.
    are_all_closed = all(part.timeline.closing == 0 for part in parts)
    closing_time = None
    if closings:
        closing_time = max(closings) if are_all_closed else whens[-1]

    valuer = _Valuer(parts, events_at, closing_time)
    events = []
    early_closings = []
    for time, when in zip(_years_to(whens, parts, assumed), whens):
        present = [(part, event) for part, event in events_at[when] if not precedes(part.last, when)]
        flows = {kind: exact_sum(getattr(event, kind) for _, event in events_at[when]) for kind in FLOWS}
        coming = exact_sum(part.timeline.opening for part, _ in present if part.first == when != whens[0])
        going = exact_sum(part.timeline.closing or ZERO for part, _ in present if part.last == when != closing_time)
        flows["invest"] += coming - exact_sum(transfer.amount for transfer in transfers if transfer.arrived == when)
        flows["withdraw"] += going - exact_sum(transfer.amount for transfer in transfers if transfer.left == when)
        event = with_cash(Event(time, when, **flows))
        worth = valuer.worth_at(when, is_edge=bool(coming or going) or when == closing_time)
        if worth:
            before = worth[0] - coming
            after = worth[1] - going
            if isinstance(when, date) and transfers:
                before += in_transit(transfers, when, is_before=True)
                after += in_transit(transfers, when)
            has_before = any(part_event.value_before is not None for _, part_event in present)
            has_after = not has_before or any(part_event.value is not None for _, part_event in present)
            event = event._replace(value_before=before if has_before else None, value=after if has_after else None)
        if going:
            early_closings.append((when, going))
        events.append(event)
    nested_closings: list[tuple[When, Exact]] = []
    for part in parts:
        nested_closings += part.timeline._early_closings
    closing = None
    if closings:
        closing = exact_sum(part.timeline.closing or ZERO for part in parts if part.last == closing_time)
    timeline = Timeline(
        tuple(events),
        opening=exact_sum(part.timeline.opening for part in parts if part.first == whens[0]),
        closing=closing,
        origin=min(part.timeline.origin or ZERO for part in parts),
        signed_receipts=any(part.timeline.signed_receipts for part in parts),
        sized=any(part.timeline.sized for part in parts),
        _early_closings=(*nested_closings, *early_closings),
    )
    return timeline, valuer.borrowed


class _Valuer:
    """A calculator of what the open parts are worth together. Ask it for each time in order."""

    def __init__(
        self, parts: Sequence[_Part], events_at: dict[When, list[tuple[_Part, Event]]], closing_time: When | None
    ) -> None:
        self._parts = parts
        self._events_at = events_at
        self._known_worths = {when: self._known_worths_at(when) for when in events_at}
        firsts = sorted(part.first for part in parts)
        lasts = sorted(part.last for part in parts)
        self._open_count = {when: bisect_right(firsts, when) - bisect_left(lasts, when) for when in events_at}
        self._shared: set[When] = set()
        """The times at which the worth of every open part is known."""
        for when, worths in self._known_worths.items():
            is_valued = any(event.valued for part, event in events_at[when] if part.name in worths)
            if len(worths) == self._open_count[when] and (when == closing_time or is_valued):
                self._shared.add(when)
        self._shared_days = sorted(dates_in(self._shared))
        self._unused: dict[str, When] = {}
        """Each part's latest valuation since the sum last had one."""
        self.borrowed: list[When] = []

    def _known_worths_at(self, when: When) -> dict[str, tuple[Exact, Exact]]:
        worths = {
            part.name: _worth_around(part, event)
            for part, event in self._events_at[when]
            if not precedes(part.last, when)
        }
        return {name: worth for name, worth in worths.items() if worth}

    def worth_at(self, when: When, *, is_edge: bool) -> tuple[Exact, Exact] | None:
        """Add up the worth before that time's flows and after them. Where a part comes or goes, that `is_edge`."""
        worths = self._known_worths[when]
        self._unused |= dict.fromkeys(worths, when)
        if when not in self._shared:
            if not isinstance(when, date) or not worths:
                return None
            if not is_edge and len(self._unused) < self._open_count[when]:
                return None
            lacking = [
                part for part in self._parts if part.name not in worths and is_within(when, part.first, part.last)
            ]
            if not lacking or not (is_edge or self._ends_round_of_statements(when, lacking)):
                return None
            near = {part.name: self._worth_near(part, when) for part in lacking}
            worths = worths | {name: worth for name, worth in near.items() if worth}
            if None in near.values():
                return None
            self.borrowed.append(when)
        self._unused.clear()
        total_before = exact_sum(before for before, _ in worths.values())
        total_after = exact_sum(after for _, after in worths.values())
        return total_before, total_after

    def _ends_round_of_statements(self, day: date, lacking: Sequence[_Part]) -> bool:
        """Say whether the day ends a round of statements.

        It does if the others were valued in the week before, as on a Friday, and no day soon after values them all.
        """
        place = bisect_right(self._shared_days, day)
        if place < len(self._shared_days) and (self._shared_days[place] - day).days <= DAYS_NEAR:
            return False
        valued = dates_in(self._unused.get(part.name) for part in lacking)
        return len(valued) == len(lacking) and (day - min(valued)).days <= DAYS_NEAR

    def _worth_near(self, part: _Part, day: date) -> tuple[Exact, Exact] | None:
        after = part.cutter.worth_near(day) if part.cutter else None
        if after is None:
            return None
        moved = exact_sum(put_in(event) for owner, event in self._events_at[day] if owner is part)
        return after - moved, after


def _worth_around(part: _Part, event: Event) -> tuple[Exact, Exact] | None:
    """Work out the part's worth before the event's flows and after them, where that is known."""
    is_first = part.first == event.when
    after = event.value_after
    if after is None and part.last == event.when:
        after = ZERO
    elif after is None and is_first and put_in(event) > 0:
        after = put_in(event)
    if after is None:
        return None
    if is_first:
        return part.timeline.opening, after
    if event.value_before is not None:
        return event.value_before, after
    return after - put_in(event), after


def _years_to(whens: Sequence[When], parts: Sequence[_Part], assumed: Assumptions) -> list[Exact]:
    """Count the years from the sum's time 0 to each of `whens`."""
    if not isinstance(whens[0], date):
        return [when / assumed.per_year for when in numbers_in(whens)]
    events = chain.from_iterable(part.timeline.events for part in parts)
    years = day_counts.rule(assumed.day_count, (event.when for event in events))
    origin = min(dates_in(part.timeline.origin for part in parts))
    return [years(origin, when) for when in dates_in(whens)]
