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
_LOWEST_RATE = -0.9
_HIGHEST_RATE = 10.0
_LARGEST = 1e100


def curves_of(comparison: Comparison, findings: Sequence[Finding]) -> dict[str, Curves]:
    """Work out the curves of the best-ranked investments that have a span."""
    contexts = [comparison.context(name) for name in dict.fromkeys((*comparison.order(), *comparison.names))]
    contexts = list(filter(_has_span, contexts))[:MOST_LINES]
    marked = []
    for finding in findings:
        if finding.kind in CROSSINGS:
            marked += finding.figures.get("crossover", ())
    roots = {}
    for ctx in contexts:
        if ctx.timeline.sized and not comparison.only_costs:
            irr = comparison.result(ctx.name, "irr")
            roots[ctx.name] = [_bounded_float(root) for root in irr.roots or ()]
            if irr.value is None:
                marked += roots[ctx.name]
            else:
                marked.append(_bounded_float(irr.value))
        if ctx.timeline.sized:
            marked.append(_bounded_float(ctx.assumptions.discount_rate or 0))
    rates = _sample_rates([rate for rate in marked if rate is not None and _LOWEST_RATE < rate <= _HIGHEST_RATE])
    curves = {ctx.name: _curves(ctx, rates, roots.get(ctx.name, [])) for ctx in contexts}
    for ctx in contexts:
        npv_at = npv_on_the_model(comparison, ctx.name)
        if npv_at and curves[ctx.name].npv:  # Its IRR is that of the flows at one rate, and is not on this curve.
            curves[ctx.name] = curves[ctx.name]._replace(npv=_model_npv_points(ctx, npv_at, rates), roots=())
    if len(comparison.foreign) < len(comparison.names):  # Their money cannot share an axis with the others'.
        for name in comparison.foreign:
            if name in curves:
                curves[name] = curves[name]._replace(npv=(), cumulative=())
    return curves


def _has_span(ctx: Context) -> bool:
    return ctx.has_timeline and ctx.timeline.timed and len(ctx.timeline.events) > 1


def _bounded_float(value: Operand) -> float:
    return max(-_LARGEST, min(_LARGEST, float(real(value))))


def _sample_rates(marked: list[float]) -> list[float]:
    """Sample discount rates evenly over a range that holds 0%, 8% and the `marked` rates, and add those."""
    lowest = min([0.0, *marked])
    highest = max([0.08, *marked])
    low = max(1.2 * lowest, (lowest - 1) / 2)
    high = 1.3 * highest
    samples = [low + (high - low) * step / _RATES_SAMPLED for step in range(_RATES_SAMPLED + 1)]
    return sorted({*marked, *samples})


def _x_of(at: Event | Flow) -> float:
    """Place an event or a flow on the time axis."""
    if isinstance(at.when, date):
        return year_of(at.when)
    return float(at.time)


def _curves(ctx: Context, rates: list[float], roots: list[float]) -> Curves:
    timeline = ctx.timeline
    curves = Curves(dated=timeline.dated)
    flows = timeline.cash_flows
    if timeline.sized and flows:
        amounts = [_bounded_float(flow.amount) for flow in flows]
        discounted = timeline.from_as_of(timeline.for_discounting.cash_flows)
        times = [float(flow.time) for flow in discounted]
        amounts_to_discount = [_bounded_float(flow.amount) for flow in discounted]
        cumulative = list(zip(map(_x_of, flows), accumulate(amounts)))
        curves = curves._replace(
            npv=tuple(_npv_points(times, amounts_to_discount, rates)),
            roots=tuple(root for root in roots if rates[0] <= root <= rates[-1]),
            cumulative=thinned([*cumulative, (_x_of(timeline.end), cumulative[-1][1])]),
        )
    with suppress(NoValue):
        curves = _with_growth(curves, ctx)
    return curves


def _npv_points(times: list[float], amounts: list[float], rates: list[float]) -> Iterable[tuple[float, float]]:
    """Yield each rate with the NPV at it, unless that is too large to draw."""
    for rate in rates:
        with suppress(OverflowError):
            factor = 1 / (1 + rate)
            npv = sum(amount * factor**time for time, amount in zip(times, amounts))
            if abs(npv) < _LARGEST:
                yield rate, npv


def _model_npv_points(ctx: Context, npv_at: Callable[[Exact], Number | None], rates: list[float]) -> Points:
    """Trace NPV outwards from the assumed rate. Stop short of a perpetuity's pole, which would flatten all else."""
    assumed = _bounded_float(ctx.assumptions.discount_rate or 0)
    largest = sum(abs(flow.amount) for flow in ctx.cash_flows)
    upwards = [rate for rate in rates if rate >= assumed]
    downwards = [rate for rate in reversed(rates) if rate < assumed]
    points = []
    for side in (upwards, downwards):
        for rate in side:
            npv = npv_at(exact(rate))
            if npv is None or abs(npv) > largest:
                break
            points.append((rate, _bounded_float(npv)))
    return tuple(sorted(points))


def _with_growth(curves: Curves, ctx: Context) -> Curves:
    """Add the growth of 1, its drawdown, and the benchmark's growth if there is one."""
    links = ctx.links()
    events = [links[0].start, *(link.end for link in links)]
    levels = list(accumulate((_bounded_float(link.growth) for link in links), mul, initial=1.0))
    if not all(math.isfinite(level) and level < _LARGEST for level in levels):
        return curves
    xs = list(map(_x_of, events))
    falls = [level / peak - 1 for level, peak in zip(levels, accumulate(levels, max))]
    curves = curves._replace(growth=thinned(list(zip(xs, levels))), drawdown=thinned(list(zip(xs, falls))))
    with suppress(NoValue):
        benchmark = ctx.benchmark
        stride = 1 + len(events) // MOST_POINTS
        sampled = [*events[:-1:stride], events[-1]]
        points = tuple((_x_of(event), _bounded_float(benchmark.growth(events[0], event))) for event in sampled)
        curves = curves._replace(benchmark=points, benchmark_name=benchmark.name)
    return curves
