"""A finding: the base case leaves out chances that would change the choice."""

from collections.abc import Iterator

from ror_eval.features.simulation.distributions import MEAN_DIFFERS, Simulation
from ror_eval.compare.comparison import Comparison
from ror_eval.measure.metric import Metric
from ror_eval.results.report import Finding


def expected_value_differs(simulation: Simulation, base: Comparison, by: Metric) -> Iterator[Finding]:
    """The means are compared among the investments that the base case ranks, and in the same direction."""
    means = {each.name: each.mean for each in simulation.investments if each.mean is not None}
    ranked, winners = [name for name in base.order() if name in means], base.winners()
    if not ranked or ranked[0] not in winners:
        return
    sign = 1 if (by.better == "higher") != base.result(ranked[0]).borrowing else -1
    best = max(ranked, key=lambda name: sign * means[name])
    if best not in winners:
        yield Finding(
            kind=MEAN_DIFFERS,
            message=f"By its mean {by.title} over the draws, {best} ranks first instead.",
            investments=(best, ranked[0]),
            figures={"means": (means[best], means[ranked[0]])},
        )
