"""When an account was emptied, which may be well before the valuation that shows it."""

from collections.abc import Sequence

from ror_eval.arithmetic.exact import ZERO, Exact, exact_sum
from ror_eval.normalise.timeline import Event

_DUST = Exact(1, 1000)


def is_dust(amount: Exact, beside: Exact) -> bool:
    """Whether `amount` is so small that the account might as well be empty."""
    return abs(amount) <= _DUST * beside


def put_in(event: Event) -> Exact:
    return event.invest - event.withdraw


def worth_after(event: Event) -> Exact:
    """The event must be known to be valued."""
    return event.value_after or ZERO


def emptying(since: Exact, unvalued: Sequence[Event], left: Exact) -> Event | None:
    """The withdrawal that emptied an account, between a valuation of `since` and one that finds `left`.

    One that took under half of the money on the books did not: the rest may have been lost at any time.
    """
    moves = [event for event in unvalued if event.moves_capital]
    taken = -put_in(moves[-1]) if moves else ZERO
    if taken <= 0 or not is_dust(left, taken):
        return None
    on_the_books = since + exact_sum(map(put_in, moves[:-1]))
    return moves[-1] if 2 * taken >= on_the_books else None


def until_closed(events: list[Event]) -> list[Event]:
    """The events of an account whose last valuation is 0: its events without the zeros that follow its closing."""
    last = max(
        (i for i, event in enumerate(events) if event.has_flows or event.value or event.value_before), default=-1
    )
    zero = next((index for index in range(last + 1, len(events)) if events[index].valued), None)
    if last < 0 or zero is None:
        return events
    valued = next((index for index in range(last, -1, -1) if events[index].valued), -1)
    since = worth_after(events[valued]) if valued >= 0 else ZERO
    unvalued = events[valued + 1 : last + 1]
    if valued >= 0 and not since and not any(event.moves_capital for event in unvalued):
        return events[: last + 1]
    withdrawal = emptying(since, unvalued, ZERO)
    if withdrawal:
        return [event._replace(value=ZERO) if event is withdrawal else event for event in events[: last + 1]]
    return events[: zero + 1]
