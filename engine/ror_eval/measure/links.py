"""The sub-periods between valuations, each with the growth of the money that was in it."""

from datetime import date
from itertools import pairwise

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, exact_sum
from ror_eval.arithmetic.figures import brief
from ror_eval.base.result import NoValue
from ror_eval.base.times import label
from ror_eval.base.words import listed
from ror_eval.measure.link import (
    Link,
    Unvalued,
    link_of,
    needs_valuations,
    pinned_down,
    require_sound_estimate,
    unlinkable,
    with_dust_carried,
)
from ror_eval.normalise.history.events import worth_after
from ror_eval.normalise.timeline import Event, Timeline

_LONGEST_ESTIMATE_DAYS = 92


def linked(timeline: Timeline, price_key: str) -> tuple[tuple[Link, ...], list[str]]:
    """Link a timeline that has valuations. Return the links, and notes. `price_key` is how to give it prices."""
    if timeline.returns:
        return _links_from_returns(timeline), []
    prices = _plain_prices(timeline)
    if prices:
        return tuple(map(link_of, timeline.events, timeline.events[1:], prices, prices[1:])), []
    notes: list[str] = []
    events = with_dust_carried(timeline.events, notes)
    linker = _Linker(events[0], notes)
    try:
        for event in events:
            linker.add(event, timeline.opening if event is events[0] else ZERO)
        links = linker.finish()
    except NoValue:
        if not linker.unvalued:
            raise
    if linker.unvalued:
        raise needs_valuations(linker.unvalued, price_key)
    if timeline.timed:
        links = list(pinned_down(links, events, notes))
    for link in links:
        if link.capital.numerator < 0 and link.growth != 1:
            raise unlinkable(f"the account is overdrawn at {label(link.start.when)}, so what it gains has no rate")
        if link.growth.numerator < 0:
            raise unlinkable(f"more than everything is lost by {label(link.end.when)}, so growth cannot be linked")
    return tuple(links), notes


def _links_from_returns(timeline: Timeline) -> tuple[Link, ...]:
    links = []
    for (start, end), period_return in zip(pairwise(timeline.events), timeline.returns):
        numerator, denominator = period_return.as_integer_ratio()
        growth = Exact(numerator + denominator, denominator)  # This is 1 + the return.
        links.append(Link(start, end, ONE, growth, growth))
    return tuple(links)


def _plain_prices(timeline: Timeline) -> list[Exact] | None:
    """Return the valuations if nothing else happens and all are above 0, so that they link as they stand."""
    events = timeline.events
    prices = [
        event.value
        for event in events
        if event.value is not None and event.value.numerator > 0 and event.value_before is None
    ]
    are_all_prices = len(prices) == len(events) > 1 and prices[0] == timeline.opening
    if are_all_prices and not any(event.has_flows for event in events):
        return prices
    return None


