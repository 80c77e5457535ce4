"""The built-in findings: the sentences that a careful reviewer would write."""

from collections.abc import Iterator

from ror_eval import Comparison, Finding, hookimpl
from ror_eval_plugins.findings.conflict import cost_crossover, ranking_conflict, rests_on_terminal_value, winner_changes
from ror_eval_plugins.findings.gaps import (
    below_hurdle,
    below_inflation,
    other_currency,
    timing,
    unranked,
    what_if_changes_nothing,
)
from ror_eval_plugins.findings.unequal import unequal_top_two

_ONLY_FOR_RIVALS = (
    unranked,
    ranking_conflict,
    cost_crossover,
    winner_changes,
    unequal_top_two,
    rests_on_terminal_value,
)
_IN_REPORT_ORDER = (
    unranked,
    other_currency,
    rests_on_terminal_value,
    ranking_conflict,
    cost_crossover,
    winner_changes,
    what_if_changes_nothing,
    unequal_top_two,
    below_hurdle,
    below_inflation,
    timing,
)


@hookimpl
def ror_findings(comparison: Comparison) -> Iterator[Finding]:
    for find in _IN_REPORT_ORDER:
        if comparison.are_rivals or find not in _ONLY_FOR_RIVALS:
            yield from find(comparison)
