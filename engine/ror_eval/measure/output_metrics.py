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
    """Add a metric to the catalog for each of the scenario's outputs."""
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
            compute=partial(_compute, name, known),
            over_draws=partial(_compute_over_draws, name, known),
        )
        metrics = metrics.including(name, FromPlugin(OWN_PACKAGE, known[name]))
    return metrics


def _metrics_named(output: Computed, investment: Investment, ids: Collection[str]) -> list[str]:
    """List the metrics that an output's formula names. An input or a line of the same name comes before a metric."""
    if not isinstance(output, Formula):
        return []
    names = [node.name for node in walk(output.parsed.tree) if isinstance(node, Name)]
    return [name for name in dict.fromkeys(names) if name in ids and name not in investment.definitions]


def _in_dependency_order(
    name: str, investment: Investment, ids: Collection[str], is_known: Callable[[str], bool]
) -> list[str]:
    """List an output after all the metrics behind it that are not yet known, each after those that it names.

    Taken in this order, a long chain of outputs needs no recursion.
    """
    named: dict[str, list[str]] = {}
    pending = [name]
    while pending:
        id = pending.pop()
        if id not in named:
            output = investment.outputs.get(id, ZERO)
            named[id] = [other for other in _metrics_named(output, investment, ids) if not is_known(other)]
            pending += named[id]
    return list(TopologicalSorter(named).static_order())


def results_named(output: Computed, ctx: Context, ids: Collection[str]) -> dict[str, Number | Exception]:
    """Compute the metrics that a formula names.

    One that has no value gets an exception in its place, so that it stops the formula only if it is needed.
    """
    values: dict[str, Number | Exception] = {}
    for id in _metrics_named(output, ctx._subject.investment, ids):
        result = ctx._subject.result(id)
        if result.value is None:
            values[id] = NoValue(Result.undefined(f"{id} has no value: {result.reason}"))
        else:
            values[id] = result.value
    return values


def _compute(name: str, ids: Collection[str], ctx: Context) -> Result:
    investment = ctx._subject.investment
    output = investment.outputs.get(name)
    if output is None:
        return Result.not_applicable(f"needs a formula for {name} under its outputs")
    for id in _in_dependency_order(name, investment, ids, ctx._subject.has_result)[:-1]:
        ctx._subject.result(id)
    results = results_named(output, ctx, ids)
    if isinstance(output, Formula):
        _show_working(name, output, results, ctx)
    try:
        value = investment.values.model.output(output, results)
    except Fault as fault:
        return Result.undefined(fault.message)
    if (
        investment.converted_from
        and isinstance(output, Formula)
        and output.parsed.names & investment.definitions.keys()
    ):
        ctx.note(
            f"its inputs and lines are as they were written, and are not converted from {investment.converted_from}"
        )
    notes: list[str] = []
    for id in results:
        notes += ctx._subject.result(id).notes
    return Result.of(value, *notes)


def _show_working(name: str, formula: Formula, results: dict[str, Number | Exception], ctx: Context) -> None:
    """Show the formula and the values of its parts, which are worked out only for `explain`."""
    investment = ctx._subject.investment

    def rows() -> Iterator[tuple[str, Number | str]]:
        parts = parts_shown(formula.parsed.tree, investment.values.model.is_line)
        parts_by_text = {formula.text[part.start : part.end]: part for part in parts}
        for text, node in parts_by_text.items():
            try:
                yield text, investment.values.model.output(formula, results, node)
            except (Fault, NoValue):
                yield text, "none"

    ctx.show("{name} = {formula}", name=name, formula=" ".join(formula.text.removeprefix("=").split()))
    ctx.show_table({"Part": "", "Value": "ratio"}, rows())


def _compute_over_draws(name: str, metrics: Mapping[str, Metric], draws: Draws) -> object:
    """Work out an output in all the draws at once.

    Where a metric that it names takes the draws one by one, so does the output.
    """
    investment = draws.base._subject.investment
    results: dict[str, object] = {}
    for id in _in_dependency_order(name, investment, metrics, is_known=lambda id: False):
        over_draws = metrics[id].over_draws
        if id in investment.outputs:
            output = investment.outputs[id]
            named = {other: results[other] for other in _metrics_named(output, investment, metrics)}
            results[id] = draws._output(output, named)
        elif over_draws is None or id == name:
            raise NoValue(Result.not_applicable("needs each draw on its own"))
        else:
            results[id] = over_draws(draws)
    return results[name]
