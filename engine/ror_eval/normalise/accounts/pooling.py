"""A sum of investments. A part's opening value comes in at its own date, and its closing value goes out at its own."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from datetime import date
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
    name: str
    timeline: Timeline
    first: When
    last: When
    """After this, the part holds nothing: its last valuation, or else its last flow."""
    cutter: Cutter | None
    """Only a dated account that has valuations has one."""
    is_fund: bool


class _Move(NamedTuple):
    part: _Part
    day: date
    amount: Exact


def pooled(investments: Sequence[Investment], assumed: Assumptions, home: str) -> History:
    """Raises `ValueError` for parts that can never be added up."""
    for investment in investments:
        if investment.lacks:
            return History(
                None, (), Result(investment.lacks.status, reason=f"for {investment.name}, {investment.lacks.reason}")
            )
    parts = [_part(each, investments[0], assumed) for each in investments]
    currencies = {each.name: each.currency or home for each in investments}
    currency = max(currencies.values(), key=len)
    if not all(agree(each, currency) for each in currencies.values()):
        each_in = listed([f"{name} in {each}" for name, each in currencies.items() if each])
        return History(
            None, (), Result.undefined(f"its parts are in several currencies, {each_in}; add exchange_rates")
        )
    transfers = _transfers(parts)
    timeline, borrowed = _timeline(parts, transfers, assumed)
    early = [part for part in parts if part.timeline.closing and part.last != timeline.end.when]
    ended = [f"{part.name} is last valued at {label(part.last)}" for part in early]
    notes = [f"{listed(ended, most=3)}, and {'leave' if ended[1:] else 'leaves'} the sum then"] if ended else []
    if transfers:
        moved = listed([f"{brief(transfer.amount)} at {transfer.left}" for transfer in sorted(transfers)], most=3)
        notes.append(f"money that moved between its parts is no flow of the sum: {moved}")
    if borrowed:
        days = listed(list(map(label, borrowed)), most=3)
        notes.append(f"at {days}, a part with no valuation counts at one from within a week")
    return History(timeline, tuple(notes), currency="" if agree(currency, home) and home else currency)


def _part(investment: Investment, first: Investment, assumed: Assumptions) -> _Part:
    name, timeline = investment.name, investment.timeline
    if timeline is None or timeline.returns:
        raise ValueError(f"{name} has no amounts to add up; give it flows or valuations, or blend benchmarks instead")
    if not timeline.timed:
        raise ValueError(f"{name} has no span; give it years, months, or start and end")
    if first.timeline and timeline.dated != first.timeline.dated:
        raise ValueError(f"only one of {name} and {first.name} has dates; use dates in both, or numbers in both")
    if not timeline.dated and investment.assumptions.per_year != assumed.per_year:
        raise ValueError(f"{name} has another period than the sum; give them the same")
    cutter = Cutter(timeline, assumed.day_count) if timeline.dated and timeline.closing is not None else None
    last = when_of(timeline.closing_event or timeline.end)
    return _Part(name, timeline, when_of(timeline.start), last, cutter, investment.is_fund)


def _transfers(parts: Sequence[_Part]) -> list[Transit]:
    """A withdrawal from one account, and the same amount into another. A private fund's flows stay gross."""
    outs, ins = [], []
    for part in parts:
        for event, day in zip(part.timeline.events, part.cutter.days if part.cutter and not part.is_fund else ()):
            outs += [_Move(part, day, event.withdraw)] if event.withdraw > 0 else []
            ins += [_Move(part, day, event.invest)] if event.invest > 0 else []

    def belong(out: _Move, back: _Move) -> bool:
        return out.part is not back.part and (out.day <= back.day or precedes(out.part.first, back.day))

    pairs = paired(outs, ins, lambda move: move.day, lambda move: move.amount, belong)
    return [Transit(out.day, back.day, out.amount) for out, back in pairs]


