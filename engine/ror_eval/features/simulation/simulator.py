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

_DRAWS, _SEED = 10_000, 1
_NOISE = 1e-12

_LEAST_DISTANCE, _STANDARD_ERRORS = 0.05, 3
"""A correlation is far from the one asked for if it is this far off, and further than chance would take it."""


def noise_in(values: Floats) -> float:
    """Figures that are closer than this are taken as equal, since only rounding parts them."""
    known = abs(values[~np.isnan(values)])
    return _NOISE * float(known.mean()) if len(known) else 0.0


def _pinned_by_set(investments: Iterable[Investment]) -> set[str]:
    """Name the inputs that `--set` has given a value, and so left with no spread."""
    definitions = (definition for each in investments for definition in each.definitions.values())
    return {each.name for each in definitions if each.path[:1] == SET_FLAG and not uses_own_name(each)}


class Simulator:
    def __init__(
        self,
        measured: MeasuredScenario,
        draws: int | None,
        seed: int | None,
        correlations: Sequence[Correlation],
    ) -> None:
        self.draws = draws or _DRAWS
        self.seed = _SEED if seed is None else seed
        self.by, self.metrics = measured.comparison.by, measured.offered
        self.baseline = measured.comparison.baseline
        self.faults: list[str] = []
        self._cases = cases = measured.cases
        self.what_ifs = tuple(cases.what_ifs)
        self._steps = {file.document.file: whole_steps(file.loaded, file.base) for file in cases.files}
        self._pinned = _pinned_by_set(cases.base.unplaced.values())
        self._dropped = [name for name in names_in(correlations) if name in self._pinned]
        self._correlations = [each for each in correlations if self._pinned.isdisjoint((each.first, each.second))]
        work = DrawLimits(measured.work)
        self._sampler = Sampler(cases, self.draws, self.seed, self._correlations, work)
        self._drawn: dict[str, dict[Path, DrawnInput]] = {}
        """Each investment's inputs in the draws of the base case."""
        with_irr = {name for name in measured.comparison.names if measured.comparison.result(name, "irr").ok}
        self._setting = DrawSetup(len(cases.base.investments), self.metrics, self.draws, work, with_irr, self.faults)

        drawings = {what_if: self._drawings(what_if) for what_if in (None, *self.what_ifs)}
        for drawing in (each for of_case in drawings.values() for each in of_case.values()):
            drawing.run_at_once()
        self._figures = {
            what_if: {name: each.finish() for name, each in of_case.items()} for what_if, of_case in drawings.items()
        }

    def figures(self, asked: Statistic, what_if: str | None = None) -> dict[str, Figures]:
        """The figures of each investment that they are asked of."""
        return {name: found[asked] for name, found in self._figures[what_if].items() if asked in found}

    def notes_of(self, investment: Investment) -> Iterator[str]:
        steps = self._steps[self._cases.file_of(investment.name).document.file]
        for key, each in investment.definitions.items():
            step = steps.get(each.path)
            if step and investment.values.has_used(key):
                yield f"{each.name} sets a time, so each draw of it is rounded to the nearest step of {brief(step)}"
        for name in self._dropped:
            if name in investment.definitions:
                yield f"--set fixes {name}, so it is not drawn, and its correlations are dropped"
        yield from correlations_missed(self._correlations, investment, self._drawn[investment.name])

    def winners(self, metric: str, what_if: str | None = None) -> dict[str, Flags]:
        """The draws in which each ranks first, alone or not, by the rules of any ranking."""
        found = self.figures(Statistic(metric), what_if)
        values = np.array([each.values for each in found.values()])
        borrowing = np.array([each.borrowing for each in found.values()])
        contenders = {
            each.name for each in self._cases.named(what_if).investments if contends(each, self.metrics[metric])
        }
        values[[name not in contenders for name in found]] = np.nan
        all_borrow = (borrowing | np.isnan(values)).all(axis=0)
        is_ranked = ~np.isnan(values) & (all_borrow | ~borrowing)
        higher_wins = all_borrow != (self.metrics[metric].better == "higher")
        scores = np.where(is_ranked, np.where(higher_wins, values, -values), -np.inf)
        return dict(zip(found, is_ranked & (scores >= scores.max(axis=0) - noise_in(values))))

    def _drawings(self, what_if: str | None) -> dict[str, Drawing]:
        """Draw the inputs of one case, and prepare the work for each investment of which something is asked."""
        investments = self._cases.named(what_if).investments
        asked = {investment.name: self._asked_of(investment, what_if) for investment in investments}
        if not any(asked.values()):
            return {}
        drawn = self._draw_inputs(what_if)
        if what_if is None:
            self._drawn = drawn
            if not any(drawn.values()) and not self._pinned:
                cure = "give one low and high, sd or outcomes"
                raise Fault(("simulation",), f"no input has a spread to draw from; {cure}")
        return {
            name: Drawing(self._setting, self._cases.file_of(name), name, what_if, drawn, statistics)
            for name, statistics in asked.items()
            if statistics
        }

    def _draw_inputs(self, what_if: str | None) -> dict[str, dict[Path, DrawnInput]]:
        drawn = {}
        for file in self._cases.files:
            case = file.named(what_if)
            steps = self._steps[file.document.file]
            if what_if is not None:
                steps = whole_steps(file.loaded, case) | steps
            for investment in case.investments:
                drawn[investment.name] = self._sampler.inputs_of(investment, steps)
        return drawn

    def _asked_of(self, investment: Investment, what_if: str | None) -> list[Statistic]:
        asked = [Statistic(self.by)] if what_if is None else []
        for check in self._cases.loaded.scenario.checks:
            written = check.written
            is_tested = written.investment in (None, investment.name) and what_if in cases_named(check, self.what_ifs)
            if written.chance and is_tested and not written.line:
                asked.append(Statistic(check.metric or self.by))
            elif written.chance and is_tested and written.line and has_line(investment, written.line):
                asked += [Statistic(written.line, "lowest"), Statistic(written.line, "highest")]
        return list(dict.fromkeys(asked))


def correlations_missed(
    correlations: Sequence[Correlation], investment: Investment, drawn: Mapping[Path, DrawnInput]
) -> Iterator[str]:
    """Give a note for each pair whose draws are far from their rank correlation, as those with few outcomes may be."""
    names, ranks = names_in(correlations), dict[str, Floats]()
    for definition in investment.definitions.values():
        if definition.name in names and definition.name not in ranks and definition.path in drawn:
            ranks[definition.name] = _ranks(drawn[definition.path].values)
    for first, second, asked in correlations:
        if first in ranks and second in ranks and ranks[first].std() and ranks[second].std():
            reached = float(np.corrcoef(ranks[first], ranks[second])[0, 1])
            by_chance = _STANDARD_ERRORS / math.sqrt(len(ranks[first]))
            if abs(reached - float(asked)) > max(_LEAST_DISTANCE, by_chance):
                yield (
                    f"the draws of {first} and {second} have a rank correlation of {reached:.2f}, and not the "
                    f"{brief(asked)} asked for; an input that has few outcomes, or rests on another, may not reach it"
                )


def _ranks(values: Floats) -> Floats:
    """Rank the values as Spearman does: equal values share the mean of their ranks."""
    _, place, counts = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(counts) - (counts - 1) / 2)[place])
