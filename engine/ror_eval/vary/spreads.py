"""An input's value and spread for one investment, and the whole steps in which one that sets a time moves.

A life that is drawn or moved stays whole. Otherwise a row that runs to 4.9 would lose nearly all of a period.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from statistics import NormalDist
from typing import Any, NamedTuple, TypeVar

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, Number, exact
from ror_eval.arithmetic.rounding import rounded
from ror_eval.base.document import Path
from ror_eval.base.faults import Fault
from ror_eval.base.steps import Steps
from ror_eval.base.times import When, as_year
from ror_eval.formula.exactly import ExactArithmetic
from ror_eval.formula.tree import with_dependencies
from ror_eval.load.scenario_data import LoadedScenario
from ror_eval.normalise.file_cases import BuiltCase
from ror_eval.normalise.history.entries import step_of
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.formula_model import FormulaModel
from ror_eval.validate.computed import Formula
from ror_eval.validate.definitions import Definition, Input, Line, Spread
from ror_eval.validate.fields import Computed
from ror_eval.validate.records import GivenInvestment
from ror_eval.validate.series import FlowRow

V = TypeVar("V")
N = TypeVar("N")

NINETIETH = NormalDist().inv_cdf(0.9)
_DIGITS = 40

_NUDGE = Exact(1, 1000)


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


class _Stretch(NamedTuple):
    """The times that a recurring row or a line runs over."""

    start: When | Formula | None
    end: When | Formula | None
    every: Exact


def nearest_step(at: Exact, value: Exact, step: Exact) -> Exact:
    """The steps are counted from the input's `value`."""
    return value + round((at - value) / step) * step


def whole_steps(loaded: LoadedScenario, case: BuiltCase) -> dict[Path, Exact]:
    """Each input with a spread that sets a `from` or a `to` is mapped to the least change that moves one by a whole
    step.
    """
    steps: dict[Path, Exact] = {}
    for given, built in zip(loaded.scenario.investments, case.investments):
        for path, step in _of_investment(loaded, given, built):
            steps[path] = min(step, steps.get(path, step))
    return steps


def _of_investment(loaded: LoadedScenario, given: GivenInvestment, built: Investment) -> Iterator[tuple[Path, Exact]]:
    inputs = uncertain_inputs(built)
    if not inputs:
        return
    model, values = model_with(built, loaded, {}), {}
    for key, each in inputs.items():
        with suppress(Fault):
            values[each.path] = as_exact(model.input(key))
    uses = model.sources.uses
    for stretch in _stretches(given, built):
        ends = [each for each in (stretch.start, stretch.end) if isinstance(each, Formula)]
        for key in with_dependencies((name for each in ends for name in each.parsed.names), uses) & inputs.keys():
            path = inputs[key].path
            if path in values and not written_spread(inputs[key]).outcomes:
                with suppress(Fault):
                    yield from ((path, step) for step in _steps(stretch, path, values, built, loaded))


def _stretches(given: GivenInvestment, built: Investment) -> Iterator[_Stretch]:
    rows = given.written.flows
    for row in rows if type(rows) is tuple else ():
        if isinstance(row, FlowRow) and row.at is None:
            yield _Stretch(row.start, row.to, step_of(row, built.assumptions.per_year, built.values))
    lines = (each.written for each in built.definitions.values())
    yield from (_Stretch(each.start, each.to, ONE) for each in lines if isinstance(each, Line))


def _steps(
    stretch: _Stretch, path: Path, values: Mapping[Path, Exact], built: Investment, loaded: LoadedScenario
) -> Iterator[Exact]:
    """`values` holds the other inputs that are drawn, so that none is rounded for lying behind another."""

    def time(end: When | Formula | None, change: Exact = ZERO) -> When | None:
        if not isinstance(end, Formula):
            return end
        return as_exact(model_with(built, loaded, {**values, path: values[path] + change}).value(end))

    def slope(end: When | Formula | None) -> Exact:
        """0 unless the time follows the input in a straight line, on one side of its value at least."""
        for nudge in (_NUDGE, -_NUDGE):
            here, near, far = (time(end, count * nudge) for count in range(3))
            if isinstance(here, Exact) and isinstance(near, Exact) and near != here and far == 2 * near - here:
                return abs((near - here) / nudge)
        return ZERO

    start, end = time(stretch.start), time(stretch.end)
    is_in_years = built.assumptions.per_year == 1 and any(e and as_year(e) is not e for e in (start, end))
    every = Exact(stretch.every.numerator) if is_in_years else stretch.every  # A year has no fractions.
    slopes = [each for each in map(slope, (stretch.start, stretch.end)) if each]
    is_whole = isinstance(start, Exact) and isinstance(end, Exact) and not (end - start) % every
    for each in slopes:
        if not values[path] % (every / each) or (is_whole and len(slopes) == 1):
            yield every / each
