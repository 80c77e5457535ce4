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
    """The evaluator of one investment's numbers and formulas.

    The model is made when it is first needed, so that a scenario with no formula loads none of that code.
    """

    def __init__(self, make_model: "Callable[[When | None], FormulaModel[Number]]") -> None:
        self._make_model = make_model
        self._origin: When | None = None
        self._common_denominator = 1

    @cached_property
    def model(self) -> "FormulaModel[Number]":
        return self._make_model(self._origin)

    def start_clock(self, origin: When | None) -> None:
        """Set the investment's earliest time, so that its dates can be counted in periods."""
        if self._origin is None:
            self._origin = origin
            if "model" in vars(self):
                self.model.sources.clock.origin = origin

    def has_used(self, name: str) -> bool:
        """Say whether any formula has asked for the input or the assumption so far."""
        return "model" in vars(self) and self.model.has_used(name)

    def number(self, computed: Computed, when: When | None = None) -> Exact:
        """Work out a number or a formula at the time `when`. Raise `Fault` if it is out of its bounds."""
        if not isinstance(computed, Formula):
            return computed
        value = self._to_fraction(self.model.value(computed, when))
        if not computed.bounds.hold(value):
            refusal = f"{quoted(computed.text)} comes to {brief(value)}, and {computed.bounds.wanted}"
            raise Fault(computed.path, refusal)
        return value

    def allow_what_is_allowed_in(self, base: "Values") -> None:
        """Allow endless growth if the base case does."""
        if "model" in vars(base) and base.model.allows_endless_growth:
            self.model.allow_endless_growth()

    def optional(self, computed: Computed | None) -> Exact | None:
        return None if computed is None else self.number(computed)

    def time(self, computed: When | Formula) -> When:
        return self.number(computed) if isinstance(computed, Formula) else computed

    def _to_fraction(self, value: Number) -> Exact:
        """Keep the value exact, unless the amounts' common denominator would grow too long to sum them quickly."""
        if type(value) is Exact:
            common = math.lcm(self._common_denominator, value.denominator)
            if common.bit_length() <= _LONGEST_COMMON_BITS:
                self._common_denominator = common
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
        sources = Sources(investment, definitions, _assumptions_for_formulas(overrides), loaded.data, clock)
        arithmetic = ExactArithmetic(loaded.scenario.functions, steps)
        return FormulaModel(sources, arithmetic, steps, changes.values, changes.memo)

    return Values(model)


def _assumptions_for_formulas(overrides: AssumptionOverrides) -> dict[str, Computed | None]:
    assumed: dict[str, Computed | None] = {}
    for name, setting in (("discount_rate", overrides.discount_rate), ("inflation", overrides.inflation)):
        value = setting.given if isinstance(setting, GivenReference) else setting
        if value is not None:
            assumed[name] = None if isinstance(value, ReferenceSeries | Blend) else value
    return assumed


def notes_of_lines(definitions: "Definitions", data: Data, per_year: Exact) -> list[str]:
    """List what the reader said of the files that lines come from."""
    notes: list[str] = []
    for definition in definitions.values():
        if definition.is_line:
            series = data.get((definition.value_path, per_year))
            if series:
                notes += series.notes
    return notes
