"""Every input's value in every draw. An input is drawn after those that its value and its spread rest on."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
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
        """Count figures that are kept in memory."""
        self._figures_kept += figures
        if self._figures_kept > limits.DRAWN_FIGURES:
            raise Fault(_WHERE, f"its inputs and results pass the limit of {limits.DRAWN_FIGURES:,} figures; {_CURE}")


class DrawnInput(NamedTuple):
    """One input's value in every draw."""

    values: Floats
    """NaN in the draws that have a fault."""
    faults: Mapping[int, Fault]
    base_value: Exact
    step: Exact | None
    """Each draw is rounded to this step."""

    def exactly(self, draw: int) -> Exact | Fault:
        """Return the value in one draw as an exact number, or the fault that the draw has."""
        if draw in self.faults:
            return self.faults[draw]
        value = exact(float(self.values[draw]))
        if self.step:
            return nearest_step(value, self.base_value, self.step)
        return value


class Sampler:
    """The source of a simulation's inputs. Each is drawn from a named stream of random numbers."""

    def __init__(
        self, cases: Cases, draws: int, seed: int, correlations: Sequence[Correlation], work: DrawLimits
    ) -> None:
        self._cases = cases
        self._draws = draws
        self._seed = seed
        self._work = work
        self._mixtures: dict[str, _Mixture] = {}
        self._correlated_streams = self._find_correlated_streams(correlations)
        self._weights = weights(correlations, list(self._correlated_streams))
        self._already_drawn: dict[object, DrawnInput] = {}

    def inputs_of(self, investment: Investment, steps: Mapping[Path, Exact]) -> dict[Path, DrawnInput]:
        """Draw each of the investment's inputs that has a spread. Raise `Fault` if one cannot be drawn.

        `steps` has the step of each input that is rounded.
        """
        inputs = uncertain_inputs(investment)
        model = model_with(investment, self._cases.file_of(investment.name).loaded, {})
        drawn: dict[Path, DrawnInput] = {}
        for key, dependencies in _drawing_order(investment, inputs).items():
            path = inputs[key].path
            value, spread = value_and_spread(model, key, as_exact)
            with faulting(path):
                spread.require_sound(value)
                if spread.shape == "triangular" and None in (spread.low, spread.high):
                    raise ValueError("to be drawn, this needs both low and high; add the other")
            step = steps.get(path)
            stream = self._name_stream(inputs[key], dependencies, investment)
            mixture = self._mix_streams(key, stream, investment)

            if dependencies and not spread.outcomes:
                earlier_paths = [inputs[dependency].path for dependency in dependencies]
                earlier = {earlier_path: drawn[earlier_path] for earlier_path in earlier_paths}
                values, faults = self._draw_dependent(earlier, investment, key, self._draw_shares(mixture))
                drawn[path] = _round_draws(values, faults, value, step)
            else:
                identity = (path, value, spread.figures, step, mixture)
                if identity not in self._already_drawn:
                    values = _quantiles(spread.map(floats), floats(value), self._draw_shares(mixture))
                    self._already_drawn[identity] = _round_draws(values, {}, value, step)
                drawn[path] = self._already_drawn[identity]
        return drawn

    def _find_correlated_streams(self, correlations: Sequence[Correlation]) -> dict[str, dict[str, str]]:
        """Find each correlated input's stream in each investment. Raise `Fault` if one has no spread.

        Shared inputs come first, so that none rests on an investment's own input.
        """
        streams: dict[str, dict[str, str]] = {name: {} for name in names_in(correlations)}
        if not streams:
            return {}
        for investment in self._cases.base.unplaced.values():
            inputs = uncertain_inputs(investment)
            for key, dependencies in _drawing_order(investment, inputs).items():
                name = inputs[key].name
                if name in streams:
                    streams[name][investment.name] = self._name_stream(inputs[key], dependencies, investment)
        for name, by_investment in streams.items():
            if not by_investment:
                cure = "give it one, or remove its correlations"
                raise Fault(WHERE, f"{name} has no spread, so it is not drawn; {cure}")

        def shared_first(name: str) -> tuple[bool, int]:
            user_counts = Counter(streams[name].values())
            is_shared = any(stream.endswith(" ") for stream in user_counts)
            if self._cases.proposals:  # Each file has inputs that all of its own investments share.
                return not is_shared, -max(user_counts.values())
            return not is_shared, len(user_counts)

        return {name: streams[name] for name in sorted(streams, key=shared_first)}

    def _name_stream(self, definition: Definition, dependencies: set[str], investment: Investment) -> str:
        """Name the stream of random numbers that an input is drawn from. That of a shared input ends in a space.

        An input that overrides one which is drawn too has that one's name, and must not have its draws. Nor must the
        inputs of one name in several proposals, which are told apart by their files.
        """
        name = definition.name
        path = definition.path
        if self._cases.proposals and path[0] in ("inputs", "investments"):
            origin = self._cases.origin(self._cases.file_of(investment.name), path)
            if origin.file != self._cases.own.document.file:
                name += f"#{self._cases.short_name(origin.file)}"
        owner = path[1] if path[0] == "investments" else ""
        namesakes = sum(investment.definitions[key].name == definition.name for key in dependencies)
        return f"{name} {owner}{FORMER * namesakes}"

    def _mix_streams(self, key: str, own_stream: str, investment: Investment) -> _Mixture:
        """List the streams that an input is drawn from, with their weights.

        A correlated input takes the streams of those before it too: the investment's own, or else another's.
        """
        name = investment.definitions[key].name  # One that another of its name follows is correlated too.
        if name not in self._weights:
            return ((own_stream, 1.0),)
        *earlier_weights, own_weight = self._weights[name]
        mixture = []
        for by_investment, weight in zip(self._correlated_streams.values(), earlier_weights):
            if weight:
                stream = by_investment.get(investment.name) or min(by_investment.values())
                mixture.append((stream, weight))
        mixture.append((own_stream, own_weight))
        if self._cases.proposals:  # An input has one value in a draw, whichever files it is correlated in.
            return self._mixtures.setdefault(own_stream, tuple(mixture))
        return tuple(mixture)

    def _draw_shares(self, mixture: _Mixture) -> Floats:
        """Draw a cumulative probability, between 0 and 1, for each draw."""
        self._work.keep(self._draws)
        shares = [sampling.shares(self._seed, stream, self._draws) for stream, _ in mixture]
        if len(shares) == 1:
            return shares[0]
        return sampling.correlated(shares, [weight for _, weight in mixture])

    def _draw_dependent(
        self, earlier: Mapping[Path, DrawnInput], investment: Investment, key: str, shares: Floats
    ) -> tuple[Floats, dict[int, Fault]]:
        """Draw an input whose spread rests on `earlier` inputs, and so differs between the draws.

        The draws that leave any doubt are worked out exactly. Return the values, and the fault of each invalid draw.
        """
        definition = investment.definitions[key]
        loaded = self._cases.file_of(investment.name).loaded
        steps = Steps()
        arithmetic = DrawArithmetic(loaded.scenario.functions, steps)
        earlier_values: dict[Path, Drawn] = {path: drawn_input.values for path, drawn_input in earlier.items()}
        values = np.full(self._draws, np.nan)
        with suppress(NotVectorisable, Fault), np.errstate(all="ignore"):
            float_model = FormulaModel(investment.values.model.sources, arithmetic, steps, earlier_values)
            value, spread = value_and_spread(float_model, key, floats)
            values = np.where(_is_valid_spread(spread, value), _quantiles(spread, value, shares), np.nan)

        doubtful = np.flatnonzero(~np.isfinite(values)).tolist()
        self._work.spend_on_draws(len(doubtful))
        faults = {}
        for draw in doubtful:
            exact_inputs = {path: drawn_input.exactly(draw) for path, drawn_input in earlier.items()}
            exact_model = model_with(investment, loaded, exact_inputs)
            try:
                exact_value, exact_spread = value_and_spread(exact_model, key, as_exact)
                peak = None if exact_spread.shape == "uniform" else exact_value
                with faulting(definition.path):
                    exact_spread.require_sound(peak)
                values[draw] = _quantiles(exact_spread.map(floats), floats(exact_value), shares[draw : draw + 1])[0]
            except Fault as fault:
                values[draw] = math.nan
                faults[draw] = Fault(fault.where, f"for {definition.name}, {fault.message}")
        return values, faults


