"""The investment beside its benchmark, over the same span."""

from dataclasses import replace

from ror_eval import Context, Metric, Result, total


def benchmark_return(ctx: Context) -> Result:
    """The benchmark's yearly return over the investment's span."""
    benchmark = ctx.benchmark
    if benchmark.rate is not None and not ctx.has_timeline:
        return Result.of(benchmark.rate)
    years = ctx.years
    start = ctx.timeline.start
    end = ctx.timeline.end
    growth = benchmark.growth(start, end)
    ctx.show("{name}: {growth} ^ (1 ÷ {years}) − 1", name=benchmark.name, growth=growth, years=years)
    return ctx.annualised(benchmark.yearly(start, end), total([growth, -1]))


def excess_return(ctx: Context) -> Result:
    """The time-weighted return less the benchmark's."""
    _ = ctx.benchmark, ctx.links()  # A missing input comes before a series that falls short.
    market = ctx.require("benchmark_return")
    twrr = ctx.require("twrr")
    ctx.show("excess_return = {twrr:rate} − {market:rate}", twrr=twrr, market=market)
    result = Result.of(total([twrr, -market]))
    twrr_total = ctx.metric("twrr").total
    market_total = ctx.metric("benchmark_return").total
    if twrr_total is None or market_total is None:
        return result
    return replace(result, total=total([twrr_total, -market_total]))


GROUP = "Against the benchmark"
METRICS = [
    Metric(
        id="benchmark_return",
        title="Benchmark return",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=benchmark_return,
        formula="(the benchmark's growth over the span) ^ (1 ÷ years) − 1",
    ),
    Metric(
        id="excess_return",
        title="Excess return",
        unit="rate",
        better="higher",
        group=GROUP,
        compute=excess_return,
        formula="twrr − benchmark_return",
    ),
]
