"""What the sections of one scenario's report are written from."""

from ror_eval.results.grid import Footnotes
from ror_eval.results.report import InvestmentResult, MetricInfo, ScenarioResult


class View:
    """A scenario that has results. Its sections share one run of footnotes."""

    def __init__(self, scenario: ScenarioResult) -> None:
        place = {name: index for index, name in enumerate(scenario.ranking.order)}
        self.scenario = scenario
        self.investments = sorted(
            scenario.investments, key=lambda each: (bool(each.parts), place.get(each.name, len(place)))
        )
        """The best comes first, and totals come last."""
        self.by = deciding_metric(scenario)
        self.footnotes = Footnotes()
        self._by_name = {each.name: each for each in scenario.investments}

    def named(self, investment: str) -> InvestmentResult:
        return self._by_name[investment]

    def metric(self, id: str) -> MetricInfo:
        return next(each for each in self.scenario.metrics if each.id == id)


def deciding_metric(scenario: ScenarioResult) -> MetricInfo:
    return next(metric for metric in scenario.metrics if metric.id == scenario.ranking.by)
