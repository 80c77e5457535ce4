"""An investment's outputs, which its sheet works out below its NPV and IRR."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from ror_eval.arithmetic.exact import Number
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.faults import Fault
from ror_eval.base.result import NoValue
from ror_eval.formula.tree import with_dependencies
from ror_eval.measure.context import Context
from ror_eval.measure.metric import Metric
from ror_eval.measure.output_metrics import results_named
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.model.formula_model import FormulaModel
from ror_eval.validate.computed import Formula
from ror_eval.features.workbook.blueprint import OutputCell, SheetCell


def outputs_of(
    investment: Investment, model: FormulaModel[Number], ctx: Context, metrics: Mapping[str, Metric]
) -> Iterator[OutputCell]:
    """Each is worked out on the `model` again, so that the sheet gets columns for all the times that it needs."""
    formulas = {name: each for name, each in investment.outputs.items() if isinstance(each, Formula)}
    uses = {name: each.parsed.names for name, each in formulas.items()} | model.sources.uses
    for name, formula in formulas.items():
        value, metric = ctx.metric(name).value, metrics[name]
        if value is None:
            continue
        with suppress(Fault, NoValue):
            model.output(formula, results_named(formula, ctx, metrics))
        names = with_dependencies(formula.parsed.names, uses)
        uses_metrics = any(each in metrics and each not in (*formulas, *investment.definitions) for each in names)
        held = with_dependencies(
            [*names, *investment.definitions, "discount_rate", "inflation"] if uses_metrics else names, uses
        )
        title = f"{metric.title} ({metric.label})" if metric.label else metric.title
        yield OutputCell(
            name, title, metric.unit, SheetCell(as_float(value), formula.parsed.tree), formula.text, frozenset(held)
        )
