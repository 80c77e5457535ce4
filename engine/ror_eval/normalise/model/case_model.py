"""The model that an investment has under some changes."""

from typing import TYPE_CHECKING

from ror_eval.arithmetic.exact import Exact, Number
from ror_eval.base.steps import Steps
from ror_eval.base.times import When
from ror_eval.load.scenario_data import Data, LoadedScenario
from ror_eval.normalise.assumptions import calendar_of
from ror_eval.normalise.model.values import Values
from ror_eval.validate.fields import Computed
from ror_eval.validate.overrides import AssumptionOverrides, Blend, GivenReference
from ror_eval.validate.records import Changes
from ror_eval.validate.series import ReferenceSeries

if TYPE_CHECKING:
    from ror_eval.normalise.model.formula_model import FormulaModel
    from ror_eval.validate.definitions import Definitions


def values_of(
    loaded: LoadedScenario,
    investment: str,
    definitions: "Definitions",
    overrides: AssumptionOverrides,
    changes: Changes,
    steps: Steps,
) -> Values:
    def model(origin: When | None) -> "FormulaModel[Number]":
        from ror_eval.formula.exactly import ExactArithmetic
        from ror_eval.normalise.model.formula_model import FormulaModel, Sources
        from ror_eval.normalise.model.period_clock import PeriodClock

        clock = PeriodClock(calendar_of(overrides))
        clock.origin = origin
        sources = Sources(investment, definitions, _assumed(overrides), loaded.data, clock)
        arithmetic = ExactArithmetic(loaded.scenario.functions, steps)
        return FormulaModel(sources, arithmetic, steps, changes.values, changes.memo)

    return Values(model)


def _assumed(overrides: AssumptionOverrides) -> dict[str, Computed | None]:
    assumed: dict[str, Computed | None] = {}
    for name, setting in (("discount_rate", overrides.discount_rate), ("inflation", overrides.inflation)):
        given = setting.given if isinstance(setting, GivenReference) else setting
        if given is not None:
            assumed[name] = None if isinstance(given, ReferenceSeries | Blend) else given
    return assumed


def notes_of_lines(definitions: "Definitions", data: Data, per_year: Exact) -> list[str]:
    """What the reader said of the files that lines come from."""
    files = (data.get((each.value_path, per_year)) for each in definitions.values() if each.is_line)
    return [note for series in files if series for note in series.notes]
