"""An input's value and spread, worked out for one investment."""

from collections.abc import Callable, Mapping
from statistics import NormalDist
from typing import Any, TypeVar

from ror_eval.arithmetic.exact import Exact, Number, exact
from ror_eval.arithmetic.rounding import rounded
from ror_eval.base.document import Path
from ror_eval.base.steps import Steps
from ror_eval.formula.exactly import ExactArithmetic
from ror_eval.load.scenario_data import LoadedScenario
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.formula_model import FormulaModel
from ror_eval.validate.computed import Formula
from ror_eval.validate.definitions import Definition, Input, Spread
from ror_eval.validate.fields import Computed

V = TypeVar("V")
N = TypeVar("N")

NINETIETH = NormalDist().inv_cdf(0.9)
_DIGITS = 40


def written_spread(definition: Definition) -> Spread[Computed]:
    assert isinstance(definition.written, Input)
    return definition.written.spread


def uncertain_inputs(investment: Investment) -> dict[str, Definition]:
    """The investment's inputs that have a spread."""
    return {
        key: each for key, each in investment.definitions.items() if not each.is_line and written_spread(each).shape
    }


def model_with(
    investment: Investment, loaded: LoadedScenario, given: Mapping[Path, Exact | Exception]
) -> FormulaModel[Number]:
    """A model of its own, with other values for some inputs. The investment's still tells which inputs it uses."""
    steps = Steps()
    return FormulaModel(
        investment.values.model.sources, ExactArithmetic(loaded.scenario.functions, steps), steps, given
    )


def as_exact(value: Number) -> Exact:
    return value if isinstance(value, Exact) else exact(rounded(value, _DIGITS))


def value_and_spread(model: FormulaModel[V], key: str, convert: Callable[[V | Exact], N]) -> tuple[N, Spread[N]]:
    """Raises `Fault`."""
    spread = written_spread(model.sources.definitions[key])
    value = convert(model.input(key))
    return value, spread.map(lambda each: convert(model.value(each) if isinstance(each, Formula) else each))


def bell(value: Any, spread: Spread[Any], score: Any, maths: Any) -> Any:
    """The value at a standard normal `score`. `maths` is `math` for floats, and `numpy` for arrays."""
    if spread.p10 is not None:
        reach = (score < 0) * (value - spread.p10) + (score > 0) * (spread.p90 - value)
        return value + reach * score / NINETIETH
    if spread.shape != "lognormal":
        return value + spread.sd * score
    variance = maths.log1p((spread.sd / value) * (spread.sd / value))
    return value * maths.exp(maths.sqrt(variance) * score - variance / 2)
