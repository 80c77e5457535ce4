"""What a report for people says about one scenario, and in what order. Text, Markdown and HTML only lay it out."""

from collections.abc import Iterator, Sequence

from ror_eval.base.words import printable
from ror_eval.render.decision import assumptions, decision, is_good
from ror_eval.render.result_grids import MetricTable, metric_table, results_grid, what_if_grids
from ror_eval.results.blocks import Block, Bullet, Bullets, Paragraph, Placement, Section
from ror_eval.results.outcome import View, outcomes_of, verdict_of
from ror_eval.results.report import CheckResult, ScenarioResult

_HEADLINE_FINDINGS = ("rests_on_terminal_value",)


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
        table = None if verdict_of(scenario) else metric_table(scenario, view.investments, view.by)
        self.headline = _headline(view) if table else ""  # It speaks of the winner.
        sections = [section for section in _sections(view, table, self.headline) if section.blocks]
        self.sections = sorted(sections, key=lambda section: section._placement)
        self.footnotes = view.footnotes.texts
        self.descriptions = [(printable(i.name), printable(i.description)) for i in view.investments if i.description]
        assumed = assumptions(view.investments, scenario.currency)
        self.small_print = list(map(printable, [*(table.small_print if table else ()), *assumed, *scenario._overrides]))


def _headline(view: View) -> str:
    """Write what could overturn the decision, to follow it."""
    sentences = [finding.message for finding in view.scenario.findings if finding.kind in _HEADLINE_FINDINGS]
    sentences += [outcome.headline(view) for outcome in outcomes_of(view.scenario)]
    return printable(" ".join(filter(None, sentences)))


def _sections(view: View, table: MetricTable | None, headline: str) -> Iterator[Section]:
    scenario = view.scenario
    if table:
        results: list[Block] = [results_grid(view, table)] if table.investments else []
        yield Section(id="results", title="", blocks=[*results, *map(Paragraph, table.without_figures)])
        yield Section(id="what_if", title="", blocks=what_if_grids(view))
    for outcome in outcomes_of(scenario):
        yield from outcome.sections(view)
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
    return list(
        dict.fromkeys(printable(note) for case in cases for investment in case.investments for note in investment.notes)
    )
