"""What an account would have been, with the same money paid into its benchmark and taken out of it."""

from dataclasses import replace

from ror_eval.arithmetic.exact import exact
from ror_eval.arithmetic.rounding import rounded
from ror_eval.base.result import NoValue
from ror_eval.measure.context import Context
from ror_eval.normalise.investment import Investment, Stats
from ror_eval.normalise.timeline import Event, with_cash

_DIGITS = 40


def in_benchmark(investment: Investment, ctx: Context) -> Investment | None:
    """None if the benchmark falls short of the span, or would have run out of money."""
    timeline, events = ctx.timeline, list[Event]()
    value = timeline.opening
    try:
        for event in timeline.events:
            if events:
                value = exact(rounded(value * ctx.benchmark.growth(events[-1], event), _DIGITS))
            moved = Event(
                event.time, event.when, invest=event.invest + event.costs, withdraw=event.withdraw + event.income
            )
            before, value = value if moved.has_flows else None, value + moved.invest - moved.withdraw
            events.append(with_cash(moved._replace(value_before=before, value=value)))
            if value < 0:
                return None
    except NoValue:
        return None
    history = replace(timeline, events=tuple(events), closing=value, signed_receipts=False)
    references = {key: each for key, each in investment.references.items() if key != "benchmark"}
    return investment._replace(timeline=history, references=references, stats=Stats(), own_timeline=None, named={})
