"""`sensitivity`: each input is moved alone, to its low and high and to where the decision turns."""

from collections.abc import Iterator
from typing import Any

from ror_eval.base.document import Document, Path
from ror_eval.compare.results import MeasuredScenario
from ror_eval.plugin.feature import Feature, Job
from ror_eval.plugin.spec import hookimpl
from ror_eval.validate import fields as f
from ror_eval.validate.base import optional
from ror_eval.validate.records import Scenario
from ror_eval.validate.what_ifs import why_no_input


class SensitivityFeature(Feature[tuple[str, ...]]):
    order = 100
    key = "sensitivity"
    field = (f.Names, optional("The inputs to move one at a time, or all. discount_rate may be named too."))

    def faults(self, scenario: Scenario, document: Document) -> Iterator[tuple[Path, str]]:
        for index, name in enumerate(self.written(scenario) or ()):
            fault = why_no_input(name, scenario, document, "all")
            if fault:
                yield (self.key, index), fault

    def plan(self, settings: tuple[str, ...], measured: MeasuredScenario) -> Job:
        from ror_eval.features.sensitivity.search import counted_drivers, move_each

        drivers = counted_drivers(measured, settings)
        return lambda result: move_each(drivers, measured)


FEATURE = SensitivityFeature()


@hookimpl
def ror_analyses() -> Feature[Any]:
    return FEATURE
