"""The one form that metrics see, however an investment was written."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple, NoReturn

from ror_eval.arithmetic.exact import ZERO, Exact, Number, exact_sum
from ror_eval.base.result import NoValue, Result
from ror_eval.base.times import When, add_days, add_months
from ror_eval.normalise.rules import CLOSING, FLOWS, OPENING, in_pocket, is_receipt, mid_period_shift

NO_SPAN = Result.not_applicable("needs a span: add years, months, or start and end")


_get_flow_sizes = attrgetter(*FLOWS)
_NO_FLOWS = (ZERO,) * len(FLOWS)


class Flow(NamedTuple):
    """Money seen from the investor's pocket: negative when paid, positive when received."""

    time: Number
    """The time is in years from the investment's time 0."""
    amount: Number
    when: When | None = None
    """The date, or the number of periods, as it was written."""


class Event(NamedTuple):
    """All that happens at one time. Amounts are sizes; only a reversal makes one negative."""

    time: Exact
    when: When | None
    cash: Exact = ZERO
    """What the flows below come to in the investor's pocket. Opening and closing values are not in it."""
    invest: Exact = ZERO
    withdraw: Exact = ZERO
    income: Exact = ZERO
    expense: Exact = ZERO
    fee: Exact = ZERO
    tax: Exact = ZERO
    value_before: Exact | None = None
    """The value as it was written, or None."""
    value: Exact | None = None
    """The value as it was written, or None."""
    debt: Exact = ZERO
    """The net that is drawn. It is negative where more is paid, as interest or principal."""

    @property
    def costs(self) -> Exact:
        return self.expense + self.fee + self.tax if self.expense or self.fee or self.tax else ZERO

    @property
    def moves_capital(self) -> bool:
        return bool(self.invest or self.withdraw)

    @property
    def has_flows(self) -> bool:
        return bool(_get_flow_sizes(self) != _NO_FLOWS)

    @property
    def valued(self) -> bool:
        return self.value is not None or self.value_before is not None

    @property
    def value_after(self) -> Exact | None:
        """`value`, or what follows from `value_before` and the flows. None where neither was written."""
        if self.value is not None or self.value_before is None:
            return self.value
        return self.value_before + self.invest - self.withdraw


def with_cash(event: Event) -> Event:
    """Fill in the event's `cash` from its flows."""
    return event._replace(cash=_net_in_pocket(event, FLOWS))


def _net_in_pocket(event: Event, kinds: Iterable[str]) -> Exact:
    amounts: list[Exact] = [in_pocket(kind, size) for kind in kinds if (size := getattr(event, kind)).numerator]
    if not amounts:
        return ZERO
    return sum(amounts[1:], amounts[0])


def events_at(times: Iterable[Exact], whens: Iterable[When], values: Iterable[Exact | None]) -> list[Event]:
    """Make events that have no flows."""
    return [Event(time, when, value=value) for time, when, value in zip(times, whens, values)]


def when_of(at: Event | Flow) -> When:
    """Return the time as it was written. Without a span there is none, and the metric that asks is not applicable."""
    if at.when is None:
        raise NoValue(NO_SPAN)
    return at.when


def last_valued(events: Sequence[Event]) -> int:
    """Find the index of the last event that has a valuation. There must be one."""
    return next(index for index in reversed(range(len(events))) if events[index].valued)


def _raise_no_span(self: object) -> NoReturn:
    raise NoValue(NO_SPAN)


class UntimedFlow(Flow):
    """A flow with no span. Asking for its time makes the metric that asks not applicable."""

    time = property(_raise_no_span)


class UntimedEvent(Event):
    """An event with no span. Asking for its time makes the metric that asks not applicable."""

    time = property(_raise_no_span)


class StreamFlows(NamedTuple):
    """The cash flows of a sum or a difference, where `mid_period` moves each of its streams in that one's own way."""

    with_debt: tuple[Flow, ...]
    without_debt: tuple[Flow, ...]


