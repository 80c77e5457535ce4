"""`ror-eval explain FILE NAME`: a metric, an input, a line, or the topic of a feature, such as the flows."""

from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from ror_eval.arithmetic.precision import working_precision
from ror_eval.base.faults import Fault
from ror_eval.base.plugins import Catalog, PluginFault
from ror_eval.base.problems import Refused, UsageError, closest, quoted, suggestion
from ror_eval.base.words import listed, printable, sentence
from ror_eval.cli import console
from ror_eval.cli.setup import pipeline_from, registry_from, with_valuations
from ror_eval.compare.line_working import working_of
from ror_eval.compare.results import cell_of
from ror_eval.measure.metric import Metric
from ror_eval.measure.subject import InvestmentMetrics
from ror_eval.normalise.investment import Investment
from ror_eval.render.explanation import Explained, draw_working, render
from ror_eval.render.format import Medium
from ror_eval.render.terminal import Page
from ror_eval.validate.metric_options import unknown_metric


def command(options: Namespace) -> int:
    registry = registry_from(options)
    path = Path(options.file)
    pipeline = with_valuations(pipeline_from(options, registry), options, [path])
    access = pipeline.access(path.parent)
    medium = console.medium()
    name = options.metric
    topics = {feature.topic: feature for feature in registry.features if feature.topic}
    texts = []
    faults = []
    with working_precision(options.digits):
        try:
            cases = pipeline.cases(pipeline.read(path, access), access)
        except Refused as refused:
            console.report_problems(refused.problems)
            return 2
        investments = _chosen_investments(cases.base.investments, options)
        metrics = pipeline.metrics(cases)
        if any(name in investment.definitions for investment in investments):
            texts.append(_explain_definition(name, investments, medium))
        if name in topics:
            page = Page(medium)
            topics[name].explain(page, cases, investments, metrics)
            texts.append(str(page))
        if name in metrics:
            metric = metrics[name]
            explanations = [_explain_metric(metric, investment, metrics, options.digits) for investment in investments]
            texts.append(render(metric, explanations, medium))
            for explanation in explanations:
                if explanation.cell.status == "error":
                    faults.append(explanation.cell.reason or "")
    if not texts:
        message = _unknown_name_message(name, sorted(topics), investments, metrics)
        if registry.faults:
            raise PluginFault(message)
        raise UsageError(message)
    console.write("\n".join(texts), encoding=medium.encoding)
    for fault in dict.fromkeys(faults):
        console.complain(fault)
    return 3 if faults or registry.faults else 0


def _chosen_investments(investments: Sequence[Investment], options: Namespace) -> list[Investment]:
    """Return the investment that `--investment` names, or all of them if it is not given."""
    if options.investment is None:
        return list(investments)
    names = [investment.name for investment in investments]
    if options.investment not in names:
        raise UsageError(f"unknown investment {quoted(options.investment)}; {suggestion(options.investment, names)}")
    return [investment for investment in investments if investment.name == options.investment]


def _unknown_name_message(
    name: str, topics: Sequence[str], investments: Sequence[Investment], metrics: Catalog[Metric]
) -> str:
    defined_names: list[str] = []
    for investment in investments:
        defined_names += filter(str.isidentifier, investment.definitions)
    known = [*topics, *dict.fromkeys(defined_names)]
    meant = closest(name, known)
    if meant:
        return f"there is no {quoted(name)} to explain; did you mean {meant}?"
    message = unknown_metric(name, metrics)
    if message.endswith("?"):
        return message
    return f"{message}, and this file also has {listed(known, most=12)}"


def _explain_metric(metric: Metric, investment: Investment, metrics: Catalog[Metric], digits: int) -> Explained:
    subject = InvestmentMetrics(investment, metrics, explaining=True)
    cell = cell_of(subject.result(metric.id), metric, digits)
    return Explained(investment.name, subject.working(metric.id), cell, investment.notes)


def _explain_definition(name: str, investments: Sequence[Investment], medium: Medium) -> str:
    """Show the working of an input or a line, for each investment that has it."""
    page = Page(medium)
    for investment in investments:
        if name in investment.definitions:
            page.gap()
            page.paragraph(printable(investment.name), "bold")
            try:
                draw_working(page, working_of(investment, name))
            except Fault as fault:
                page.paragraph(printable(sentence(f"It has no value: {fault.message}")), lead="  ")
    return str(page)
