"""The step that builds one file's cases: its investments as they stand in the base case, and under some changes."""

from collections.abc import Iterator, Mapping, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from ror_eval import limits
from ror_eval.base.document import Document, Path
from ror_eval.base.faults import Fault, Problems
from ror_eval.base.problems import quoted
from ror_eval.base.steps import Memo, Steps
from ror_eval.load.scenario_data import LoadedScenario
from ror_eval.normalise.accounts.side_by_side import on_one_date, with_foreign_money_apart
from ror_eval.normalise.accounts.window import resolved, windowed
from ror_eval.normalise.assumptions import calendar_of
from ror_eval.normalise.builder import Basis, Builder
from ror_eval.normalise.history.entries import recurring_flows
from ror_eval.normalise.history.timeline_builder import History
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import has_line, line_over_span
from ror_eval.normalise.model.values import values_of
from ror_eval.normalise.references.reference_series import Source
from ror_eval.validate import workload
from ror_eval.validate.metric_options import ALL
from ror_eval.validate.models import Window
from ror_eval.validate.overrides import Blend
from ror_eval.validate.records import NO_CHANGES, Changes, GivenInvestment

_STEPS_OF_CHECKED_PERIOD = 10


class BuiltCase(NamedTuple):
    """The investments of the base case or of one what-if, with the parts that other cases can reuse."""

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
        return next(investment for investment in self.investments if investment.name == name)

    @property
    def candidates(self) -> list[Investment]:
        """List the investments that can be chosen. A baseline happens anyway, and a sum is only its parts again."""
        return [investment for investment in self.investments if not (investment.parts or investment.is_baseline)]


def build_case(loaded: LoadedScenario, changes: Changes = NO_CHANGES, base: BuiltCase | None = None) -> BuiltCase:
    """Build the scenario's investments under some changes.

    Given the `base` case, build only what is sound there, and only what the changes touch.
    """
    scenario = loaded.scenario
    builder = Builder(loaded, base)
    faults = []
    if base is None:
        blends_last = sorted(scenario.references, key=lambda reference: isinstance(reference.given, Blend))
        for reference in blends_last:
            try:
                builder.add_source(reference)
            except Fault as fault:
                faults.append(fault)
    sound_names = {investment.name for investment in (base or scenario).investments}
    for given in _sort_parts_first(scenario.investments):
        try:
            if given.name in sound_names and not builder.is_spent:
                builder.add_investment(given, changes.for_investment(given.name))
        except Fault as fault:
            faults.append(fault)
    unplaced = {given.name: builder.built[given.name] for given in scenario.investments if given.name in builder.built}

    investments = with_foreign_money_apart(list(unplaced.values()), scenario.exchange.home)
    if base is None and any(investment.definitions for investment in investments):
        from ror_eval.normalise.line_notes import with_line_notes

        investments = with_line_notes(investments)
    window = scenario.window
    if window != Window():
        window = resolved(window, investments)
        investments = [windowed(investment, window) for investment in investments]
    placed = _place(investments, investments, changes)
    if scenario.written.baseline:
        alone = {investment.name: investment for investment in placed}
        differences = _subtract_baseline(investments, scenario.written.baseline, faults)
        placed_differences = _place(differences, investments, changes)
        placed = tuple(difference._replace(alone=alone[difference.name]) for difference in placed_differences)
    return BuiltCase(placed, tuple(faults), builder.histories, builder.sources, unplaced, builder.steps, window)


def _place(
    investments: Sequence[Investment], unplaced: Sequence[Investment], changes: Changes
) -> tuple[Investment, ...]:
    """Value the investments on one date, and give each sum or difference its streams from among the `unplaced`."""
    placed = on_one_date(investments, changes.default_as_of)
    if not any(investment.parts or investment.baseline for investment in placed):
        return placed
    from ror_eval.normalise.accounts.streams import with_streams

    by_name = {investment.name: investment for investment in unplaced}
    return tuple(with_streams(investment, by_name) for investment in placed)


def _subtract_baseline(investments: Sequence[Investment], name: str, faults: list[Fault]) -> list[Investment]:
    """Measure each investment against the named baseline. If that was refused, no other can be measured."""
    from ror_eval.normalise.accounts.baseline import against

    by_name = {investment.name: investment for investment in investments}
    if name not in by_name:
        return []
    differences = []
    for investment in investments:
        try:
            differences.append(against(by_name[name], investment))
        except Fault as fault:
            faults.append(fault)
    return differences


