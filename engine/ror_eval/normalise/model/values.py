"""What an investment's typed numbers and formulas come to, in one case."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

from ror_eval.arithmetic.exact import Exact, Number, exact
from ror_eval.arithmetic.figures import brief
from ror_eval.arithmetic.libraries import mp
from ror_eval.arithmetic.rounding import rounded
from ror_eval.base.faults import Fault
from ror_eval.base.problems import quoted
from ror_eval.base.steps import Steps
from ror_eval.base.times import When
from ror_eval.load.scenario_data import Data, LoadedScenario
from ror_eval.normalise.assumptions import calendar_of
from ror_eval.validate.computed import Formula
from ror_eval.validate.fields import Computed
from ror_eval.validate.overrides import AssumptionOverrides, Blend, GivenReference
from ror_eval.validate.records import Changes
from ror_eval.validate.series import ReferenceSeries

if TYPE_CHECKING:
    from ror_eval.normalise.model.formula_model import FormulaModel
    from ror_eval.validate.definitions import Definitions

_LONGEST_COMMON_BITS = 2048
_SPARE_DIGITS = 12
"""The last of a real's digits hold its rounding errors, and are dropped, so that 8 ^ (1 / 3) is 2."""


class Values:
    """The model is made when it is first needed, so that a scenario with no formula loads none of that code."""

    def __init__(self, make_model: "Callable[[When | None], FormulaModel[Number]]") -> None:
        self._make_model = make_model
        self._origin: When | None = None
        self._common = 1

    @cached_property
    def model(self) -> "FormulaModel[Number]":
        return self._make_model(self._origin)

    def start_clock(self, origin: When | None) -> None:
        """Once the investment's earliest time is known, its dates can be counted in periods."""
        if self._origin is None:
            self._origin = origin
            if "model" in vars(self):
                self.model.sources.clock.origin = origin

    def has_used(self, name: str) -> bool:
        """Whether any formula has asked for the input or the assumption so far."""
        return "model" in vars(self) and self.model.has_used(name)

    def number(self, given: Computed, when: When | None = None) -> Exact:
        if not isinstance(given, Formula):
            return given
        value = self._fraction(self.model.value(given, when))
        if not given.bounds.hold(value):
            refusal = f"{quoted(given.text)} comes to {brief(value)}, and {given.bounds.wanted}"
            raise Fault(given.path, refusal)
        return value

    def allow_what_is_allowed_in(self, base: "Values") -> None:
        """Allow endless growth if the base case does."""
        if "model" in vars(base) and base.model.allows_endless_growth:
            self.model.allow_endless_growth()

    def optional(self, given: Computed | None) -> Exact | None:
        return None if given is None else self.number(given)

    def time(self, given: When | Formula) -> When:
        return self.number(given) if isinstance(given, Formula) else given

    def _fraction(self, value: Number) -> Exact:
        """Exact, unless the amounts' common denominator would grow too long to sum them quickly."""
        if type(value) is Exact:
            common = math.lcm(self._common, value.denominator)
            if common.bit_length() <= _LONGEST_COMMON_BITS:
                self._common = common
                return value
        return exact(rounded(value, mp.prec * 3 // 10 - _SPARE_DIGITS))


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
    files = (data.get((definition.value_path, per_year)) for definition in definitions.values() if definition.is_line)
    return [note for series in files if series for note in series.notes]
