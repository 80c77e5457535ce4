"""The points behind the charts. They are floats, since they are only drawn."""

import math
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from itertools import accumulate
from operator import mul

from ror_eval.arithmetic.exact import Exact, Number, Operand, exact, real
from ror_eval.base.result import NoValue
from ror_eval.compare.comparison import Comparison, npv_on_the_model
from ror_eval.measure.context import Context
from ror_eval.normalise.timeline import Event, Flow
from ror_eval.results.charts import MOST_LINES, MOST_POINTS, thinned, year_of
from ror_eval.results.released import Curves, Points
from ror_eval.results.report import Finding

CROSSINGS = ("ranking_conflict", "cost_crossover")
"""The findings whose rates a chart marks."""
_RATES_SAMPLED = 60
_LOWEST_RATE, _HIGHEST_RATE = -0.9, 10.0
_LARGEST = 1e100


def curves_of(comparison: Comparison, findings: Sequence[Finding]) -> dict[str, Curves]:
    """The curves of the best-ranked investments that have a span."""
    contexts = [comparison.context(name) for name in dict.fromkeys((*comparison.order(), *comparison.names))]
    contexts = list(filter(_has_span, contexts))[:MOST_LINES]
    conflicts = [finding for finding in findings if finding.kind in CROSSINGS]
    marked = [rate for conflict in conflicts for rate in conflict.figures.get("crossover", ())]
    roots = {}
    for ctx in contexts:
        if ctx.timeline.sized and not comparison.only_costs:
            irr = comparison.result(ctx.name, "irr")
            roots[ctx.name] = [_float(root) for root in irr.roots or ()]
            marked += [_float(irr.value)] if irr.value is not None else roots[ctx.name]
        if ctx.timeline.sized:
            marked.append(_float(ctx.assumptions.discount_rate or 0))
    rates = _rates([rate for rate in marked if rate is not None and _LOWEST_RATE < rate <= _HIGHEST_RATE])
    curves = {ctx.name: _curves(ctx, rates, roots.get(ctx.name, [])) for ctx in contexts}
    for ctx in contexts:
        npv_at = npv_on_the_model(comparison, ctx.name)
        if npv_at and curves[ctx.name].npv:  # Its IRR is that of the flows at one rate, and is not on this curve.
            curves[ctx.name] = curves[ctx.name]._replace(npv=_npv_of_model(ctx, npv_at, rates), roots=())
    if len(comparison.foreign) < len(comparison.names):  # Their money cannot share an axis with the others'.
        curves |= {name: curves[name]._replace(npv=(), cumulative=()) for name in comparison.foreign if name in curves}
    return curves


def _has_span(ctx: Context) -> bool:
    return ctx.has_timeline and ctx.timeline.timed and len(ctx.timeline.events) > 1


def _float(value: Operand) -> float:
    return max(-_LARGEST, min(_LARGEST, float(real(value))))


def _rates(marked: list[float]) -> list[float]:
    low, high = min(0.0, *marked, 0.0), max(0.08, *marked, 0.0)
    low, high = max(1.2 * low, (low - 1) / 2), 1.3 * high
    return sorted({*marked, *(low + (high - low) * step / _RATES_SAMPLED for step in range(_RATES_SAMPLED + 1))})


def _curves(ctx: Context, rates: list[float], roots: list[float]) -> Curves:
    def x(at: Event | Flow) -> float:
        return year_of(at.when) if isinstance(at.when, date) else float(at.time)

    timeline = ctx.timeline
    curves = Curves(dated=timeline.dated)
    flows = timeline.cash_flows
    if timeline.sized and flows:
        amounts = [_float(flow.amount) for flow in flows]
        discounted = timeline.from_as_of(timeline.for_discounting.cash_flows)
        cumulative = list(zip(map(x, flows), accumulate(amounts)))
        curves = curves._replace(
            npv=tuple(_npv([float(f.time) for f in discounted], [_float(f.amount) for f in discounted], rates)),
            roots=tuple(root for root in roots if rates[0] <= root <= rates[-1]),
            cumulative=thinned([*cumulative, (x(timeline.end), cumulative[-1][1])]),
        )
    with suppress(NoValue):
        curves = _with_growth(curves, ctx, x)
    return curves


def _npv(times: list[float], amounts: list[float], rates: list[float]) -> Iterable[tuple[float, float]]:
    for rate in rates:
        with suppress(OverflowError):
            factor = 1 / (1 + rate)
            npv = sum(amount * factor**time for time, amount in zip(times, amounts))
            if abs(npv) < _LARGEST:
                yield rate, npv


def _npv_of_model(ctx: Context, npv_at: Callable[[Exact], Number | None], rates: list[float]) -> Points:
    """Outwards from the assumed rate, and not so near to a perpetuity's pole that all else would look flat."""
    assumed, largest = _float(ctx.assumptions.discount_rate or 0), sum(abs(flow.amount) for flow in ctx.cash_flows)
    points = []
    for side in ([rate for rate in rates if rate >= assumed], [rate for rate in reversed(rates) if rate < assumed]):
        for rate in side:
            npv = npv_at(exact(rate))
            if npv is None or abs(npv) > largest:
                break
            points.append((rate, _float(npv)))
    return tuple(sorted(points))


def _with_growth(curves: Curves, ctx: Context, x: Callable[[Event], float]) -> Curves:
    links = ctx.links()
    events = [links[0].start, *(link.end for link in links)]
    levels = list(accumulate((_float(link.growth) for link in links), mul, initial=1.0))
    if not all(math.isfinite(level) and level < _LARGEST for level in levels):
        return curves
    xs = list(map(x, events))
    falls = [level / peak - 1 for level, peak in zip(levels, accumulate(levels, max))]
    curves = curves._replace(growth=thinned(list(zip(xs, levels))), drawdown=thinned(list(zip(xs, falls))))
    with suppress(NoValue):
        benchmark, some = ctx.benchmark, [*events[: -1 : 1 + len(events) // MOST_POINTS], events[-1]]
        points = tuple((x(event), _float(benchmark.growth(events[0], event))) for event in some)
        curves = curves._replace(benchmark=points, benchmark_name=benchmark.name)
    return curves