class _Linker:
    """A builder that takes the events in order, and links each valuation to the one before."""

    def __init__(self, start: Event, notes: list[str]) -> None:
        self.links: list[Link] = []
        self.notes = notes
        self.start = start
        self.capital: Exact = ZERO
        self.inside: list[Event] = []
        """The events since `start` that have flows and no valuation."""
        self.estimated: list[str] = []
        self.unvalued: list[Unvalued] = []
        """Linking goes on past these, so that all the missing valuations are asked for at once."""
        self.early_income: Exact = ZERO
        """Income less costs that came before there was any capital."""

    def add(self, event: Event, opening: Exact) -> None:
        if not self.capital and not self.inside:
            self._add_to_empty_account(event, opening)
        elif event.valued:
            self._close_link(event)
        elif event.has_flows:
            self.inside.append(event)

    def finish(self) -> list[Link]:
        if self.inside:
            self.unvalued.append(Unvalued(self.inside[:1]))
        elif self.capital and not self.start.valued:
            self.unvalued.append(Unvalued([self.start]))
        if not any(link.capital for link in self.links):
            raise unlinkable("no money stays invested from one valuation to another")
        if self.estimated:
            self.notes.append(
                f"estimated by Modified Dietz, since there is no valuation at {listed(self.estimated, most=4)}"
            )
        return self.links

    def _append(self, start: Event, end: Event, capital: Exact, outcome: Exact) -> None:
        if capital and self.early_income:
            outcome = outcome + self.early_income
            self.early_income = ZERO
        self.links.append(link_of(start, end, capital, outcome))

    def _add_to_empty_account(self, event: Event, opening: Exact) -> None:
        """Take an event at which nothing was invested. It may start a new sub-period."""
        put_in = opening + event.invest - event.withdraw
        appears = event.value_before
        if appears is None and put_in <= 0:
            appears = event.value
        if not opening and (appears or put_in < 0) and not (event.invest and event.value == 0):
            raise unlinkable(f"money appears at {label(event.when)} while nothing was invested; add the flow behind it")
        same_day_sale = event.withdraw and (event.value == 0 or not put_in) and opening + event.invest
        starts = put_in > 0 or same_day_sale
        self._add_idle_income(event.income - (ZERO if starts else event.costs))
        if event is not self.start and (event.valued or starts):
            self._append(self.start, event, ZERO, ZERO)
            self.start = event
        if same_day_sale:
            self._append(event, event, opening + event.invest + event.costs, event.withdraw + (event.value or ZERO))
            self.capital = event.value or ZERO
        elif put_in < 0:
            raise unlinkable(f"more is withdrawn at {label(event.when)} than was there")
        elif starts and event.value is not None and event.value != put_in:
            self._append(event, event, put_in + event.costs, event.value)
            self.capital = event.value
            if event.value_before is None:
                self.notes.append(
                    f"{brief(put_in)} put in at {label(event.when)} is valued at {brief(event.value)}; the difference "
                    "counts as that day's gain or loss"
                )
        elif starts:
            self.capital = put_in + event.costs

    def _add_idle_income(self, income: Exact) -> None:
        """Add income less costs, from while nothing is invested, to the last sub-period that had capital."""
        if not income:
            return
        for index in reversed(range(len(self.links))):
            link = self.links[index]
            if link.capital:
                self.links[index] = link_of(link.start, link.end, link.capital, link.outcome + income)
                return
        self.early_income += income

    def _close_link(self, event: Event) -> None:
        """End the sub-period at a valued event, and start the next."""
        outcome = before = self._value_before(event)
        if event.income or event.costs:
            outcome += event.income - event.costs
        capital = self.capital
        try:
            if self.inside:
                capital, outcome = self._modified_dietz(event, before, outcome)
            self._append(self.start, event, capital, outcome)
        except Unvalued as unvalued:
            self.unvalued.append(unvalued)
        if event.value is not None and event.value_before is not None:
            self._link_within_day(event, before)
        self.start = event
        self.capital = worth_after(event)
        self.inside = []

    def _value_before(self, event: Event) -> Exact:
        """Work out the value just before the event's flows."""
        if event.value_before is not None:
            return event.value_before
        if not event.moves_capital:
            return worth_after(event)
        before = worth_after(event) - event.invest + event.withdraw
        if before < 0 <= self.capital:
            raise unlinkable(
                f"the value at {label(event.when)} is less than what was put in then, so the value before it comes out "
                "negative; add value_before"
            )
        invested = abs(self.capital) + sum(earlier.invest for earlier in self.inside)
        if max(event.invest, event.withdraw) > 10 * invested:
            self.notes.append(
                f"the flow at {label(event.when)} is over ten times the value before it, so that day's gain or loss "
                "weighs heavily; add value_before to be sure"
            )
        return before

    def _link_within_day(self, event: Event, before: Exact) -> None:
        """Add a link for the gain or loss on the day itself, where it has a value both before and after its flows."""
        after = before + event.invest - event.withdraw
        if event.value == after:
            return
        if event.withdraw and not event.value and before + event.invest:
            # A full sale: what it fetched is the outcome. Set against the remainder, any slippage would be −100%.
            self._append(event, event, before + event.invest, event.withdraw)
        elif after > 0:
            self._append(event, event, after, worth_after(event))
        else:
            raise unlinkable(f"nothing is left after the flows at {label(event.when)}, yet it has a value; check both")

    def _modified_dietz(self, end: Event, closing: Exact, outcome: Exact) -> tuple[Exact, Exact]:
        """Estimate the average capital of a sub-period with flows inside it, and what that capital became."""
        start = self.start
        years = end.time - self.start.time
        if isinstance(end.when, date) and isinstance(start.when, date):
            is_short = (end.when - start.when).days <= _LONGEST_ESTIMATE_DAYS
        else:
            is_short = 365 * years <= _LONGEST_ESTIMATE_DAYS
        moves = [event for event in self.inside if event.moves_capital]
        weighted = exact_sum(event.cash * (end.time - event.time) for event in self.inside)
        capital = self.capital - (weighted / years if years else ZERO)
        if (moves and not is_short) or capital <= 0:
            raise Unvalued(moves or self.inside[:1], is_long=not is_short and isinstance(end.when, date))
        self.estimated += [label(event.when) for event in self.inside]
        outcome += capital - self.capital + exact_sum(event.cash for event in self.inside)
        require_sound_estimate(link_of(start, end, capital, outcome), self.capital, moves, closing)
        return capital, outcome
