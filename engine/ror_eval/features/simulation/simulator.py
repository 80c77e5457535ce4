"""A scenario's draws. Investments that share an input meet the same draws of it, under any what-if too."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import Path
from ror_eval.base.faults import Fault
from ror_eval.compare.checks import cases_named
from ror_eval.compare.comparison import contends
from ror_eval.compare.results import MeasuredScenario
from ror_eval.features.simulation.correlations import Correlation, names_in
from ror_eval.features.simulation.drawing import Drawing, DrawSetup, Figures, Statistic
from ror_eval.features.simulation.drawn_inputs import DrawLimits, DrawnInput, Sampler
from ror_eval.formula.draw_arithmetic import Flags, Floats
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import has_line
from ror_eval.validate.definitions import uses_own_name
from ror_eval.validate.what_ifs import SET_FLAG
from ror_eval.vary.spreads import whole_steps

_DEFAULT_DRAWS = 10_000
_DEFAULT_SEED = 1
_NOISE = 1e-12

_LEAST_DISTANCE = 0.05
"""A correlation is far from the one asked for if it is this far off, and further than chance would take it."""
_STANDARD_ERRORS = 3
"""How far chance is taken to move a correlation."""


class Simulator:
    """A scenario's Monte Carlo simulation. Making it runs every draw, of the base case and of the what-ifs."""

    def __init__(
        self,
        measured: MeasuredScenario,
        draws: int | None,
        seed: int | None,
        correlations: Sequence[Correlation],
    ) -> None:
        cases = measured.cases
        comparison = measured.comparison
        self.draws = draws or _DEFAULT_DRAWS
        self.seed = _DEFAULT_SEED if seed is None else seed
        self.by = comparison.by
        self.metrics = measured.offered
        self.baseline = comparison.baseline
        self.faults: list[str] = []
        self.what_ifs = tuple(cases.what_ifs)
        self._cases = cases
        self._steps_by_file = {file.document.file: whole_steps(file.loaded, file.base) for file in cases.files}

        self._pinned = _pinned_by_set(cases.base.unplaced.values())
        self._pinned_and_correlated = [name for name in names_in(correlations) if name in self._pinned]
        self._correlations: list[Correlation] = []
        for correlation in correlations:
            if correlation.first not in self._pinned and correlation.second not in self._pinned:
                self._correlations.append(correlation)

        work = DrawLimits(measured.work)
        self._sampler = Sampler(cases, self.draws, self.seed, self._correlations, work)
        self._base_inputs: dict[str, dict[Path, DrawnInput]] = {}
        """Each investment's inputs in the draws of the base case."""
        with_irr = {name for name in comparison.names if comparison.result(name, "irr").ok}
        self._setup = DrawSetup(len(cases.base.investments), self.metrics, self.draws, work, with_irr, self.faults)
        self._figures = self._run()

    def figures(self, asked: Statistic, what_if: str | None = None) -> dict[str, Figures]:
        """Return a statistic's figures for each investment that it was asked of."""
        figures = {}
        for name, by_statistic in self._figures[what_if].items():
            if asked in by_statistic:
                figures[name] = by_statistic[asked]
        return figures

    def notes_of(self, investment: Investment) -> Iterator[str]:
        """Yield notes on the investment's inputs: those that are rounded or pinned, and correlations not reached."""
        file = self._cases.file_of(investment.name)
        steps = self._steps_by_file[file.document.file]
        for key, definition in investment.definitions.items():
            step = steps.get(definition.path)
            if step and investment.values.has_used(key):
                name = definition.name
                yield f"{name} sets a time, so each draw of it is rounded to the nearest step of {brief(step)}"
        for name in self._pinned_and_correlated:
            if name in investment.definitions:
                yield f"--set fixes {name}, so it is not drawn, and its correlations are dropped"
        yield from correlations_missed(self._correlations, investment, self._base_inputs[investment.name])

    def winners(self, metric: str, what_if: str | None = None) -> dict[str, Flags]:
        """Find the draws in which each investment ranks first, alone or not, by the rules of any ranking."""
        by_name = self.figures(Statistic(metric), what_if)
        values = np.array([figures.values for figures in by_name.values()])
        borrowing = np.array([figures.borrowing for figures in by_name.values()])
        investments = self._cases.named(what_if).investments
        contenders = {investment.name for investment in investments if contends(investment, self.metrics[metric])}
        for row, name in enumerate(by_name):
            if name not in contenders:
                values[row] = np.nan

        # Rates of borrowing are ranked only in a draw where all the rates are such, and then the other way round.
        all_borrow = (borrowing | np.isnan(values)).all(axis=0)
        is_ranked = ~np.isnan(values) & (all_borrow | ~borrowing)
        higher_is_better = self.metrics[metric].better == "higher"
        higher_wins = all_borrow != higher_is_better
        scores = np.where(higher_wins, values, -values)
        scores = np.where(is_ranked, scores, -np.inf)
        is_first = is_ranked & (scores >= scores.max(axis=0) - noise_in(values))
        return dict(zip(by_name, is_first))

    def _run(self) -> dict[str | None, dict[str, dict[Statistic, Figures]]]:
        """Work out the figures of each investment in each case. All the work is counted before the slow part starts."""
        drawings_by_case = {what_if: self._prepare_drawings(what_if) for what_if in (None, *self.what_ifs)}
        for drawings in drawings_by_case.values():
            for drawing in drawings.values():
                drawing.run_at_once()
        figures = {}
        for what_if, drawings in drawings_by_case.items():
            figures[what_if] = {name: drawing.finish() for name, drawing in drawings.items()}
        return figures

    def _prepare_drawings(self, what_if: str | None) -> dict[str, Drawing]:
        """Draw the inputs of one case, and prepare the work for each investment of which something is asked."""
        investments = self._cases.named(what_if).investments
        asked = {investment.name: self._statistics_needed(investment, what_if) for investment in investments}
        if not any(asked.values()):
            return {}
        drawn = self._draw_inputs(what_if)
        if what_if is None:
            self._base_inputs = drawn
            if not any(drawn.values()) and not self._pinned:
                cure = "give one low and high, sd or outcomes"
                raise Fault(("simulation",), f"no input has a spread to draw from; {cure}")
        drawings = {}
        for name, statistics in asked.items():
            if statistics:
                drawings[name] = Drawing(self._setup, self._cases.file_of(name), name, what_if, drawn, statistics)
        return drawings

    def _draw_inputs(self, what_if: str | None) -> dict[str, dict[Path, DrawnInput]]:
        """Draw every investment's inputs in one case. A step that an input has in the base case holds in a what-if."""
        drawn = {}
        for file in self._cases.files:
            case = file.named(what_if)
            steps = self._steps_by_file[file.document.file]
            if what_if is not None:
                steps = whole_steps(file.loaded, case) | steps
            for investment in case.investments:
                drawn[investment.name] = self._sampler.inputs_of(investment, steps)
        return drawn

    def _statistics_needed(self, investment: Investment, what_if: str | None) -> list[Statistic]:
        """List what to work out in each draw: what the checks on a chance test, and the base case's deciding metric."""
        statistics = []
        if what_if is None:
            statistics.append(Statistic(self.by))
        for check in self._cases.loaded.scenario.checks:
            written = check.written
            is_tested = written.investment in (None, investment.name) and what_if in cases_named(check, self.what_ifs)
            if not (written.chance and is_tested):
                continue
            if not written.line:
                statistics.append(Statistic(check.metric or self.by))
            elif has_line(investment, written.line):
                statistics.append(Statistic(written.line, "lowest"))
                statistics.append(Statistic(written.line, "highest"))
        return list(dict.fromkeys(statistics))


