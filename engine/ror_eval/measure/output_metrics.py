"""A scenario's outputs as metrics. From here on, nothing tells them from any other."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from functools import partial
from graphlib import TopologicalSorter
from typing import TYPE_CHECKING, cast

from ror_eval.arithmetic.exact import ZERO, Number
from ror_eval.base.faults import Fault
from ror_eval.base.plugins import OWN_PACKAGE, Catalog, FromPlugin
from ror_eval.base.result import NoValue, Result
from ror_eval.formula.tree import Name, parts_shown, walk
from ror_eval.measure.context import Context
from ror_eval.measure.metric import Better, Metric, Unit
from ror_eval.normalise.investment import Investment
from ror_eval.validate.computed import Formula
from ror_eval.validate.fields import Computed
from ror_eval.validate.records import Scenario

if TYPE_CHECKING:
    from ror_eval.measure.draws import Draws


def with_outputs(metrics: Catalog[Metric], scenario: Scenario) -> Catalog[Metric]:
    known = dict(metrics)
    for name, output in scenario.outputs.items():
        known[name] = Metric(
            id=name,
            title=output.written.title or name,
            unit=cast(Unit, output.unit),
            label=output.label,
            basis=None,
            better=cast(Better | None, output.better),
            group="Outputs",
            description=output.description or output.written.title or name,
            compute=partial(_exactly, name, known),
            over_draws=partial(_over_draws, name, known),
        )
        metrics = metrics.including(name, FromPlugin(OWN_PACKAGE, known[name]))
    return metrics


def _metrics_named(given: Computed, investment: Investment, ids: Collection[str]) -> list[str]:
    """An input or a line of the same name comes before a metric."""
    names = (
        (node.name for node in walk(given.parsed.tree) if isinstance(node, Name)) if isinstance(given, Formula) else ()
    )
    return [name for name in dict.fromkeys(names) if name in ids and name not in investment.definitions]


def _in_order(name: str, investment: Investment, ids: Collection[str], is_known: Callable[[str], bool]) -> list[str]:
    """List an output after all the metrics behind it that are not yet known, each after those that it names.

    Taken in this order, a long chain of outputs needs no recursion.
    """
    named: dict[str, list[str]] = {}
    pending = [name]
    while pending:
        id = pending.pop()
        if id not in named:
            given = investment.outputs.get(id, ZERO)
            named[id] = [other for other in _metrics_named(given, investment, ids) if not is_known(other)]
            pending += named[id]
    return list(TopologicalSorter(named).static_order())


def results_named(given: Computed, ctx: Context, ids: Collection[str]) -> dict[str, Number | Exception]:
    """A metric that has no value stops the formula only if it is needed."""
    results = {id: ctx._subject.result(id) for id in _metrics_named(given, ctx._subject.investment, ids)}
    return {
        id: NoValue(Result.undefined(f"{id} has no value: {result.reason}")) if result.value is None else result.value
        for id, result in results.items()
    }


def _exactly(name: str, ids: Collection[str], ctx: Context) -> Result:
    investment = ctx._subject.investment
    given = investment.outputs.get(name)
    if given is None:
        return Result.not_applicable(f"needs a formula for {name} under its outputs")
    for id in _in_order(name, investment, ids, ctx._subject.has_result)[:-1]:
        ctx._subject.result(id)
    results = results_named(given, ctx, ids)
    if isinstance(given, Formula):
        _show(name, given, results, ctx)
    try:
        value = investment.values.model.output(given, results)
    except Fault as fault:
        return Result.undefined(fault.message)
    if investment.converted_from and isinstance(given, Formula) and given.parsed.names & investment.definitions.keys():
        ctx.note(
            f"its inputs and lines are as they were written, and are not converted from {investment.converted_from}"
        )
    return Result.of(value, *(note for id in results for note in ctx._subject.result(id).notes))


def _show(name: str, formula: Formula, results: dict[str, Number | Exception], ctx: Context) -> None:
    """The parts are worked out only for `explain`."""
    investment = ctx._subject.investment

    def rows() -> Iterator[tuple[str, Number | str]]:
        for text, node in {
            formula.text[n.start : n.end]: n for n in parts_shown(formula.parsed.tree, investment.values.model.is_line)
        }.items():
            try:
                yield text, investment.values.model.output(formula, results, node)
            except (Fault, NoValue):
                yield text, "none"

    ctx.show("{name} = {formula}", name=name, formula=" ".join(formula.text.removeprefix("=").split()))
    ctx.show_table({"Part": "", "Value": "ratio"}, rows())


def _over_draws(name: str, metrics: Mapping[str, Metric], draws: Draws) -> object:
    """Where a metric that it names takes the draws one by one, so does the output."""
    investment = draws.base._subject.investment
    results: dict[str, object] = {}
    for id in _in_order(name, investment, metrics, is_known=lambda id: False):
        over_draws = metrics[id].over_draws
        if id in investment.outputs:
            given = investment.outputs[id]
            named = {other: results[other] for other in _metrics_named(given, investment, metrics)}
            results[id] = draws._output(given, named)
        elif over_draws is None or id == name:
            raise NoValue(Result.not_applicable("needs each draw on its own"))
        else:
            results[id] = over_draws(draws)
    return results[name]
