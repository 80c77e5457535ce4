"""What a report says in sentences: its decision, its assumptions, and the overview of several scenarios."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

from ror_eval.arithmetic.figures import figure, told_apart
from ror_eval.base.problems import OpenQuestion
from ror_eval.base.words import counted, listed, printable, sentence
from ror_eval.results.cells import Cell, MetricInfo, cell_text, title_of
from ror_eval.results.outcome import deciding_metric, verdict_of
from ror_eval.results.report import Case, InvestmentResult, Report, ScenarioResult

_COST = {"npv": "in present value", "eaa": "a year", "gain": "in all"}
"""The metrics that give a cost when their sign is turned round."""

HEADERS = ("Scenario", "First", "By", "Checks")


def decision(scenario: ScenarioResult) -> str:
    """Write the sentences that lead a scenario's report: which investment wins, or why none can."""
    if has_only_questions(scenario):
        if len(scenario.errors) > 1:
            return "This file needs answers before it can be measured."
        return "This file needs an answer before it can be measured."
    if not scenario.investments:
        if scenario.status == "invalid":
            return "This file is invalid."
        return "This file could not be evaluated."
    by = deciding_metric(scenario)
    if verdict := verdict_of(scenario):
        sentences = [verdict.text]
    else:
        sentences = [_describe_costs(scenario, by) or _describe_ranking(scenario, by)]
        sentences += _describe_shortfall(scenario)
        sentences += _describe_total(scenario, by)
    if scenario.settings:
        changed = listed([f"{name} to {value}" for name, value in scenario.settings.items()], most=12)
        sentences.append(f"This run sets {changed}, in place of the file's own.")
    return printable(" ".join(sentences))


def is_good(scenario: ScenarioResult) -> bool:
    """Return whether the decision is one to approve of: there is a winner, and it does not lose."""
    if verdict := verdict_of(scenario):
        return verdict.is_good
    if not scenario.winners or unranked(scenario) or _describe_shortfall(scenario):
        return False
    if scenario.only_costs:
        return True
    winner = scenario[scenario.winners[0]]
    return (winner[deciding_metric(scenario).id].number or 0) >= 0


def _describe_shortfall(scenario: ScenarioResult) -> list[str]:
    """Say that the winners fall short of the discount rate, if all of them do."""
    short: set[str] = set()
    for finding in scenario.findings:
        if finding.kind == "below_hurdle":
            short.update(finding.investments)
    if not scenario.winners or not short.issuperset(scenario.winners):
        return []
    if len(scenario.investments) == 1:
        return ["It falls short of the discount rate."]
    verb = "fall" if len(scenario.winners) > 1 else "falls"
    return [f"Even {listed(scenario.winners)} {verb} short of the discount rate."]


def _format_figures(scenario: ScenarioResult, cells: Sequence[Cell], sign: int = 1) -> list[str]:
    """Write one figure, or two that can be told apart. The first has the currency, or says that it is yearly."""
    numbers = [sign * (cell.number or 0) for cell in cells]
    unit = cells[0].unit
    texts = list(told_apart(numbers[0], numbers[-1], unit))
    if cells[0]._places is not None:
        to_places = [figure(number, unit, cells[0]._places) for number in numbers]
        if len(set(to_places)) == len(to_places):
            texts = to_places
    whole = [figure(number, unit, 0) for number in numbers]
    has_millions = unit == "money" and any(abs(cell.value or 0) >= 1e6 for cell in cells)
    if has_millions and len(set(whole)) == len(whole):
        texts = whole
    is_foreign = any("currency" in investment.assumptions for investment in scenario.investments)
    if unit == "money" and scenario.currency and not is_foreign:
        texts[0] += f" {scenario.currency}"
    if cells[0].basis == "year" and any(investment._account_span for investment in scenario.investments):
        texts[0] += " a year"
    if len(cells) == 1 and cells[0].total is not None:
        texts[0] += f" ({figure(cells[0].total, unit)} total)"
    return texts[: len(cells)]


