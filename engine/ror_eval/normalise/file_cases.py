"""The step that builds one file's cases: its investments as they stand in the base case, and under some changes."""

from collections.abc import Mapping, Sequence
from graphlib import TopologicalSorter
from typing import NamedTuple

from ror_eval import limits
from ror_eval.base.document import Document, Path
from ror_eval.base.faults import Fault, Problems
from ror_eval.base.problems import quoted
from ror_eval.base.steps import Steps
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
        """Those that can be chosen. A baseline happens anyway, and a sum is only its parts again."""
        return [investment for investment in self.investments if not (investment.parts or investment.is_baseline)]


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
    sound = {investment.name for investment in (base or scenario).investments}
    for given in _parts_first(scenario.investments):
        try:
            if given.name in sound and not builder.is_spent:
                builder.add_investment(given, changes.for_investment(given.name))
        except Fault as fault:
            faults.append(fault)
    unplaced = {
        investment.name: builder.built[investment.name]
        for investment in scenario.investments
        if investment.name in builder.built
    }
    investments, window = with_foreign_money_apart(list(unplaced.values()), scenario.exchange.home), scenario.window
    if base is None and any(investment.definitions for investment in investments):
        from ror_eval.normalise.line_notes import with_line_notes

        investments = with_line_notes(investments)
    if window != Window():
        window = resolved(window, investments)
        investments = [windowed(investment, window) for investment in investments]
    placed = _placed(investments, investments, changes)
    if scenario.written.baseline:
        alone = {investment.name: investment for investment in placed}
        differences = _against_baseline(investments, scenario.written.baseline, faults)
        placed = tuple(
            investment._replace(alone=alone[investment.name])
            for investment in _placed(differences, investments, changes)
        )
    return BuiltCase(placed, tuple(faults), builder.histories, builder.sources, unplaced, builder.steps, window)


def _placed(
    investments: Sequence[Investment], unplaced: Sequence[Investment], changes: Changes
) -> tuple[Investment, ...]:
    """Value the investments on one date, and give each sum or difference its streams from among the `unplaced`."""
    placed = on_one_date(investments, changes.default_as_of)
    if not any(investment.parts or investment.baseline for investment in placed):
        return placed
    from ror_eval.normalise.accounts.streams import with_streams

    by_name = {investment.name: investment for investment in unplaced}
    return tuple(with_streams(investment, by_name) for investment in placed)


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
    sums = {investment.name: investment for investment in investments if investment.parts}
    in_order = (
        TopologicalSorter({name: investment.parts for name, investment in sums.items()}).static_order() if sums else ()
    )
    return [
        *(investment for investment in investments if not investment.parts),
        *(sums[name] for name in in_order if name in sums),
    ]


class FileCases(NamedTuple):
    """The base case and the what-ifs of one scenario file."""

    document: Document
    loaded: LoadedScenario
    """More cases can be built from this."""
    base: BuiltCase
    what_ifs: Mapping[str, BuiltCase]

    def named(self, what_if: str | None) -> BuiltCase:
        return self.base if what_if is None else self.what_ifs[what_if]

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

    what_ifs, steps = {}, base.steps
    for name, changes in scenario.what_ifs.items():
        what_ifs[name] = build_case(loaded, changes, base)
        for fault in what_ifs[name].faults:
            problems.refuse(fault.where, f"{fault.message} (under the what-if {quoted(name)})")
        steps += what_ifs[name].steps
        workload.require_few_steps(steps)
    investments = (investment for case in (base, *what_ifs.values()) for investment in case.investments)
    sources = (source for investment in investments for source in investment.references.values())
    workload.require_short_references(sum(len(source.numbers) for source in sources))
    cases = FileCases(document, loaded, base, what_ifs)
    _work_out_checked_lines(cases, problems)
    return cases


def _work_out_checked_lines(cases: FileCases, problems: Problems) -> None:
    """Now, while a fault in one can still be refused at its place."""
    scenario = cases.loaded.scenario
    checked = {(c.written.line, c.written.investment, c.written.what_if) for c in scenario.checks if c.written.line}
    periods = 0
    for line, only, which in sorted(checked, key=str):
        chosen = [cases.base] if which in (None, ALL) else []
        chosen += [case for name, case in cases.what_ifs.items() if which in (name, ALL)]
        for investment in (each for case in chosen for each in case.investments):
            if only in (None, investment.name) and has_line(investment, line):
                with problems.gathering():
                    periods += len(line_over_span(investment, line, within_range=True))
                workload.require_few_steps(_STEPS_OF_CHECKED_PERIOD * periods)


def _require_few_recurring_flows(loaded: LoadedScenario) -> None:
    """Too many are refused before any is made."""
    scenario, flows, steps = loaded.scenario, 0, Steps()
    for investment in scenario.investments:
        values = values_of(loaded, investment.name, investment.definitions, investment.overrides, NO_CHANGES, steps)
        flows += recurring_flows(investment.written.flows, calendar_of(investment.overrides), values)
        if flows > limits.FLOWS_IN_SCENARIO:
            raise Fault(investment.path, workload.TOO_MANY_FLOWS)
    workload.require_few_flows(flows, len(scenario.what_ifs))
