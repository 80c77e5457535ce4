"""One self-contained page, with no script and nothing to fetch. Users' text is escaped."""

from itertools import groupby

from jinja2 import Environment, PackageLoader, StrictUndefined

from ror_eval.base.words import printable, without_ci_commands
from ror_eval.render.decision import HEADERS, failed_first, overview, summary
from ror_eval.render.format import Medium
from ror_eval.render.layout import DrawableBlock, drawable_blocks
from ror_eval.render.outline import Outline
from ror_eval.results.blocks import Section
from ror_eval.results.report import Report


def page(template: str, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader("ror_eval.render"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["runs_of"] = _runs_of
    environment.filters["printable"] = printable
    return without_ci_commands(environment.get_template(template).render(values)) + "\n"


def render(report: Report, medium: Medium) -> str:
    report = failed_first(report)
    return page(
        "report.html.jinja",
        outlines=[Outline(scenario) for scenario in report.scenarios],
        summary=summary(report),
        headers=HEADERS,
        overview=overview(report),
        errors=report.errors,
    )


def _runs_of(section: Section) -> list[tuple[str, list[DrawableBlock]]]:
    """Neighbouring blocks of one kind make a run, so that line charts can stand side by side."""
    return [
        (kind.__name__, list(run)) for kind, run in groupby(drawable_blocks(section.blocks, draws_charts=True), type)
    ]
