"""HiGHS, which proposes the best set in floats.

Where a sum lies within its tolerance of a limit, HiGHS may call a worse set optimal, or the plan infeasible. So it is
given only small whole numbers, whose sums are either within a limit or clearly over it. A larger weight is written in
digits, with a carry from each digit to the next, as in long addition.
"""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from typing import Any, NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact, exact
from ror_eval.features.budget.rules import Chosen, WholeRule

_BITS_OF_DIGIT = 16
_BASE = 2**_BITS_OF_DIGIT
"""HiGHS takes a share of 0.999999 for all of an item. A digit times that tolerance must be well under a half."""
_SCALE_OF_VALUES = 1e6
"""HiGHS takes a gain under about 1e-7 for none, so the values are scaled up."""
_NO_LIMIT = _BASE**2
_NODES_OF_A_START = 50
"""Each search counts for this many nodes at least, so that their number is bounded too."""
_OPTIONS = {"output_flag": False, "threads": 1, "presolve": "off", "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}


class Proposed(NamedTuple):
    """What HiGHS answers."""

    chosen: Chosen | None
    """The set keeps the rules. It is None if no such set was found."""
    is_finished: bool
    """Whether HiGHS holds that no better set exists."""
    ceiling: float
    """HiGHS holds that no set is worth more than this."""


class Solver:
    """HiGHS for one list of items, with the count of nodes that it may still visit."""

    def __init__(self, values: Sequence[float], nodes: int) -> None:
        """Take each item's value, none larger than 1. All the searches together may visit that many `nodes`."""
        self._values = values
        self._nodes = nodes
        self._highspy = import_module("highspy")  # Its releases differ in their types.

    def best_set(self, rules: Sequence[WholeRule]) -> Proposed:
        """Search with only the first digit of each weight, and add a digit to each rule that the set then breaks."""
        digits = [1] * len(rules)
        ceiling = math.inf
        while self._nodes > 0:
            proposed = self._search(rules, digits)
            ceiling = min(ceiling, proposed.ceiling)
            broken = [place for place, rule in enumerate(rules) if not rule.is_kept_by(proposed.chosen or ())]
            if proposed.chosen is None or not broken:
                return proposed._replace(ceiling=ceiling)
            for place in broken:
                digits[place] += 1
        return Proposed(None, is_finished=False, ceiling=ceiling)

    def shadow_prices(self, rules: Sequence[WholeRule]) -> list[Exact]:
        """Estimate what one more unit of each limit would be worth, if items could be taken in part."""
        highs = self._new_model()
        units = [_unit(rule, digits=1) for rule in rules]
        for rule, unit in zip(rules, units):
            self._add_rule(highs, _rounded_down(rule, unit))
        if not self._run(highs) or highs.getModelStatus() != self._highspy.HighsModelStatus.kOptimal:
            return [ZERO] * len(rules)
        duals = highs.getSolution().row_dual
        return [exact(max(0.0, -dual / _SCALE_OF_VALUES)) / unit for dual, unit in zip(duals, units)]

    def _search(self, rules: Sequence[WholeRule], digits: Sequence[int]) -> Proposed:
        highspy = self._highspy
        highs = self._new_model()
        for rule, count in zip(rules, digits):
            self._add_rule(highs, _rounded_down(rule, _unit(rule, count)))
        columns = highs.getNumCol()
        highs.changeColsIntegrality(columns, list(range(columns)), [highspy.HighsVarType.kInteger] * columns)
        has_run = self._run(highs)
        info = highs.getInfo()
        status = highs.getModelStatus()
        self._nodes -= max(info.mip_node_count, _NODES_OF_A_START)
        if not has_run:
            return Proposed(None, is_finished=False, ceiling=math.inf)
        chosen = None
        if info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible:
            shares = highs.getSolution().col_value[: len(self._values)]
            chosen = frozenset(item for item, share in enumerate(shares) if share > 0.5)
        is_finished = status in (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
        return Proposed(chosen, is_finished, -info.mip_dual_bound / _SCALE_OF_VALUES)

    def _new_model(self) -> Any:
        """Make a model with a variable from 0 to 1 for each item, and no rules yet."""
        highs = self._highspy.Highs()
        count = len(self._values)
        for name, value in {**_OPTIONS, "mip_max_nodes": max(self._nodes, 1)}.items():
            highs.setOptionValue(name, value)
        highs.addVars(count, [0.0] * count, [1.0] * count)
        highs.changeColsCost(count, list(range(count)), [-value * _SCALE_OF_VALUES for value in self._values])
        return highs

    def _add_rule(self, highs: Any, rule: WholeRule) -> None:
        """Add a row for each digit of the rule's weights, from the last digit to the first."""
        carried_in: dict[int, int] = {}
        while rule.largest > _BASE:
            carry = highs.getNumCol()
            highs.addVar(0, len(rule.weights) + 1)
            last_digits = {item: weight % _BASE for item, weight in rule.weights.items()}
            self._add_row(highs, last_digits | carried_in | {carry: -_BASE}, rule.most % _BASE)
            rule = _rounded_down(rule, _BASE)
            carried_in = {carry: 1}
        self._add_row(highs, rule.weights | carried_in, rule.most)

    def _add_row(self, highs: Any, weights: Mapping[int, int], most: int) -> None:
        """Set the limit half way between two whole sums. One that no sum comes near need not be exact."""
        limit = max(-_NO_LIMIT, min(most, _NO_LIMIT)) + 0.5
        highs.addRow(-self._highspy.kHighsInf, limit, len(weights), list(weights), list(map(float, weights.values())))

    def _run(self, highs: Any) -> bool:
        """Run HiGHS in a thread of its own, so that Ctrl-C is heard meanwhile. Say whether it ran with no error."""
        highs.HandleUserInterrupt = True
        with ThreadPoolExecutor(1) as thread:
            try:
                return bool(thread.submit(highs.run).result() != self._highspy.HighsStatus.kError)
            finally:
                highs.cancelSolve()


def _unit(rule: WholeRule, digits: int) -> int:
    """Find the unit in which the rule's largest weight has that many digits."""
    return 1 << max(0, rule.largest.bit_length() - digits * _BITS_OF_DIGIT)


def _rounded_down(rule: WholeRule, unit: int) -> WholeRule:
    """Count the rule in a larger unit. Every set that keeps the rule keeps this one too."""
    return WholeRule({item: weight // unit for item, weight in rule.weights.items()}, rule.most // unit)
