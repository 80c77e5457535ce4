"""Where the draws do not have the correlations that the scenario asks for."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ror_eval.features.simulation.correlations import Correlation, names_in
from ror_eval.features.simulation.drawn_inputs import DrawnInput
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import Path
from ror_eval.formula.draw_arithmetic import Floats
from ror_eval.normalise.investment import Investment

_LEAST_DISTANCE, _STANDARD_ERRORS = 0.05, 3
"""A correlation is far from the one asked for if it is this far off, and further than chance would take it."""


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
