"""Every input's value in every draw. An input is drawn after those that its value and its spread rest on."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, TypeAlias

import numpy as np

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact, exact
from ror_eval.base.document import FORMER, Path
from ror_eval.base.faults import Fault, faulting
from ror_eval.base.steps import Steps
from ror_eval.features.simulation import sampling
from ror_eval.features.simulation.correlations import WHERE, Correlation, names_in, weights
from ror_eval.formula.draw_arithmetic import DrawArithmetic, Drawn, Floats, NotVectorisable, floats
from ror_eval.formula.tree import with_dependencies
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.formula_model import FormulaModel
from ror_eval.normalise.work import WorkLimits
from ror_eval.validate.definitions import Definition, Spread, spread_formulas
from ror_eval.vary.spreads import as_exact, model_with, nearest_step, uncertain_inputs, value_and_spread

_WHERE = ("simulation",)
_CURE = "ask for fewer draws"

_Mixture: TypeAlias = tuple[tuple[str, float], ...]
"""The streams that an input is drawn from, each with its weight. Its own comes last."""


class DrawLimits:
    """The limits on a simulation's time and memory. Each method raises a `Fault` once one is passed."""

    def __init__(self, work: WorkLimits) -> None:
        self._work = work
        self.of_investment = work.of_investment
        self._draws_one_by_one = 0
        self._steps_at_once = 0
        self._figures_kept = 0

    def spend_on_draws(self, draws: int) -> None:
        """Count draws that must be worked out one by one."""
        self._draws_one_by_one += draws
        self._work.spend(draws, _WHERE, _CURE, f", as {self._draws_one_by_one:,} draws or more must be")

    def spend_over_draws(self, draws: int) -> None:
        """Count draws of one investment that are worked out all at once."""
        self._steps_at_once += draws * self.of_investment
        if self._steps_at_once > limits.WORK_OVER_DRAWS:
            raise Fault(_WHERE, f"this passes the limit of {limits.WORK_OVER_DRAWS:,} draws times steps; {_CURE}")

    def keep(self, figures: int) -> None:
        self._figures_kept += figures
        if self._figures_kept > limits.DRAWN_FIGURES:
            raise Fault(_WHERE, f"its inputs and results pass the limit of {limits.DRAWN_FIGURES:,} figures; {_CURE}")


class DrawnInput(NamedTuple):
    values: Floats
    """NaN in the draws that have a fault."""
    faults: Mapping[int, Fault]
    base_value: Exact
    step: Exact | None
    """Each draw is rounded to this step."""

    def exactly(self, draw: int) -> Exact | Fault:
        if draw in self.faults:
            return self.faults[draw]
        value = exact(float(self.values[draw]))
        return nearest_step(value, self.base_value, self.step) if self.step else value


class Sampler:
    def __init__(
        self, cases: Cases, draws: int, seed: int, correlations: Sequence[Correlation], work: DrawLimits
    ) -> None:
        self._cases = cases
        self._draws = draws
        self._seed = seed
        self._work = work
        self._defining_files: dict[tuple[str, Path], list[str]] = {}
        self._streams = _streams_of(correlations, list(cases.base.unplaced.values()), self._stream)
        self._weights = weights(correlations, list(self._streams))
        self._shared: dict[object, DrawnInput] = {}

    def inputs_of(self, investment: Investment, steps: Mapping[Path, Exact]) -> dict[Path, DrawnInput]:
        """`steps` has those of the inputs that are rounded. Raises `Fault`."""
        inputs, drawn = uncertain_inputs(investment), dict[Path, DrawnInput]()
        model = model_with(investment, self._cases.file_of(investment.name).loaded, {})
        for key, earlier in _in_order(investment, inputs).items():
            path = inputs[key].path
            value, spread = value_and_spread(model, key, as_exact)
            with faulting(path):
                spread.require_sound(value)
                if spread.shape == "triangular" and None in (spread.low, spread.high):
                    raise ValueError("to be drawn, this needs both low and high; add the other")
            step, stream = (
                steps.get(path),
                self._streams_behind(key, self._stream(inputs[key], earlier, investment), investment),
            )
            if earlier and not spread.outcomes:
                around = {inputs[each].path: drawn[inputs[each].path] for each in earlier}
                drawn[path] = _rounded(*self._around(around, investment, key, self._shares(stream)), value, step)
                continue
            alike = path, value, spread.figures, step, stream
            if alike not in self._shared:
                values = _quantiles(spread.map(floats), floats(value), self._shares(stream))
                self._shared[alike] = _rounded(values, {}, value, step)
            drawn[path] = self._shared[alike]
        return drawn

    def _stream(self, definition: Definition, earlier: set[str], investment: Investment) -> str:
        """Name the stream of random numbers that an input is drawn from. That of a shared input ends in a space.

        An input that overrides one which is drawn too has that one's name, and must not have its draws. Nor must the
        inputs of one name in several proposals, which are numbered by their files.
        """
        name, path = definition.name, definition.path
        if path[0] in ("inputs", "investments"):
            file = self._cases.file_of(investment.name).document.place(path).file
            files = self._defining_files.setdefault((name, path), [])
            if file not in files:
                files.append(file)
            if file != files[0]:
                name += f"#{files.index(file)}"
        owner = path[1] if path[0] == "investments" else ""
        namesakes = sum(investment.definitions[key].name == definition.name for key in earlier)
        return f"{name} {owner}{FORMER * namesakes}"

    def _streams_behind(self, key: str, own: str, investment: Investment) -> _Mixture:
        """A correlated input takes the streams of those before it too: the investment's own, or else another's."""
        name = investment.definitions[key].name  # One that another of its name follows is correlated too.
        if name not in self._weights:
            return ((own, 1.0),)
        streams = (stream.get(investment.name) or min(stream.values()) for stream in self._streams.values())
        *earlier, (_, weight) = zip(streams, self._weights[name])
        return (*(pair for pair in earlier if pair[1]), (own, weight))

    def _shares(self, mixture: _Mixture) -> Floats:
        self._work.keep(self._draws)
        shares = [sampling.shares(self._seed, stream, self._draws) for stream, _ in mixture]
        return sampling.correlated(shares, [weight for _, weight in mixture]) if shares[1:] else shares[0]

    def _around(
        self, earlier: Mapping[Path, DrawnInput], investment: Investment, key: str, shares: Floats
    ) -> tuple[Floats, dict[int, Fault]]:
        """The draws of an input whose spread itself differs between the draws.

        Those that leave any doubt are worked out exactly.
        """
        steps, values, faults = Steps(), np.full(self._draws, np.nan), {}
        given: dict[Path, Drawn] = {path: drawn_input.values for path, drawn_input in earlier.items()}
        loaded = self._cases.file_of(investment.name).loaded
        arithmetic = DrawArithmetic(loaded.scenario.functions, steps)
        with suppress(NotVectorisable, Fault), np.errstate(all="ignore"):
            value, spread = value_and_spread(
                FormulaModel(investment.values.model.sources, arithmetic, steps, given), key, floats
            )
            values = np.where(_is_sound(spread, value), _quantiles(spread, value, shares), np.nan)
        doubtful = np.flatnonzero(~np.isfinite(values)).tolist()
        self._work.spend_on_draws(len(doubtful))
        for draw in doubtful:
            model = model_with(
                investment, loaded, {path: drawn_input.exactly(draw) for path, drawn_input in earlier.items()}
            )
            try:
                exact_value, exact_spread = value_and_spread(model, key, as_exact)
                with faulting(investment.definitions[key].path):
                    exact_spread.require_sound(None if exact_spread.shape == "uniform" else exact_value)
                values[draw] = _quantiles(exact_spread.map(floats), floats(exact_value), shares[draw : draw + 1])[0]
            except Fault as fault:
                name = investment.definitions[key].name
                values[draw], faults[draw] = math.nan, Fault(fault.where, f"for {name}, {fault.message}")
        return values, faults


