"""What a report for people says about one scenario, and in what order. Text, Markdown and HTML only lay it out."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ror_eval.base.words import printable
from ror_eval.features.registered import ANALYSES
from ror_eval.render.decision import analysed_verdict, assumptions, decision, is_good
from ror_eval.render.result_grids import MetricTable, metric_table, results_grid, what_if_grids
from ror_eval.results.blocks import Block, Bullet, Bullets, Paragraph, Placement, Section
from ror_eval.results.report import CheckResult, ScenarioResult
from ror_eval.results.view import View


class Outline:
    """Users' text in here is on one line and has no control characters. A format must still escape its own markup."""

    def __init__(self, scenario: ScenarioResult) -> None:
        self.scenario = scenario
        self.title = printable(scenario.name)
        self.description = printable(scenario.description or "")
        self.errors = [str(error) for error in scenario.errors]
        self.decision = decision(scenario)
        if not scenario.investments:
            return
        view, self.is_good = View(scenario), is_good(scenario)
        table = None if analysed_verdict(scenario) else metric_table(scenario, view.investments, view.by)
        headlines = [each.headline(view) for each in ANALYSES] if table else []  # Each speaks of the winner.
        self.headline = printable(" ".join(filter(None, headlines)))
        sections = [each for each in _sections(view, table, self.headline) if each and each.blocks]
        self.sections = sorted(sections, key=lambda section: section._placement)
        self.footnotes = view.footnotes.texts
        self.descriptions = [(printable(i.name), printable(i.description)) for i in view.investments if i.description]
        assumed = assumptions(view.investments, scenario.currency)
        self.small_print = list(map(printable, [*(table.small_print if table else ()), *assumed, *scenario._overrides]))


def _sections(view: View, table: MetricTable | None, headline: str) -> Iterator[Section | None]:
    scenario = view.scenario
    if table:
        results: list[Block] = [results_grid(view, table)] if table.investments else []
        yield Section(id="results", title="", blocks=[*results, *map(Paragraph, table.without_figures)])
        yield Section(id="what_if", title="", blocks=what_if_grids(view))
    yield from (each.section(view) for each in ANALYSES)
    for section in (*scenario._own_sections, *scenario.sections):
        yield replace(section, id="of_plugin", title=printable(section.title), _placement=Placement.AFTER_ANALYSES)
    findings = [Bullet(finding.message) for finding in scenario.findings if printable(finding.message) not in headline]
    yield _conclusion("Findings", findings)
    checks = [Bullet(check.message + _place_of(check, scenario), check.passed) for check in scenario.checks]
    yield _conclusion("Checks", checks)


def _conclusion(title: str, bullets: Sequence[Bullet]) -> Section:
    blocks = [Bullets(bullets)] if bullets else []
    return Section(
        id=title.lower(), title=title, blocks=blocks, _placement=Placement.CONCLUSION, _has_title_in_terminal=False
    )


def _place_of(check: CheckResult, scenario: ScenarioResult) -> str:
    """The message of a check that fails is followed by its place."""
    if check.passed or not check.line:
        return ""
    return f" (line {check.line})" if check.file == scenario.file else f" ({printable(check.file)}, line {check.line})"


def reading_notes(scenario: ScenarioResult) -> list[str]:
    """What the reader said of the scenario's data files, each note once."""
    cases = (scenario, *scenario.what_if)
    return list(dict.fromkeys(printable(note) for case in cases for each in case.investments for note in each.notes))
