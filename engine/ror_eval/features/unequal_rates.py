"""Proposals whose NPVs are compared, or added, though they are not discounted alike."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import Any

from ror_eval.arithmetic.figures import brief
from ror_eval.base.words import listed
from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.normalise.investment import Investment
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.results.outcome import AnalysisOutcome
from ror_eval.results.report import Finding, ScenarioResult
from ror_eval.validate.records import Scenario

_MOST_DIGITS = 20


class UnequalRatesFeature(Feature[bool]):
    order = 20

    def settings(self, scenario: Scenario, request: Request) -> bool:
        return True

    def plan(self, settings: bool, measured: MeasuredScenario) -> Job:
        if measured.comparison.are_rivals and not measured.cases.proposals:
            return lambda result: None
        return partial(_find_unequal_rates, measured.cases.base.investments)


def _find_unequal_rates(investments: Sequence[Investment], result: ScenarioResult) -> AnalysisOutcome[None] | None:
    """Name those whose rate is not the usual one. That is the commonest, or the first of those that are as common."""
    discounted = [investment for investment in investments if investment.rates is not None and not investment.is_pooled]
    counts = Counter(investment.rates for investment in discounted)
    if len(counts) < 2:
        return None
    usual = max(discounted, key=lambda investment: counts[investment.rates])
    usual_words = result[usual.name].assumptions["discount_rate"]

    names = []
    phrases = []
    for investment in discounted:
        if investment.rates == usual.rates:
            continue
        words = result[investment.name].assumptions["discount_rate"]
        if words == usual_words:  # The words give only the first of many rates, and not every digit.
            words = _first_differing_rate(investment, usual)
        names.append(investment.name)
        phrases.append(f"{investment.name} at {words}")
    message = f"The discount rates differ: {listed(phrases)}, and the rest at {usual_words}."
    finding = Finding(kind="unequal_rates", message=message, investments=tuple(names))
    return AnalysisOutcome(findings=[finding])


def _first_differing_rate(investment: Investment, usual: Investment) -> str:
    """Write the first of the investment's rates that is not the usual one, with all its digits.

    Two rates that read alike are both single, or are curves with as many steps, of which one must differ.
    """
    curve = investment.references.get("discount_rate")
    usual_curve = usual.references.get("discount_rate")
    if curve is None or usual_curve is None:
        return brief(investment.assumptions.discount_rate or 0, "rate", _MOST_DIGITS)
    usual_steps = set(zip(usual_curve.whens, usual_curve.numbers))
    when, rate = next(step for step in zip(curve.whens, curve.numbers) if step not in usual_steps)
    start = when if curve.dated else f"year {when}"
    return f"{brief(rate, 'rate', _MOST_DIGITS)} from {start}"


FEATURE = UnequalRatesFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