def _streams_of(
    correlations: Sequence[Correlation],
    investments: Sequence[Investment],
    stream_of: Callable[[Definition, set[str], Investment], str],
) -> dict[str, dict[str, str]]:
    """Each correlated input's stream in each investment. Shared inputs come first, so that none rests on an own one."""
    found: dict[str, dict[str, str]] = {name: {} for name in names_in(correlations)}
    for investment in investments if found else ():
        inputs = uncertain_inputs(investment)
        for key, earlier in _in_order(investment, inputs).items():
            if (name := inputs[key].name) in found:
                found[name][investment.name] = stream_of(inputs[key], earlier, investment)
    for name in (name for name, streams in found.items() if not streams):
        raise Fault(WHERE, f"{name} has no spread, so it is not drawn; give it one, or remove its correlations")

    def order(name: str) -> tuple[bool, int]:
        streams = set(found[name].values())
        return not any(stream.endswith(" ") for stream in streams), len(streams)

    return {name: found[name] for name in sorted(found, key=order)}


def _in_order(investment: Investment, inputs: Mapping[str, Definition]) -> dict[str, set[str]]:
    """Each input comes after those of the others that it rests on, and is paired with them."""
    uses = investment.values.model.sources.uses if inputs else {}
    earlier = {}
    for key, definition in inputs.items():
        in_spread = (name for formula in spread_formulas(definition).values() for name in formula.parsed.names)
        earlier[key] = with_dependencies([key, *in_spread], uses) & inputs.keys() - {key}
    try:
        sorter = TopologicalSorter({key: sorted(each) for key, each in earlier.items()})
        return {key: earlier[key] for key in sorter.static_order()}
    except CycleError as error:
        circle = [inputs[key] for key in reversed(error.args[1])]
        names = " -> ".join(each.name for each in circle)
        raise Fault(circle[0].path, f"its draws depend on themselves: {names}; give one a spread in numbers") from None


def _quantiles(spread: Spread[Floats], value: Floats, shares: Floats) -> Floats:
    with np.errstate(all="ignore"):
        return sampling.quantiles(spread, value, shares)


def _is_sound(spread: Spread[Floats], value: Floats) -> Floats:
    if spread.p10 is not None and spread.p90 is not None:
        return np.asarray((spread.p10 <= value) & (value <= spread.p90))
    if spread.sd is not None:
        return np.asarray((spread.sd >= 0) & ((value > 0) | (spread.shape != "lognormal")))
    assert spread.low is not None and spread.high is not None
    peak = spread.low if spread.shape == "uniform" else value
    return np.asarray((spread.low <= peak) & (peak <= spread.high))


def _rounded(values: Floats, faults: Mapping[int, Fault], value: Exact, step: Exact | None) -> DrawnInput:
    if step:
        values = float(value) + np.round((values - float(value)) / float(step)) * float(step)
    return DrawnInput(values, faults, value, step)
