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
        return partial(_unequal_rates, measured.cases.base.investments)


def _unequal_rates(investments: Sequence[Investment], result: ScenarioResult) -> AnalysisOutcome[None] | None:
    """Name those whose rate is not the usual one. That is the commonest, or the first of those that are as common."""
    discounted = [each for each in investments if each.rates is not None and not each.is_pooled]
    counts = Counter(each.rates for each in discounted)
    if len(counts) < 2:
        return None
    ((commonest, _),) = counts.most_common(1)
    usual = next(each for each in discounted if each.rates == commonest)
    others = [each for each in discounted if each.rates != usual.rates]
    usual_words = result[usual.name].assumptions["discount_rate"]

    def at_its_rate(investment: Investment) -> str:
        words = result[investment.name].assumptions["discount_rate"]
        if words == usual_words:  # The words give only the first of many rates, and not every digit.
            words = _first_that_differs(investment, usual)
        return f"{investment.name} at {words}"

    names = tuple(other.name for other in others)
    message = f"The discount rates differ: {listed(list(map(at_its_rate, others)))}, and the rest at {usual_words}."
    finding = Finding(kind="unequal_rates", message=message, investments=names)
    return AnalysisOutcome(findings=[finding])


def _first_that_differs(investment: Investment, usual: Investment) -> str:
    """Two rates that read alike are both single, or are curves with as many steps, of which one must differ."""
    ours, theirs = (each.references.get("discount_rate") for each in (investment, usual))
    if ours is None or theirs is None:
        return brief(investment.assumptions.discount_rate or 0, "rate", _MOST_DIGITS)
    shared = set(zip(theirs.whens, theirs.numbers))
    when, rate = next(step for step in zip(ours.whens, ours.numbers) if step not in shared)
    return f"{brief(rate, 'rate', _MOST_DIGITS)} from {when if ours.dated else f'year {when}'}"


FEATURE = UnequalRatesFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