def _describe_span(scenario: ScenarioResult) -> str:
    """Word the span that all the investments share, if all are accounts. Otherwise their own table has the dates."""
    span, *others = {investment._account_span for investment in scenario.investments}
    if span and not others:
        return " from {} to {}".format(*span)
    return ""


def has_only_questions(scenario: ScenarioResult) -> bool:
    return bool(scenario.errors) and all(isinstance(error, OpenQuestion) for error in scenario.errors)


def unranked(case: Case) -> list[str]:
    """List the investments that should have a rank and have none. Sums and the baseline are left aside."""
    ranked = set(case.ranking.order)
    return [
        investment.name
        for investment in case.investments
        if not (investment.name in ranked or investment.parts or investment.is_baseline)
    ]


def _at_rate(case: Case) -> str:
    """Word the discount rate, as in " at 10%", if all the investments have the same one."""
    rates = {investment.assumptions.get("discount_rate") for investment in case.investments}
    if len(rates) == 1:
        rate = rates.pop()
        if rate and rate.endswith("%"):
            return f" at {rate}"
    return ""


def _describe_costs(scenario: ScenarioResult, by: MetricInfo) -> str | None:
    """Say which investment costs least. Return None unless all are costs, all are ranked, and one wins."""
    if not scenario.only_costs or by.id not in _COST or unranked(scenario) or len(scenario.winners) != 1:
        return None
    order = scenario.ranking.order
    cells = [scenario[name][by.id] for name in order[:2]]
    if max(cell.number or 0 for cell in cells) >= 0:
        return None
    costs = _format_figures(scenario, cells, sign=-1)
    rate = "" if by.id == "gain" else _at_rate(scenario)
    if len(order) == 1:
        return f"{order[0]} costs {costs[0]} {_COST[by.id]}{rate}."
    lowest, next_lowest = costs
    if len(order) > 2:
        next_lowest += f" for {order[1]}"
    return f"{order[0]} has the lowest cost{rate}: {lowest} {_COST[by.id]}, against {next_lowest}."


def _describe_ranking(case: ScenarioResult, by: MetricInfo) -> str:
    """Say which investment ranks first and by how much, or why there is no winner."""
    cells = {}
    for investment in case.investments:
        if not investment.parts and (by.id == "npv" or not investment.is_baseline):
            cells[investment.name] = investment[by.id]
    measure = title_of(by)
    if by.id == "npv":
        measure += _at_rate(case)
    order = case.ranking.order
    winners = case.winners
    if len(cells) == 1:
        ((name, cell),) = cells.items()
        if not order:
            return sentence(f"{name} has no {measure}: {cell.reason}")
        return f"{name}: {measure} is {_format_figures(case, [cell])[0]}{_describe_span(case)}."
    if not order:
        return f"No investment has a value for {measure}, so none is ranked."
    measure += _describe_span(case)
    first = cells[order[0]]
    (first_figure,) = _format_figures(case, [first])
    if len(winners) > 1:
        among_ranked = f"{listed(winners)} tie at {first_figure}"
        among_all = f"{listed(winners)} tie for first by {measure}: {first_figure}."
    elif len(order) > 1:
        best, second_best = _format_figures(case, [first, cells[order[1]]])
        figures = f"{best} against {second_best}"
        if len(cells) > 2:
            figures += f" for {order[1]}"
        among_ranked = f"{order[0]} leads the rest with {figures}"
        among_all = f"{order[0]} ranks first by {measure}: {figures}."
    else:
        among_ranked = among_all = f"{order[0]} has {first_figure}"
    if names := unranked(case):
        return f"No winner by {measure}: {listed(names)} cannot be ranked. {among_ranked}."
    return among_all


def _describe_total(case: ScenarioResult, by: MetricInfo) -> list[str]:
    """Give the figure of the sum that holds all the other sums, if there is one."""
    sums = [investment for investment in case.investments if investment.parts]
    outermost = [investment for investment in sums if not any(investment.name in other.parts for other in sums)]
    if len(outermost) != 1:
        return []
    cell = outermost[0][by.id]
    if cell.number is None:
        return []
    return [f"In total, {outermost[0].name} has {_format_figures(case, [cell])[0]}."]


