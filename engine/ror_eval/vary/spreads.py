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
"""The standard normal score of the 90th percentile."""
_DIGITS = 40
_NUDGE = Exact(1, 1000)


def written_spread(definition: Definition) -> Spread[Computed]:
    """Return an input's spread as it is written, with its formulas not yet evaluated."""
    assert isinstance(definition.written, Input)
    return definition.written.spread


def uncertain_inputs(investment: Investment) -> dict[str, Definition]:
    """Return the investment's inputs that have a spread."""
    inputs = {}
    for key, definition in investment.definitions.items():
        if not definition.is_line and written_spread(definition).shape:
            inputs[key] = definition
    return inputs


def model_with(
    investment: Investment, loaded: LoadedScenario, given: Mapping[Path, Exact | Exception]
) -> FormulaModel[Number]:
    """Make a separate model of the investment, with the `given` values for some inputs.

    The investment's own model is not touched, so it still tells which inputs the investment uses.
    """
    steps = Steps()
    arithmetic = ExactArithmetic(loaded.scenario.functions, steps)
    return FormulaModel(investment.values.model.sources, arithmetic, steps, given)


def as_exact(value: Number) -> Exact:
    """Return the value as an `Exact`, rounding it if it is not one already."""
    if isinstance(value, Exact):
        return value
    return exact(rounded(value, _DIGITS))


def value_and_spread(model: FormulaModel[V], key: str, convert: Callable[[V | Exact], N]) -> tuple[N, Spread[N]]:
    """Evaluate an input and the figures of its spread, and `convert` each. Raise `Fault` if a formula fails."""

    def evaluate(figure: Computed) -> N:
        if isinstance(figure, Formula):
            return convert(model.value(figure))
        return convert(figure)

    spread = written_spread(model.sources.definitions[key])
    value = convert(model.input(key))
    return value, spread.map(evaluate)


def bell(value: Any, spread: Spread[Any], score: Any, maths: Any) -> Any:
    """Return the value of a bell-shaped spread at a standard normal `score`.

    `maths` is `math` for floats, and `numpy` for arrays.
    """
    if spread.p10 is not None:
        # Multiplying by the comparisons picks the side, for an array of scores as for one.
        width = (score < 0) * (value - spread.p10) + (score > 0) * (spread.p90 - value)
        return value + width * score / NINETIETH
    if spread.shape != "lognormal":
        return value + spread.sd * score
    relative_sd = spread.sd / value
    variance = maths.log1p(relative_sd * relative_sd)
    return value * maths.exp(maths.sqrt(variance) * score - variance / 2)


def nearest_step(at: Exact, value: Exact, step: Exact) -> Exact:
    """Round `at` to a whole number of steps from the input's `value`."""
    return value + round((at - value) / step) * step


def whole_steps(loaded: LoadedScenario, case: BuiltCase) -> dict[Path, Exact]:
    """Find the step of each input that has a spread and sets a `from` or a `to`.

    Its step is the least change in it that moves one of those times by a whole step.
    """
    steps: dict[Path, Exact] = {}
    for given, built in zip(loaded.scenario.investments, case.investments):
        for path, step in _investment_steps(loaded, given, built):
            if path not in steps or step < steps[path]:
                steps[path] = step
    return steps


class _Span(NamedTuple):
    """The times that a recurring row or a line runs over."""

    start: When | Formula | None
    end: When | Formula | None
    every: Exact


def _investment_steps(
    loaded: LoadedScenario, given: GivenInvestment, built: Investment
) -> Iterator[tuple[Path, Exact]]:
    """Yield an input's path and its step, for each end of the investment's rows and lines that the input sets."""
    inputs = uncertain_inputs(built)
    if not inputs:
        return
    model = model_with(built, loaded, {})
    values = {}
    for key, definition in inputs.items():
        with suppress(Fault):
            values[definition.path] = as_exact(model.input(key))

    uses = model.sources.uses
    for span in _spans(given, built):
        names: list[str] = []
        for end in (span.start, span.end):
            if isinstance(end, Formula):
                names.extend(end.parsed.names)
        for key in with_dependencies(names, uses) & inputs.keys():
            path = inputs[key].path
            if path not in values or written_spread(inputs[key]).outcomes:
                continue
            with suppress(Fault):
                for step in _span_steps(span, path, values, built, loaded):
                    yield path, step


def _spans(given: GivenInvestment, built: Investment) -> Iterator[_Span]:
    """Yield the span of each recurring row and of each line."""
    rows = given.written.flows
    if type(rows) is tuple:
        for row in rows:
            if isinstance(row, FlowRow) and row.at is None:
                every = step_of(row, built.assumptions.per_year, built.values)
                yield _Span(row.start, row.to, every)
    for definition in built.definitions.values():
        written = definition.written
        if isinstance(written, Line):
            yield _Span(written.start, written.to, ONE)


def _span_steps(
    span: _Span, path: Path, values: Mapping[Path, Exact], built: Investment, loaded: LoadedScenario
) -> Iterator[Exact]:
    """Yield the changes in the input at `path` that move an end of the span by a whole step.

    `values` holds the other inputs that are drawn, so that none is rounded for lying behind another.
    """

    def time_of(end: When | Formula | None, change: Exact = ZERO) -> When | None:
        """Evaluate an end of the span, with `change` added to the input."""
        if not isinstance(end, Formula):
            return end
        model = model_with(built, loaded, {**values, path: values[path] + change})
        return as_exact(model.value(end))

    def slope_of(end: When | Formula | None) -> Exact:
        """Return how far an end moves for a change of 1 in the input.

        It is 0 unless the time follows the input in a straight line, on one side of its value at least.
        """
        for nudge in (_NUDGE, -_NUDGE):
            here = time_of(end)
            near = time_of(end, nudge)
            far = time_of(end, 2 * nudge)
            if isinstance(here, Exact) and isinstance(near, Exact) and near != here and far == 2 * near - here:
                return abs((near - here) / nudge)
        return ZERO

    start = time_of(span.start)
    end = time_of(span.end)
    every = span.every
    if built.assumptions.per_year == 1 and (_reads_as_year(start) or _reads_as_year(end)):
        every = Exact(every.numerator)  # A year has no fractions.
    slopes = [slope for slope in (slope_of(span.start), slope_of(span.end)) if slope]
    has_whole_length = isinstance(start, Exact) and isinstance(end, Exact) and (end - start) % every == 0
    for slope in slopes:
        step = every / slope
        if values[path] % step == 0 or (has_whole_length and len(slopes) == 1):
            yield step


def _reads_as_year(time: When | None) -> bool:
    """Return whether the time is a number that is taken for a calendar year, such as 2030."""
    return time is not None and as_year(time) is not time