def noise_in(values: Floats) -> float:
    """Return the distance within which figures are taken as equal, since only rounding parts them."""
    sizes = abs(values[~np.isnan(values)])
    if len(sizes) == 0:
        return 0.0
    return _NOISE * float(sizes.mean())


def _pinned_by_set(investments: Iterable[Investment]) -> set[str]:
    """Name the inputs that `--set` has given a value, and so left with no spread."""
    names = set()
    for investment in investments:
        for definition in investment.definitions.values():
            if definition.path[:1] == SET_FLAG and not uses_own_name(definition):
                names.add(definition.name)
    return names


def correlations_missed(
    correlations: Sequence[Correlation], investment: Investment, drawn: Mapping[Path, DrawnInput]
) -> Iterator[str]:
    """Yield a note for each pair whose draws are far from their rank correlation, as those with few outcomes may be."""
    names = names_in(correlations)
    ranks: dict[str, Floats] = {}
    for definition in investment.definitions.values():
        if definition.name in names and definition.name not in ranks and definition.path in drawn:
            ranks[definition.name] = _ranks(drawn[definition.path].values)
    for first, second, asked in correlations:
        if first not in ranks or second not in ranks:
            continue
        if ranks[first].std() == 0 or ranks[second].std() == 0:
            continue  # An input that never varies has no correlation.
        reached = float(np.corrcoef(ranks[first], ranks[second])[0, 1])
        by_chance = _STANDARD_ERRORS / math.sqrt(len(ranks[first]))
        if abs(reached - float(asked)) > max(_LEAST_DISTANCE, by_chance):
            yield (
                f"the draws of {first} and {second} have a rank correlation of {reached:.2f}, and not the "
                f"{brief(asked)} asked for; an input that has few outcomes, or rests on another, may not reach it"
            )


def _ranks(values: Floats) -> Floats:
    """Rank the values as Spearman does: equal values share the mean of their ranks."""
    _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    mean_ranks = np.cumsum(counts) - (counts - 1) / 2
    return np.asarray(mean_ranks[places])
