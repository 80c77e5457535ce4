"""One case of a scenario: its investments as they stand under some changes. Building one touches nothing else."""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from ror_eval.base.document import Path
from ror_eval.base.faults import Fault
from ror_eval.load.scenario_data import LoadedScenario
from ror_eval.normalise.accounts.as_of import on_one_date
from ror_eval.normalise.accounts.denomination import with_foreign_money_apart
from ror_eval.normalise.accounts.window import resolved, windowed
from ror_eval.normalise.builder import Basis, Builder
from ror_eval.normalise.history.timeline_builder import History
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.references.reference_series import Source
from ror_eval.validate.models import Window
from ror_eval.validate.overrides import Blend
from ror_eval.validate.records import NO_CHANGES, Changes, GivenInvestment


class BuiltCase(NamedTuple):
    investments: tuple[Investment, ...]
    faults: tuple[Fault, ...]
    """Why any investment or reference is missing."""
    histories: Mapping[Basis, History]
    sources: Mapping[Path, Source]
    """Like the histories, only those with no formula, which any case can use."""
    unplaced: Mapping[str, Investment]
    """Each investment before the window, `as_of` and the currency are settled among them."""
    steps: int
    """The number of steps that this case's formulas took."""
    window: Window
    """The window with the dates that `common` has come to."""

    def named(self, name: str) -> Investment:
        return next(each for each in self.investments if each.name == name)

    @property
    def candidates(self) -> list[Investment]:
        """Those that can be chosen. A baseline happens anyway, and a sum is only its parts again."""
        return [each for each in self.investments if not (each.parts or each.is_baseline)]


def build_case(loaded: LoadedScenario, changes: Changes = NO_CHANGES, base: BuiltCase | None = None) -> BuiltCase:
    """Given the `base` case, it builds only what is sound there, and only what the changes touch."""
    scenario, builder = loaded.scenario, Builder(loaded, base)
    faults = []
    if base is None:
        for reference in sorted(scenario.references, key=lambda each: isinstance(each.given, Blend)):
            try:
                builder.add_source(reference)
            except Fault as fault:
                faults.append(fault)
    sound = {each.name for each in (base or scenario).investments}
    for given in _parts_first(scenario.investments):
        try:
            if given.name in sound and not builder.is_spent:
                builder.add_investment(given, changes.for_investment(given.name))
        except Fault as fault:
            faults.append(fault)
    unplaced = {each.name: builder.built[each.name] for each in scenario.investments if each.name in builder.built}
    investments, window = with_foreign_money_apart(list(unplaced.values()), scenario.exchange.home), scenario.window
    if base is None and any(each.definitions for each in investments):
        from ror_eval.normalise.model.line_notes import with_line_notes

        investments = with_line_notes(investments)
    if window != Window():
        window = resolved(window, investments)
        investments = [windowed(each, window) for each in investments]
    placed = _placed(investments, investments, changes)
    if scenario.written.baseline:
        alone = {each.name: each for each in placed}
        differences = _against_baseline(investments, scenario.written.baseline, faults)
        placed = tuple(each._replace(alone=alone[each.name]) for each in _placed(differences, investments, changes))
    return BuiltCase(placed, tuple(faults), builder.histories, builder.sources, unplaced, builder.steps, window)


def _placed(
    investments: Sequence[Investment], unplaced: Sequence[Investment], changes: Changes
) -> tuple[Investment, ...]:
    """Value the investments on one date, and give each sum or difference its streams from among the `unplaced`."""
    placed = on_one_date(investments, changes.default_as_of)
    if not any(each.parts or each.baseline for each in placed):
        return placed
    from ror_eval.normalise.accounts.streams import with_streams

    by_name = {each.name: each for each in unplaced}
    return tuple(with_streams(each, by_name) for each in placed)


def _against_baseline(investments: Sequence[Investment], name: str, faults: list[Fault]) -> list[Investment]:
    """If the baseline was refused, no other can be measured."""
    from ror_eval.normalise.accounts.baseline import against

    baseline, found = next((each for each in investments if each.name == name), None), []
    for investment in investments:
        try:
            found += [against(baseline, investment)] if baseline else []
        except Fault as fault:
            faults.append(fault)
    return found


def _parts_first(investments: Sequence[GivenInvestment]) -> Sequence[GivenInvestment]:
    sums = {each.name: each for each in investments if each.parts}
    in_order = TopologicalSorter({name: each.parts for name, each in sums.items()}).static_order() if sums else ()
    return [*(each for each in investments if not each.parts), *(sums[name] for name in in_order if name in sums)]