def _timeline(
    parts: Sequence[_Part], transfers: Sequence[Transit], assumed: Assumptions
) -> tuple[Timeline, list[When]]:
    """The sum's timeline, and the dates at which some part's valuation was taken from near by."""
    at: dict[When, list[tuple[_Part, Event]]] = {}
    for part in parts:
        for event in part.timeline.events:
            at.setdefault(when_of(event), []).append((part, event))
    whens = sorted(at)
    closings = [part.last for part in parts if part.timeline.closing is not None]
    # A part that has been closed may still pay out, as any investment may after a valuation of 0.
    are_all_closed = all(part.timeline.closing == 0 for part in parts)
    close = None if not closings else max(closings) if are_all_closed else whens[-1]

    valuer = _Valuer(parts, at, close)
    events, early = [], []
    for time, when in zip(_times(at, whens, assumed), whens):
        present = [(part, event) for part, event in at[when] if not precedes(part.last, when)]
        flows = {kind: exact_sum(getattr(event, kind) for _, event in at[when]) for kind in FLOWS}
        coming = exact_sum(part.timeline.opening for part, _ in present if part.first == when != whens[0])
        going = exact_sum(part.timeline.closing or ZERO for part, _ in present if part.last == when != close)
        flows["invest"] += coming - exact_sum(transfer.amount for transfer in transfers if transfer.arrived == when)
        flows["withdraw"] += going - exact_sum(transfer.amount for transfer in transfers if transfer.left == when)
        event = with_cash(Event(time, when, **flows))
        worth = valuer.worth_at(when, is_edge=bool(coming or going) or when == close)
        if worth:
            before, after = worth[0] - coming, worth[1] - going
            if isinstance(when, date) and transfers:
                before, after = (
                    before + in_transit(transfers, when, is_before=True),
                    after + in_transit(transfers, when),
                )
            has_before = any(own.value_before is not None for _, own in present)
            has_after = not has_before or any(own.value is not None for _, own in present)
            event = event._replace(value_before=before if has_before else None, value=after if has_after else None)
        early += [(when, going)] if going else []
        events.append(event)
    within = [closing for part in parts for closing in part.timeline._early_closings]
    timeline = Timeline(
        tuple(events),
        opening=exact_sum(part.timeline.opening for part in parts if part.first == whens[0]),
        closing=exact_sum(part.timeline.closing or ZERO for part in parts if part.last == close) if closings else None,
        origin=min(part.timeline.origin or ZERO for part in parts),
        signed_receipts=any(part.timeline.signed_receipts for part in parts),
        sized=any(part.timeline.sized for part in parts),
        _early_closings=(*within, *early),
    )
    return timeline, valuer.borrowed


class _Valuer:
    """What the open parts are worth together. Ask it for each time in order."""

    def __init__(self, parts: Sequence[_Part], at: dict[When, list[tuple[_Part, Event]]], close: When | None) -> None:
        self._parts, self._at = parts, at
        self._own = {when: self._own_worths(when) for when in at}
        firsts, lasts = sorted(part.first for part in parts), sorted(part.last for part in parts)
        self._open = {when: bisect_right(firsts, when) - bisect_left(lasts, when) for when in at}
        self._shared = {
            when
            for when, own in self._own.items()
            if len(own) == self._open[when]
            and (when == close or any(event.valued for part, event in at[when] if part.name in own))
        }
        self._shared_days = sorted(dates_in(self._shared))
        self._unused: dict[str, When] = {}
        """Each part's latest valuation since the sum last had one."""
        self.borrowed: list[When] = []

    def _own_worths(self, when: When) -> dict[str, tuple[Exact, Exact]]:
        worths = {part.name: _worth(part, event) for part, event in self._at[when] if not precedes(part.last, when)}
        return {name: worth for name, worth in worths.items() if worth}

    def worth_at(self, when: When, *, is_edge: bool) -> tuple[Exact, Exact] | None:
        """The worth before that time's flows and after them. Where a part comes or goes, that `is_edge`."""
        worths = self._own[when]
        self._unused |= dict.fromkeys(worths, when)
        if when not in self._shared:
            if not isinstance(when, date) or not worths or not (is_edge or len(self._unused) >= self._open[when]):
                return None
            lacking = [
                part for part in self._parts if part.name not in worths and is_within(when, part.first, part.last)
            ]
            if not lacking or not (is_edge or self._ends_round_of_statements(when, lacking)):
                return None
            near = {part.name: self._near(part, when) for part in lacking}
            worths = worths | {name: worth for name, worth in near.items() if worth}
            if None in near.values():
                return None
            self.borrowed.append(when)
        self._unused.clear()
        return exact_sum(worth[0] for worth in worths.values()), exact_sum(worth[1] for worth in worths.values())

    def _ends_round_of_statements(self, day: date, lacking: Sequence[_Part]) -> bool:
        """Whether the others were valued in the week before, as on a Friday, and no day soon after values them all."""
        place = bisect_right(self._shared_days, day)
        if any((later - day).days <= DAYS_NEAR for later in self._shared_days[place : place + 1]):
            return False
        valued = dates_in(self._unused.get(part.name) for part in lacking)
        return len(valued) == len(lacking) and (day - min(valued)).days <= DAYS_NEAR

    def _near(self, part: _Part, day: date) -> tuple[Exact, Exact] | None:
        after = part.cutter.worth_near(day) if part.cutter else None
        moved = exact_sum(put_in(event) for each, event in self._at[day] if each is part)
        return None if after is None else (after - moved, after)


def _worth(part: _Part, event: Event) -> tuple[Exact, Exact] | None:
    """The part's worth before the event's flows and after them, where that is known."""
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
    return after - put_in(event) if event.value_before is None else event.value_before, after


def _times(at: dict[When, list[tuple[_Part, Event]]], whens: Sequence[When], assumed: Assumptions) -> list[Exact]:
    if not isinstance(whens[0], date):
        return [when / assumed.per_year for when in numbers_in(whens)]
    years = day_counts.rule(assumed.day_count, (event.when for each in at.values() for _, event in each))
    origin = min(dates_in(part.timeline.origin for each in at.values() for part, _ in each))
    return [years(origin, when) for when in dates_in(whens)]
