"""What a simulation adds to a scenario's results."""

from dataclasses import replace

from ror_eval.features.simulation.chances import checked_by_chance
from ror_eval.features.simulation.mean_winner import expected_value_differs
from ror_eval.features.simulation.simulator import Simulator
from ror_eval.features.simulation.summary import summary
from ror_eval.compare.results import MeasuredScenario, with_status
from ror_eval.results.report import ScenarioResult


def simulated(result: ScenarioResult, simulator: Simulator, measured: MeasuredScenario) -> ScenarioResult:
    """A check with a `chance` is decided again, by the draws."""
    simulation, base = summary(simulator), measured.comparison
    checks = zip(measured.cases.loaded.scenario.checks, result.checks)
    investments = zip(measured.cases.base.investments, result.investments)
    result = replace(
        result,
        simulation=simulation,
        findings=(*expected_value_differs(simulation, base, measured.offered[base.by]), *result.findings),
        checks=tuple(
            checked_by_chance(check, done, simulator) if check.written.chance else done for check, done in checks
        ),
        investments=tuple(replace(done, notes=(*done.notes, *simulator.notes_of(each))) for each, done in investments),
    )
    return with_status(result, [*simulator.faults, *(error.message for error in result.errors)])