def _describe_assumption(key: str, value: str) -> str:
    if key == "currency":
        return f"amounts in {value}"
    if key == "baseline":
        return f"flows less those of {value}"
    if key == "mid_period":
        return "flows at mid-period"
    return f"{key_in_words(key)} {value}"


def key_in_words(key: str) -> str:
    if key.startswith("options."):
        return f"{key.removeprefix('options.')} options"
    if key == "risk_free":
        return "risk-free"
    return key.replace("_", " ")


def assumptions(investments: Sequence[InvestmentResult], currency: str | None) -> list[str]:
    """Say what most investments assume, and then the exceptions."""

    def words(assumed: Iterable[tuple[str, str]]) -> str:
        return "; ".join(_describe_assumption(key, value) for key, value in assumed)

    counts: Counter[tuple[str, str]] = Counter()
    for investment in investments:
        counts.update(investment.assumptions.items())
    usual = [pair for pair, count in counts.items() if 2 * count > len(investments)]
    exceptions: dict[str, list[str]] = {}
    for investment in investments:
        unusual = words(pair for pair in investment.assumptions.items() if pair not in usual)
        if unusual:
            exceptions.setdefault(unusual, []).append(investment.name)
    if currency and not any(key == "currency" for key, _ in usual):
        usual.append(("amounts in", currency))
    lines = [f"{listed(names)}: {unusual}." for unusual, names in exceptions.items()]
    if usual:
        lines.insert(0, f"Assumes {words(usual)}.")
    return lines


def failed_first(report: Report) -> Report:
    """Put the scenarios that need attention first, as a report for people does."""
    scenarios = sorted(report.scenarios, key=lambda scenario: scenario.status == "ok")
    return replace(report, scenarios=tuple(scenarios))


def summary(report: Report) -> str:
    """Count the scenarios by status, and the checks that passed, in one sentence."""
    statuses: Counter[str] = Counter()
    checks = []
    for scenario in report.scenarios:
        statuses["asks" if has_only_questions(scenario) else scenario.status] += 1
        checks += [check.passed for check in scenario.checks]
    words = {"ok": "ok", "failed": "failed", "asks": "with questions", "invalid": "invalid", "error": "with errors"}
    parts = ", ".join(f"{statuses[status]:,} {word}" for status, word in words.items() if statuses[status])
    if checks:
        parts += f"; {sum(checks):,} of {counted(len(checks), 'check')} passed"
    return f"{counted(len(report.scenarios), 'scenario')}: {parts}."


def overview(report: Report) -> list[list[str]]:
    """Write a row for each scenario, to go under `HEADERS`."""
    rows = []
    for scenario in report.scenarios:
        first, by = _winner_cells(scenario)
        rows.append([printable(cell) for cell in (scenario.name, first, by, _checks_cell(scenario))])
    return rows


def _winner_cells(scenario: ScenarioResult) -> tuple[str, str]:
    """Write the overview's cells "First" and "By"."""
    if not scenario.investments:
        return "", ""
    if verdict := verdict_of(scenario):
        return verdict.first, verdict.by
    by = deciding_metric(scenario)
    if not scenario.winners or unranked(scenario):
        return "none", by.title
    winner = scenario[scenario.winners[0]]
    return listed(scenario.winners, most=3), f"{by.title} {cell_text(winner[by.id])}"


def _checks_cell(scenario: ScenarioResult) -> str:
    if scenario.status in ("invalid", "error"):
        if has_only_questions(scenario):
            return "QUESTIONS"
        return scenario.status.upper()
    count = len(scenario.checks)
    failed = sum(not check.passed for check in scenario.checks)
    if failed:
        return f"{failed:,} of {count:,} FAILED"
    if count:
        return f"{count:,} passed"
    return ""