def _sort_parts_first(investments: Sequence[GivenInvestment]) -> Sequence[GivenInvestment]:
    """Order the investments so that each sum comes after its parts."""
    in_order = [investment for investment in investments if not investment.parts]
    sums = {investment.name: investment for investment in investments if investment.parts}
    if sums:
        parts_by_sum = {name: investment.parts for name, investment in sums.items()}
        for name in TopologicalSorter(parts_by_sum).static_order():
            if name in sums:
                in_order.append(sums[name])
    return in_order


class FileCases(NamedTuple):
    """The base case and the what-ifs of one scenario file."""

    document: Document
    loaded: LoadedScenario
    """More cases can be built from this."""
    base: BuiltCase
    what_ifs: Mapping[str, BuiltCase]

    def named(self, what_if: str | None) -> BuiltCase:
        """Return the case of a what-if, or the base case for None."""
        return self.base if what_if is None else self.what_ifs[what_if]

    def build(self, changes: Changes) -> BuiltCase:
        return build_case(self.loaded, changes._replace(memo=self.own_memo(changes.memo)), self.base)

    def own_memo(self, memo: Memo | None) -> Memo | None:
        """Give this file a part of the memo to itself. It is keyed by names and paths, which other files have too."""
        if memo is None:
            return None
        return lambda basis: memo((self.document.file, basis))

    def given(self, name: str) -> GivenInvestment:
        """Give the investment of that name as it was written."""
        return next(investment for investment in self.loaded.scenario.investments if investment.name == name)


def build_cases(document: Document, loaded: LoadedScenario, problems: Problems) -> FileCases:
    """Build the base case and each what-if, within the limits on their size."""
    scenario = loaded.scenario
    _require_few_recurring_flows(loaded)
    base = build_case(loaded)
    for fault in base.faults:
        problems.refuse(fault.where, fault.message)
    events = sum(len(investment.timeline.events) for investment in base.investments if investment.timeline)
    workload.require_few_flows(events, len(scenario.what_ifs))

    what_ifs = {}
    steps = base.steps
    for name, changes in scenario.what_ifs.items():
        what_ifs[name] = build_case(loaded, changes, base)
        for fault in what_ifs[name].faults:
            problems.refuse(fault.where, f"{fault.message} (under the what-if {quoted(name)})")
        steps += what_ifs[name].steps
        workload.require_few_steps(steps)
    reference_points = 0
    for case in (base, *what_ifs.values()):
        for investment in case.investments:
            reference_points += sum(len(source.numbers) for source in investment.references.values())
    workload.require_short_references(reference_points)
    cases = FileCases(document, loaded, base, what_ifs)
    _work_out_checked_lines(cases, problems)
    return cases


def _work_out_checked_lines(cases: FileCases, problems: Problems) -> None:
    """Work out the lines that checks name now, while a fault in one can still be refused at its place."""
    checks = [check.written for check in cases.loaded.scenario.checks]
    targets = {(check.line, check.investment, check.what_if) for check in checks if check.line}
    periods = 0
    for line, investment_name, what_if in sorted(targets, key=str):
        for investment in _investments_under(cases, what_if):
            if investment_name in (None, investment.name) and has_line(investment, line):
                with problems.gathering():
                    periods += len(line_over_span(investment, line, within_range=True))
                workload.require_few_steps(_STEPS_OF_CHECKED_PERIOD * periods)


def _investments_under(cases: FileCases, what_if: str | None) -> Iterator[Investment]:
    """Yield the investments of the cases that a check's `what_if` names: the base case, one what-if, or all."""
    if what_if in (None, ALL):
        yield from cases.base.investments
    for name, case in cases.what_ifs.items():
        if what_if in (name, ALL):
            yield from case.investments


def _require_few_recurring_flows(loaded: LoadedScenario) -> None:
    """Count the recurring flows, so that too many are refused before any is made."""
    scenario = loaded.scenario
    flows = 0
    steps = Steps()
    for investment in scenario.investments:
        values = values_of(loaded, investment.name, investment.definitions, investment.overrides, NO_CHANGES, steps)
        flows += recurring_flows(investment.written.flows, calendar_of(investment.overrides), values)
        if flows > limits.FLOWS_IN_SCENARIO:
            raise Fault(investment.path, workload.TOO_MANY_FLOWS)
    workload.require_few_flows(flows, len(scenario.what_ifs))