def _drawing_order(investment: Investment, inputs: Mapping[str, Definition]) -> dict[str, set[str]]:
    """Map each input to those of the others that it rests on, and put it after them. Raise `Fault` on a cycle."""
    if not inputs:
        return {}
    uses = investment.values.model.sources.uses
    dependencies = {}
    for key, definition in inputs.items():
        names = [key]
        for formula in spread_formulas(definition).values():
            names.extend(formula.parsed.names)
        others = inputs.keys() - {key}
        dependencies[key] = with_dependencies(names, uses) & others
    sorter = TopologicalSorter({key: sorted(dependencies[key]) for key in dependencies})
    try:
        return {key: dependencies[key] for key in sorter.static_order()}
    except CycleError as error:
        cycle = [inputs[key] for key in reversed(error.args[1])]
        chain = " -> ".join(definition.name for definition in cycle)
        raise Fault(cycle[0].path, f"its draws depend on themselves: {chain}; give one a spread in numbers") from None


def _quantiles(spread: Spread[Floats], value: Floats, shares: Floats) -> Floats:
    """Return the spread's value at each cumulative probability, with NumPy's warnings silenced."""
    with np.errstate(all="ignore"):
        return sampling.quantiles(spread, value, shares)


def _is_valid_spread(spread: Spread[Floats], value: Floats) -> Floats:
    """Return, for each draw, whether the spread's figures are in order and fit the value."""
    if spread.p10 is not None and spread.p90 is not None:
        return np.asarray((spread.p10 <= value) & (value <= spread.p90))
    if spread.sd is not None:
        fits_shape = (value > 0) | (spread.shape != "lognormal")
        return np.asarray((spread.sd >= 0) & fits_shape)
    assert spread.low is not None and spread.high is not None
    peak = spread.low if spread.shape == "uniform" else value
    return np.asarray((spread.low <= peak) & (peak <= spread.high))


def _round_draws(values: Floats, faults: Mapping[int, Fault], base_value: Exact, step: Exact | None) -> DrawnInput:
    """Make a drawn input. If it has a step, round each draw to a whole number of steps from the base value."""
    if step:
        step_counts = np.round((values - float(base_value)) / float(step))
        values = float(base_value) + step_counts * float(step)
    return DrawnInput(values, faults, base_value, step)
