"""`sensitivity`: each input is moved alone, to its low and high and to where the decision turns."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from ror_eval.base.document import Document, Path
from ror_eval.compare.results import MeasuredScenario, Request
from ror_eval.plugin.feature import Analysis, Job, for_each_investment
from ror_eval.results.blocks import Section
from ror_eval.results.cells import plain_data
from ror_eval.results.report import ScenarioResult
from ror_eval.results.view import View
from ror_eval.validate import fields as f
from ror_eval.validate.base import optional
from ror_eval.validate.records import Scenario
from ror_eval.vary.drivers import why_no_input
from ror_eval.vary.work import WorkLimits

_NOTHING_TO_MOVE = (
    "the sensitivity has no input to move; name the uncertain numbers under inputs, give low and high to one that sets "
    "a time, or write sensitivity: [discount_rate]"
)


class SensitivityAnalysis(Analysis[tuple[str, ...]]):
    key = "sensitivity"
    field = (f.Names, optional("The inputs to move one at a time, or all. discount_rate may be named too."))

    def faults(self, scenario: Scenario, document: Document) -> Iterator[tuple[Path, str]]:
        for index, name in enumerate(self.settings(scenario, Request()) or ()):
            if fault := why_no_input(name, document, "all"):
                yield (self.key, index), fault

    def plan(self, settings: tuple[str, ...], measured: MeasuredScenario, work: WorkLimits) -> Job:
        from ror_eval.features.sensitivity.search import counted_drivers, sensitivity

        drivers = counted_drivers(measured, settings, work)

        def job(result: ScenarioResult) -> ScenarioResult:
            if not drivers:
                result = for_each_investment(lambda each: replace(each, notes=(*each.notes, _NOTHING_TO_MOVE)))(result)
            return replace(result, sensitivity=sensitivity(measured, drivers, work))

        return job

    def headline(self, view: View) -> str:
        if not view.scenario.sensitivity:
            return ""
        from ror_eval.features.sensitivity.sensitivity_section import headline

        return headline(view.scenario.sensitivity, view.scenario)

    def section(self, view: View) -> Section | None:
        if not view.scenario.sensitivity:
            return None
        from ror_eval.features.sensitivity.sensitivity_section import SensitivitySection

        return SensitivitySection(view).of(view.scenario.sensitivity)

    def scenario_json(self, scenario: ScenarioResult) -> Mapping[str, object]:
        return {} if scenario.sensitivity is None else {self.key: plain_data(scenario.sensitivity)}
