"""One sub-period of a time-weighted return: the reasons why it may have no growth, and what a nearly empty one has.

A gain that belongs to that money, such as a day's move or a late dividend, is a wild return on so little. So:

- Dust is as good as empty. It keeps its value up to the flow, and an odd gain on it belongs to the money that moved.
- On more than dust, a return stands if it is ordinary. Otherwise the file must pin it down with a valuation.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from itertools import accumulate
from typing import NamedTuple

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, exact_sum
from ror_eval.arithmetic.figures import brief, figure
from ror_eval.base.result import NoValue, Result
from ror_eval.base.times import label
from ror_eval.base.words import listed
from ror_eval.normalise.history.events import emptying, is_dust, put_in, worth_after
from ror_eval.normalise.timeline import Event, when_of

_SMALL = Exact(1, 5)
"""Capital is small under this share of the money that moves."""
_LARGEST_SLIP = Exact(1, 10)
"""A gain over this share of the money that moves is no matter of timing."""
_ORDINARY_INCOME = Exact(3, 100)
_LARGEST_ESTIMATE_ERROR = Exact(2, 100)
_YEARS_TO_SETTLE = Exact(92, 365)
"""How long after a withdrawal the income and costs of that money may still arrive."""


class Link(NamedTuple):
    """One sub-period.

    `capital` at `start` became `outcome` at `end`, income and costs counted. With no capital, the growth is 1.
    """

    start: Event
    end: Event
    capital: Exact
    outcome: Exact
    growth: Exact


def link_of(start: Event, end: Event, capital: Exact, outcome: Exact) -> Link:
    return Link(start, end, capital, outcome, outcome / capital if capital else ONE)


def unlinkable(reason: str) -> NoValue:
    return NoValue(Result.undefined(reason))


class Unvalued(Exception):
    """Money moves at these events, and the growth around them cannot be estimated."""

    def __init__(self, events: Sequence[Event], *, is_long: bool = False) -> None:
        """`is_long` says that the sub-period is too long for an estimate, which month-end values would mend."""
        self.events = events
        self.is_long = is_long


def needs_valuations(gaps: Sequence[Unvalued], price_key: str) -> NoValue:
    """Make the error that asks for all the missing valuations at once, and says what else would do."""
    times: list[str] = []
    for gap in gaps:
        times += [label(event.when) for event in gap.events]
    if len(times) > 1:
        noun = "dates" if isinstance(gaps[0].events[0].when, date) else "times"
        reason = f"needs a valuation at {len(times):,} {noun} where money moves: {listed(times, most=4)}"
    else:
        reason = f"needs a valuation at {times[0]}, where money moves"
    cures = []
    if price_key:
        pronoun = "them" if len(times) > 1 else "it"
        cures.append(f"{price_key} to have {pronoun} worked out")
    if all(gap.is_long for gap in gaps):
        cures.append("month-end values for an estimate")
    if cures:
        reason += f"; or give {', or '.join(cures)}"
    return unlinkable(reason)


def with_dust_carried(events: Sequence[Event], notes: list[str]) -> list[Event]:
    """Give the events a value where a flow empties the account, or funds one that was all but empty."""
    carried = list(events)
    start = 0
    last_value = ZERO
    for end, event in enumerate(events):
        if not event.valued:
            continue
        unvalued = events[start:end]
        moves = [earlier for earlier in unvalued if earlier.moves_capital]
        if moves:
            first = moves[0]
            if last_value and is_dust(last_value, put_in(first)):
                carried[events.index(first, start)] = first._replace(value_before=last_value)
                notes.append(
                    f"the account is taken to stay at {brief(last_value)} until it is funded at {label(first.when)}"
                )
            left = event.value_before
            if left is None:
                left = worth_after(event) - put_in(event)
            last = emptying(last_value, unvalued, left)
            if last:
                carried[events.index(last, start)] = last._replace(value=max(left, ZERO))
                notes.append(f"the account is taken to be emptied at {label(last.when)}")
        start = end + 1
        last_value = worth_after(event)
    return carried


def require_sound_estimate(link: Link, opening: Exact, moves: Sequence[Event], closing: Exact) -> None:
    """Raise `Unvalued` if the balance swings so widely that the estimate could be far off.

    Modified Dietz spreads the gain evenly, though nearly all of it arose while the large amount was in.
    """
    levels = list(accumulate(map(put_in, moves), initial=opening))
    if not moves or min(*levels, closing) >= _SMALL * max(levels):
        return
    gain = link.outcome - link.capital
    if abs(gain / link.capital - gain / max(levels)) > _LARGEST_ESTIMATE_ERROR:
        raise Unvalued([max(moves, key=lambda event: abs(put_in(event)))])


def pinned_down(links: Sequence[Link], events: Sequence[Event], notes: list[str]) -> Iterator[Link]:
    """Yield the links, with an odd gain on dust moved. Raise `NoValue` at one that the file leaves in doubt."""
    moves = [event for event in events if event.moves_capital]
    earnings = [event for event in events if event.income or event.costs]
    for link in links:
        large = _large_move_beside(link, moves) if link.capital else None
        if large is None or _is_ordinary(link, earnings):
            yield link
            continue
        event, moved = large
        gain = link.outcome - link.capital
        could_be_timing = abs(gain) <= _LARGEST_SLIP * moved
        if could_be_timing and is_dust(link.capital, moved):
            notes.append(
                f"the {_describe_gain(link)} counts against the {brief(moved)} moved at {label(event.when)}, since the "
                f"account held only {brief(link.capital)}"
            )
            yield link_of(link.start, link.end, moved + link.capital, moved + link.outcome)
        elif link.capital > 0 and (could_be_timing or is_dust(link.capital, moved)):
            raise unlinkable(
                f"the {_describe_gain(link)} is {figure(gain / link.capital, 'rate')} of the {brief(link.capital)} in "
                f"the account, and may belong to the {brief(moved)} moved at {label(event.when)}; {_cure(link, event)}"
            )
        else:
            yield link


def _large_move_beside(link: Link, moves: Sequence[Event]) -> tuple[Event, Exact] | None:
    """Find the withdrawal before the link or the deposit after it, with its size, if that dwarfs the capital."""
    if not moves or link.end.value_before is not None:
        return None
    candidates = []
    before = bisect_right(moves, when_of(link.start), key=when_of)
    if before:
        event = moves[before - 1]
        is_recent = link.start.time - event.time <= _YEARS_TO_SETTLE
        if is_recent or is_dust(link.capital, event.withdraw):
            candidates.append((event, -put_in(event)))
    after = bisect_left(moves, when_of(link.end), key=when_of)
    if after < len(moves):
        event = moves[after]
        if event.when == link.end.when or is_dust(link.capital, event.invest):
            candidates.append((event, event.invest))
    large = [
        (event, size)
        for event, size in candidates
        if event.value_before is None and link.start is not link.end and abs(link.capital) < _SMALL * size
    ]
    return max(large, key=lambda pair: pair[1], default=None)


def _is_ordinary(link: Link, earnings: Sequence[Event]) -> bool:
    """Say whether one volatile share could have had this return, with no outsize income or costs."""
    if link.capital < 0 or not 1e-6 < link.growth < 1e6:
        return link.growth == 1
    years = link.end.time - link.start.time
    first = bisect_right(earnings, when_of(link.start), key=when_of)
    last = bisect_right(earnings, when_of(link.end), key=when_of)
    earned = exact_sum(event.income - event.costs for event in earnings[first:last])
    if abs(earned) > (_ORDINARY_INCOME + years / 5) * link.capital:
        return False
    swing = 0.02 + 0.7 * math.sqrt(years)
    trend = 0.05 + 0.2 * math.sqrt(years) + 0.1 * float(years)  # The wider over one day, and over decades.
    return abs(math.log(link.growth)) <= max(swing, trend)


def _describe_gain(link: Link) -> str:
    gain = link.outcome - link.capital
    noun = "gain" if gain > 0 else "loss"
    return f"{noun} of {brief(abs(gain))} by {label(link.end.when)}"


def _cure(link: Link, event: Event) -> str:
    if event.time >= link.end.time:
        return f"give value_before at {label(event.when)}"
    return f"if so, count it in the valuation or flows at {label(event.when)}, and if not, give value_before there"
