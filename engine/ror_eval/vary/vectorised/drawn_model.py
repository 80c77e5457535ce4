"""One investment's formulas in many draws at once."""

from collections.abc import Mapping

import numpy as np

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Path
from ror_eval.base.steps import Steps
from ror_eval.base.times import When
from ror_eval.formula.draw_arithmetic import DrawArithmetic, Drawn, Floats, NotVectorisable, floats
from ror_eval.load.scenario_data import LoadedScenario
from ror_eval.normalise.model.formula_model import FormulaModel
from ror_eval.normalise.model.values import values_of
from ror_eval.validate.computed import Formula
from ror_eval.validate.fields import Computed
from ror_eval.validate.records import Changes, GivenInvestment

DISCOUNT_RATE: Path = ("discount_rate",)
"""Under this key, the discount rate is drawn as an input is under its path."""


class DrawnModel:
    """`doubt` marks the draws in which the investment may be invalid, or may have a history of another shape."""

    def __init__(
        self, loaded: LoadedScenario, given: GivenInvestment, changes: Changes, drawn: Mapping[Path, Floats], count: int
    ) -> None:
        self.given, self.changes, self._drawn = given, changes, drawn
        self.overrides = changes.overrides.over(given.overrides)
        self.doubt = np.zeros(count, dtype=bool)
        steps = Steps()
        undrawn = changes._replace(values={**changes.values, **dict.fromkeys(drawn, NotVectorisable())})
        self.fixed = values_of(loaded, given.name, changes.definitions_of(given), self.overrides, undrawn, steps)
        """This gives what must be one exact number, and raises `NotVectorisable` if a drawn input is behind it."""
        self.arithmetic = DrawArithmetic(loaded.scenario.functions, steps)
        self.formulas: FormulaModel[Drawn] = FormulaModel(
            self.fixed.model.sources, self.arithmetic, steps, {**changes.values, **drawn}, changes.memo
        )

    def value(self, given: Computed, when: When | None = None) -> Floats:
        if not isinstance(given, Formula):
            return floats(given)
        value, (_, least, most, is_open) = floats(self.formulas.value(given, when)), given.bounds
        self.doubt |= ~np.isfinite(value)
        if least is not None:
            self.doubt |= value <= least if is_open else value < least
        if most is not None:
            self.doubt |= value >= most if is_open else value > most
        return value

    def rates(self) -> tuple[Floats, Floats, Floats]:
        """The discount, finance and reinvestment rates. One that is not set, or changes over time, is NaN."""
        given = self.overrides.discount_rate
        if DISCOUNT_RATE in self._drawn:
            rate = self._drawn[DISCOUNT_RATE]
        else:
            rate = self.value(given) if isinstance(given, Exact | Formula) else np.array(np.nan)
        finance, reinvest = self.overrides.finance_rate, self.overrides.reinvest_rate
        return (
            rate,
            rate if finance is None else self.value(finance),
            rate if reinvest is None else self.value(reinvest),
        )

    def check_assumptions(self) -> None:
        """A draw in which any of them is out of bounds is invalid, whether or not the metric uses that one."""
        self.rates()
        for reference in self.overrides.references.values():
            if isinstance(reference.given, Formula):
                self.value(reference.given)
            elif reference.has_formulas:
                raise NotVectorisable
        for rates in (self.overrides.tax_rates, self.given.written.stats):
            for _, rate in rates or ():
                if rate is not None:
                    self.value(rate)