class PresentValue(Flow):
    """A flow whose amount has been discounted already."""

    __slots__ = ()


@dataclass(frozen=True)
class Timeline:
    """An investment's history."""

    events: tuple[Event, ...]
    """The events are in order of time, from the start of the span to its end."""
    opening: Exact = ZERO
    """The opening value, which counts as invested at the first event."""
    closing: Exact | None = None
    """The closing value, which counts as received at `closing_event`. None where there are no valuations."""
    origin: When | None = None
    """What was written for time 0."""
    offset: Exact = ZERO
    """The years from `as_of` to time 0."""
    returns: tuple[Exact, ...] = ()
    """The return that ends at each event after the first, for an investment that was given as `returns`."""
    signed_receipts: bool = False
    """Whether a positive `amount` was written, which could be capital or income."""
    sized: bool = True
    """False for `returns`, and for `valuations` alone: a price history does not say how much was invested."""
    _years_from_as_of: Callable[[date], Exact] | None = field(default=None, repr=False, compare=False)
    """This is set only where years do not add, so that `offset` is not enough."""
    _mid_period: Exact = ZERO
    """The length of a period in years, under `mid_period`."""
    _has_as_of: bool = False
    """Whether `as_of` was given, and is not just the earliest date."""
    _is_moved: bool = False
    """Whether this is another's `for_discounting`."""
    _valued_span: tuple[date, date] | None = None
    """Where a window has cut it, the dates of the valuations that its edges take."""
    _early_closings: tuple[tuple[When, Exact], ...] = ()
    """In a sum, the closing values of parts that end before it does. Its events have them as withdrawn."""
    _stream_flows: StreamFlows | None = None
    """If this is set, it has the cash flows of `for_discounting`."""
    is_discounted: bool = False
    """Whether each amount is a present value."""

    @property
    def timed(self) -> bool:
        return self.origin is not None

    @property
    def dated(self) -> bool:
        return isinstance(self.origin, date)

    @property
    def start(self) -> Event:
        return self.events[0]

    @property
    def end(self) -> Event:
        return self.events[-1]

    @cached_property
    def closing_event(self) -> Event | None:
        if self.closing is None:
            return None
        return self.events[last_valued(self.events)]

    @cached_property
    def paid_in(self) -> Exact:
        return exact_sum([self.opening, *(event.invest for event in self.events)])

    @cached_property
    def withdrawn(self) -> Exact:
        return exact_sum(event.withdraw for event in self.events)

    @cached_property
    def distributed(self) -> Exact:
        """All that was withdrawn, and income. In a sum, a part that is last valued early is not paid out by that."""
        return self.withdrawn + self.income - exact_sum(value for _, value in self._early_closings)

    @cached_property
    def residual(self) -> Exact:
        """The closing value, with those of a sum's parts that are last valued early."""
        return exact_sum([self.closing or ZERO, *(value for _, value in self._early_closings)])

    @cached_property
    def income(self) -> Exact:
        return exact_sum(event.income for event in self.events)

    @cached_property
    def has_debt(self) -> bool:
        return any(event.debt.numerator for event in self.events)

    @cached_property
    def without_debt(self) -> "Timeline":
        """The asset's own history, as if it were bought with no loan."""
        if not self.has_debt:
            return self
        events = tuple(event._replace(cash=event.cash - event.debt, debt=ZERO) for event in self.events)
        moved = self._stream_flows
        if moved:
            moved = moved._replace(with_debt=moved.without_debt)
        return replace(self, events=events, _stream_flows=moved)

    @cached_property
    def cash_flows(self) -> tuple[Flow, ...]:
        """The net at each time, opening and closing values included. A net of 0 is left out."""
        if self._is_moved and self._stream_flows:
            return self._stream_flows.with_debt
        return self._to_flows([event.cash for event in self.events], *self._opening_and_closing)

    @cached_property
    def receipts(self) -> tuple[Flow, ...]:
        """All that is received at each time, before what is paid then. The closing value is in it."""
        return self._receipts_or_payments(1)

    @cached_property
    def payments(self) -> tuple[Flow, ...]:
        """All that is paid at each time, as a negative amount. The opening value is in it, and so is debt."""
        return self._receipts_or_payments(-1)

    @property
    def for_discounting(self) -> "Timeline":
        """The timeline to discount. Under `mid_period`, its `cash_flows`, `receipts` and `payments` fall earlier."""
        return self._moved if self._mid_period or self._stream_flows else self

    @cached_property
    def _moved(self) -> "Timeline":
        return replace(self, _is_moved=True)

    def flow_at(self, event: Event, amount: Number) -> Flow:
        """Make a flow of an amount that falls when the event's flows do."""
        time = event.time
        when = event.when
        if not (self._is_moved and self._mid_period) or when is None:
            return Flow(time, amount, when)
        years = time + self.offset if self._has_as_of else time
        shift = mid_period_shift(years, self._mid_period, is_from_as_of=self._has_as_of)
        if isinstance(when, date):
            return Flow(time - shift, amount, _years_before(when, shift))
        return Flow(time - shift, amount, when - shift / self._mid_period)

    def from_as_of(self, flows: Sequence[Flow]) -> Sequence[Flow]:
        """Count each flow's time straight from `as_of`, since 30/360 year fractions do not add."""
        years = self._years_from_as_of
        if years:
            return [Flow(years(flow.when), flow.amount, flow.when) for flow in flows if isinstance(flow.when, date)]
        if self.offset:
            return [Flow(flow.time + self.offset, flow.amount, flow.when) for flow in flows]
        return flows

    @property
    def _opening_and_closing(self) -> tuple[Exact, Exact]:
        return in_pocket(OPENING, self.opening), in_pocket(CLOSING, self.closing or ZERO)

    def _receipts_or_payments(self, sign: int) -> tuple[Flow, ...]:
        """List the receipts if `sign` is 1, and the payments if it is -1.

        A flow goes by its kind. An opening or a closing value goes by its sign, since it may be an overdraft.
        """
        kinds = [name for name in FLOWS if is_receipt(name) == (sign > 0)]
        opening, closing = self._opening_and_closing
        at_start = opening if opening * sign > 0 else ZERO
        at_close = closing if closing * sign > 0 else ZERO
        return self._to_flows([_net_in_pocket(event, kinds) for event in self.events], at_start, at_close)

    def _to_flows(self, amounts: list[Exact], at_start: Exact, at_close: Exact) -> tuple[Flow, ...]:
        """Make flows of the `amounts`, one for each event, with the opening and closing values added.

        Leave out any 0.
        """
        if self._is_moved:
            flows = [self.flow_at(event, amount) for event, amount in zip(self.events, amounts)]
            close = self.closing_event or self.end
            flows += [Flow(self.start.time, at_start, self.start.when), Flow(close.time, at_close, close.when)]
            return netted(flows)
        if at_start:
            amounts[0] += at_start
        if at_close:
            amounts[last_valued(self.events)] += at_close
        if not self.timed:
            return tuple(UntimedFlow._make((None, amount, None)) for amount in amounts if amount)
        kind = PresentValue if self.is_discounted else Flow
        return tuple(kind(event.time, amount, event.when) for event, amount in zip(self.events, amounts) if amount)


def _years_before(day: date, years: Exact) -> date:
    months = 12 * years
    if months.denominator == 1:
        return add_months(day, -months.numerator)
    return add_days(day, -math.ceil(365 * years))


def netted(flows: Sequence[Flow]) -> tuple[Flow, ...]:
    """Add up the flows at each time, and leave out a net of 0."""
    net: dict[Number, Flow] = {}
    for flow in flows:
        if flow.time in net:
            flow = flow._replace(amount=flow.amount + net[flow.time].amount)
        net[flow.time] = flow
    return tuple(net[time] for time in sorted(net) if net[time].amount)
