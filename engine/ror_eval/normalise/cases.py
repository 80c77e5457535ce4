"""The step that builds a scenario's base case and its what-ifs."""

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Where
from ror_eval.base.faults import Fault, Problems
from ror_eval.base.problems import Place, quoted
from ror_eval.base.steps import Steps
from ror_eval.load.scenario_data import LoadedScenario
from ror_eval.normalise.assumptions import calendar_of
from ror_eval.normalise.case import BuiltCase, build_case
from ror_eval.normalise.history.recurring import recurring_flows
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.case_model import values_of
from ror_eval.normalise.model.lines import has_line, line_over_span
from ror_eval.validate import workload
from ror_eval.validate.metric_options import ALL
from ror_eval.validate.overrides import AssumptionOverrides
from ror_eval.validate.records import NO_CHANGES, Changes

_STEPS_OF_CHECKED_PERIOD = 10


class Origin(NamedTuple):
    file: str
    """The proposal. The investment itself may be written in a file that this extends."""
    place: Place


class Cases(NamedTuple):
    loaded: LoadedScenario
    """More cases can be built from this."""
    base: BuiltCase
    what_ifs: Mapping[str, BuiltCase]
    place: Callable[[Where], Place]
    """This finds the file and the line of a key."""
    proposed: Mapping[str, Origin] = MappingProxyType({})
    """The investments that `proposals` brought in. They follow the scenario's own, and are not in `loaded`."""

    def named(self, what_if: str | None) -> BuiltCase:
        return self.base if what_if is None else self.what_ifs[what_if]

    def at_rate(self, name: str, rate: Exact) -> Investment | None:
        """Build the investment again with another discount rate.

        None if that makes it invalid, if its model is too large to try many, or if it is another file's.
        """
        if name in self.proposed or self.base.steps > limits.STEPS_AT_OTHER_RATES * len(self.base.investments):
            return None
        only = None if self.base.unplaced[name].parts or self.loaded.scenario.written.baseline else (name,)
        case = build_case(self.loaded, Changes(AssumptionOverrides(discount_rate=rate), only=only), self.base)
        return next((each for each in case.investments if each.name == name), None)


def build_cases(loaded: LoadedScenario, problems: Problems) -> Cases:
    scenario = loaded.scenario
    _require_few_recurring_flows(loaded)
    base = build_case(loaded)
    for fault in base.faults:
        problems.refuse(fault.where, fault.message)
    events = sum(len(each.timeline.events) for each in base.investments if each.timeline)
    workload.require_few_flows(events, len(scenario.what_ifs))

    what_ifs, steps = {}, base.steps
    for name, changes in scenario.what_ifs.items():
        what_ifs[name] = build_case(loaded, changes, base)
        for fault in what_ifs[name].faults:
            problems.refuse(fault.where, f"{fault.message} (under the what-if {quoted(name)})")
        steps += what_ifs[name].steps
        workload.require_few_steps(steps)
    investments = (each for case in (base, *what_ifs.values()) for each in case.investments)
    sources = (source for each in investments for source in each.references.values())
    workload.require_short_references(sum(len(source.numbers) for source in sources))
    cases = Cases(loaded, base, what_ifs, problems.place)
    _work_out_checked_lines(cases, problems)
    return cases


def _work_out_checked_lines(cases: Cases, problems: Problems) -> None:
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
