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
    registry, path = registry_from(options), Path(options.file)
    pipeline = with_valuations(pipeline_from(options, registry), options, [path])
    access, medium, name = pipeline.access(path.parent), console.medium(), options.metric
    topics = {feature.topic: feature for feature in registry.features if feature.topic}
    with working_precision(options.digits):
        try:
            cases = pipeline.cases(pipeline.read(path, access), access)
        except Refused as refused:
            console.report_problems(refused.problems)
            return 2
        investments, metrics = _chosen(cases.base.investments, options), pipeline.metrics(cases)
        texts, faults = [], {}
        if any(name in investment.definitions for investment in investments):
            texts.append(_definition(name, investments, medium))
        if name in topics:
            page = Page(medium)
            topics[name].explain(page, cases, investments, metrics)
            texts.append(str(page))
        if name in metrics:
            explained = [_metric(metrics[name], investment, metrics, options.digits) for investment in investments]
            texts.append(render(metrics[name], explained, medium))
            faults = {each.cell.reason or "": None for each in explained if each.cell.status == "error"}
    if not texts:
        error = _unknown(name, sorted(topics), investments, metrics)
        raise PluginFault(error) if registry.faults else UsageError(error)
    console.write("\n".join(texts), encoding=medium.encoding)
    for fault in faults:
        console.complain(fault)
    return 3 if faults or registry.faults else 0


def _chosen(investments: Sequence[Investment], options: Namespace) -> list[Investment]:
    names = [investment.name for investment in investments]
    if options.investment not in (None, *names):
        raise UsageError(f"unknown investment {quoted(options.investment)}; {suggestion(options.investment, names)}")
    return [investment for investment in investments if options.investment in (None, investment.name)]


def _unknown(name: str, topics: Sequence[str], investments: Sequence[Investment], metrics: Catalog[Metric]) -> str:
    own = list(
        dict.fromkeys(definition for one in investments for definition in one.definitions if definition.isidentifier())
    )
    meant = closest(name, [*topics, *own])
    if meant:
        return f"there is no {quoted(name)} to explain; did you mean {meant}?"
    error = unknown_metric(name, metrics)
    return error if error.endswith("?") else f"{error}, and this file also has {listed([*topics, *own], most=12)}"


def _metric(metric: Metric, investment: Investment, metrics: Catalog[Metric], digits: int) -> Explained:
    subject = InvestmentMetrics(investment, metrics, explaining=True)
    cell = cell_of(subject.result(metric.id), metric, digits)
    return Explained(investment.name, subject.working(metric.id), cell, investment.notes)


def _definition(name: str, investments: Sequence[Investment], medium: Medium) -> str:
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
