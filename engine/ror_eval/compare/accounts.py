"""Which investments are accounts, with a history of money paid in and taken out, and which one a report tells of."""

from collections.abc import Sequence
from datetime import date

from ror_eval.compare.comparison import Comparison
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.timeline import Timeline


def account_span(investment: Investment) -> tuple[date, date] | None:
    """Give an account's first and last date. Return None for a model, or without dates and a closing value."""
    timeline = investment.timeline
    if timeline is None or timeline.closing is None or len(timeline.events) < 2:
        return None
    start, end = timeline.start.when, timeline.end.when
    if investment.definitions or investment.baseline or not (isinstance(start, date) and isinstance(end, date)):
        return None
    return date.fromordinal(start.toordinal()), date.fromordinal(end.toordinal())


def accounts_in_order(investments: Sequence[Investment], comparison: Comparison) -> list[Investment]:
    """List the accounts, with the one whose history a report tells first. That is the last total, or else the best."""
    if not comparison.are_rivals:
        return []
    accounts = {investment.name: investment for investment in investments if account_span(investment)}
    if not accounts:
        return []
    order = dict.fromkeys([*reversed(comparison.sums), *comparison.order(), *comparison.names])
    return [accounts[name] for name in order if name in accounts]


def is_in_money(timeline: Timeline) -> bool:
    """Say whether the history has the owner's own amounts, which prices, returns and borrowed money are not."""
    return timeline.sized and not timeline.returns and not timeline.has_debt


def is_valued_along_the_way(timeline: Timeline) -> bool:
    return any(event.valued for event in timeline.events[1:-1])


def has_value_chart(account: Investment) -> bool:
    """Say whether the account's value can be drawn against the money put in. Without valuations it would be made up."""
    timeline = account.timeline
    return timeline is not None and is_in_money(timeline) and is_valued_along_the_way(timeline)
