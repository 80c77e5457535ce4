"""The step that varies the inputs. Only a scenario that asks for it loads this package, and only a simulation numpy."""

from ror_eval.analyses.sensitivity.search import counted_knobs, sensitivity
from ror_eval.analyses.varying.work import Work
from ror_eval.compare.results import Measured, Varied


def vary(measured: Measured) -> Varied:
    """Raises `Fault`."""
    written = measured.cases.loaded.scenario.written
    work, varied = Work(measured.cases.base), Varied()
    knobs = counted_knobs(measured, written.sensitivity, work) if written.sensitivity else None
    if written.simulation:
        from ror_eval.analyses.simulation.chances import checked_by_chance
        from ror_eval.analyses.simulation.mean_winner import expected_value_differs
        from ror_eval.analyses.simulation.simulator import Simulator
        from ror_eval.analyses.simulation.summary import summary

        simulator = Simulator(measured, written.simulation, work)
        checks = [check for check in measured.cases.loaded.scenario.checks if check.written.chance]
        simulation, base = summary(simulator), measured.comparison
        varied = Varied(
            simulation=simulation,
            findings=tuple(expected_value_differs(simulation, base, measured.offered[base.by])),
            checks={check.path: checked_by_chance(check, simulator) for check in checks},
            notes={each.name: tuple(simulator.notes_of(each)) for each in measured.cases.base.investments},
            faults=simulator.faults,
        )
    return varied if knobs is None else varied._replace(sensitivity=sensitivity(measured, knobs))
