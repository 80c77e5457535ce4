"""Investments set side by side: dated ones are valued on one date, and money is ranked in one currency."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from ror_eval.arithmetic.exact import ZERO
from ror_eval.base.currencies import agree, first_clash
from ror_eval.base.times import Month, is_month_end, month_of
from ror_eval.normalise.calendar.day_counts import years_from
from ror_eval.normalise.investment import Investment, Stream
from ror_eval.normalise.timeline import Timeline


def on_one_date(investments: Sequence[Investment], default: date | None = None) -> tuple[Investment, ...]:
    """The investments, with each dated one placed in time from its `as_of`: by default, the earliest date of any."""
    default = default or min(filter(None, map(_first_date, investments)), default=None)
    if default is None:
        return tuple(investments)
    return tuple(_placed(investment, default) for investment in investments)


def on_earliest_date(investments: Sequence[Investment]) -> tuple[Investment, ...]:
    """Value investments that were each placed in time already on the earliest `as_of` of any."""
    dates = [investment.assumptions.as_of for investment in investments if _first_date(investment)]
    earliest = min(filter(None, dates), default=None)
    return tuple(valued_on(investment, earliest) for investment in investments)


def valued_on(investment: Investment, day: date | None) -> Investment:
    """Value a dated investment that was placed in time already on that day, whatever `as_of` it has."""
    if day is None or _first_date(investment) is None or investment.assumptions.as_of == day:
        return investment
    return _placed(unplaced(investment), day)


def is_in_months(timeline: Timeline) -> bool:
    """Say whether all its times are months or years, so that no day count applies."""
    return all(isinstance(event.when, Month) for event in timeline.events)


def as_counted(as_of: date, timeline: Timeline) -> date:
    """Take a month's last day for that month, if the timeline is in months or years. A leap day then adds nothing."""
    if is_month_end(as_of) and is_in_months(timeline):
        return month_of(as_of.year, as_of.month)
    return as_of


def _first_date(investment: Investment) -> date | None:
    timeline = investment.timeline
    return timeline.origin if timeline and not timeline.returns and isinstance(timeline.origin, date) else None


def _placed(investment: Investment, default: date) -> Investment:
    start, assumed = _first_date(investment), investment.assumptions
    if start is None:
        return investment
    as_of = assumed.as_of or default

    def placed(timeline: Timeline | None) -> Timeline | None:
        if timeline is None or as_of == start:
            return timeline
        whens = [event.when for event in timeline.events]
        has_as_of = assumed.as_of is not None
        years = years_from(as_counted(as_of, timeline), start, assumed.day_count, whens)
        do_add = not assumed.day_count.startswith("30") or is_in_months(timeline)
        return replace(timeline, offset=years(start), _has_as_of=has_as_of, _years_from_as_of=None if do_add else years)

    return investment._replace(
        timeline=placed(investment.timeline),
        own_timeline=placed(investment.own_timeline),
        assumptions=replace(assumed, as_of=as_of),
        streams=tuple(Stream(sign, _placed(part, as_of)) for sign, part in investment.streams),
    )


def unplaced(investment: Investment) -> Investment:
    """Give the investment as it was before `on_one_date`, ready to be cut and placed again."""

    def from_its_start(timeline: Timeline | None) -> Timeline | None:
        return timeline and replace(timeline, offset=ZERO, _has_as_of=False, _years_from_as_of=None)

    return investment._replace(
        timeline=from_its_start(investment.timeline),
        own_timeline=from_its_start(investment.own_timeline),
        assumptions=replace(investment.assumptions, as_of=None),
        streams=tuple(Stream(sign, unplaced(part)) for sign, part in investment.streams),
    )


def with_foreign_money_apart(investments: Sequence[Investment], home: str) -> Sequence[Investment]:
    """Mark the investments that are in a foreign currency.

    Money is ranked only among those in the scenario's currency, or else in the first that any is known to be in.
    """
    known = [investment.currency for investment in investments if investment.currency]
    if not known:
        return investments
    home = home or known[0]
    rivals = [investment.currency or home for investment in investments if not investment.parts]
    are_alike = not first_clash((currency, None) for currency in rivals)
    marked = []
    for investment in investments:
        if not agree(investment.currency, home):
            investment = investment._replace(is_foreign=True, is_money_ranked=are_alike)
        marked.append(investment)
    return marked
