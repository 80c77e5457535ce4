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
    if has_only_questions(scenario):
        return f"This file needs {'answers' if scenario.errors[1:] else 'an answer'} before it can be measured."
    if not scenario.investments:
        return f"This file {'is invalid' if scenario.status == 'invalid' else 'could not be evaluated'}."
    by, verdict = deciding_metric(scenario), verdict_of(scenario)
    sentences = [verdict.text] if verdict else [_of_costs(scenario, by) or _of_ranking(scenario, by)]
    sentences += () if verdict else (*_of_shortfall(scenario), *_of_sums(scenario, by))
    if scenario.settings:
        changed = listed([f"{name} to {value}" for name, value in scenario.settings.items()], most=12)
        sentences.append(f"This run sets {changed}, in place of the file's own.")
    return printable(" ".join(sentences))


def is_good(scenario: ScenarioResult) -> bool:
    """Whether the decision is one to approve of: there is a winner, and it does not lose."""
    if verdict := verdict_of(scenario):
        return verdict.is_good
    if not scenario.winners or unranked(scenario) or _of_shortfall(scenario):
        return False
    return scenario.only_costs or (scenario[scenario.winners[0]][deciding_metric(scenario).id].number or 0) >= 0


def _of_shortfall(scenario: ScenarioResult) -> list[str]:
    short = {name for finding in scenario.findings if finding.kind == "below_hurdle" for name in finding.investments}
    if not scenario.winners or not short.issuperset(scenario.winners):
        return []
    if len(scenario.investments) == 1:
        return ["It falls short of the discount rate."]
    return [
        f"Even {listed(scenario.winners)} {'fall' if scenario.winners[1:] else 'falls'} short of the discount rate."
    ]


def _figures(scenario: ScenarioResult, cells: Sequence[Cell], sign: int = 1) -> list[str]:
    """One figure, or two that are told apart. The first has the currency, or says that it is yearly."""
    numbers, unit = [sign * (cell.number or 0) for cell in cells], cells[0].unit
    texts = list(told_apart(numbers[0], numbers[-1], unit))
    if cells[0]._places is not None:
        chosen = [figure(number, unit, cells[0]._places) for number in numbers]
        texts = chosen if len(set(chosen)) == len(chosen) else texts
    whole = [figure(number, unit, 0) for number in numbers]
    if unit == "money" and any(abs(cell.value or 0) >= 1e6 for cell in cells) and len(set(whole)) == len(whole):
        texts = whole
    is_foreign = any("currency" in investment.assumptions for investment in scenario.investments)
    if unit == "money" and scenario.currency and not is_foreign:
        texts[0] += f" {scenario.currency}"
    if cells[0].basis == "year" and any(investment._account_span for investment in scenario.investments):
        texts[0] += " a year"
    if len(cells) == 1 and cells[0].total is not None:
        texts[0] += f" ({figure(cells[0].total, unit)} total)"
    return texts[: len(cells)]


def _dates(scenario: ScenarioResult) -> str:
    """Word the span that all the investments share, if all are accounts. Otherwise their own table has the dates."""
    span, *others = {investment._account_span for investment in scenario.investments}
    return " from {} to {}".format(*span) if span and not others else ""


def has_only_questions(scenario: ScenarioResult) -> bool:
    return bool(scenario.errors) and all(isinstance(error, OpenQuestion) for error in scenario.errors)


def unranked(case: Case) -> list[str]:
    ranked = set(case.ranking.order)
    return [
        investment.name
        for investment in case.investments
        if not (investment.name in ranked or investment.parts or investment.is_baseline)
    ]


def _at_rate(case: Case) -> str:
    rates = {investment.assumptions.get("discount_rate") for investment in case.investments}
    rate = rates.pop() if len(rates) == 1 else None
    return f" at {rate}" if rate and rate.endswith("%") else ""


def _of_costs(scenario: ScenarioResult, by: MetricInfo) -> str | None:
    if not scenario.only_costs or by.id not in _COST or unranked(scenario) or len(scenario.winners) != 1:
        return None
    first, *rest = order = scenario.ranking.order
    cells = [scenario[name][by.id] for name in order[:2]]
    if max(cell.number or 0 for cell in cells) >= 0:
        return None
    costs = _figures(scenario, cells, sign=-1)
    rate = "" if by.id == "gain" else _at_rate(scenario)
    if not rest:
        return f"{first} costs {costs[0]} {_COST[by.id]}{rate}."
    ours, theirs = costs
    whose = f" for {rest[0]}" if rest[1:] else ""
    return f"{first} has the lowest cost{rate}: {ours} {_COST[by.id]}, against {theirs}{whose}."


def _of_ranking(case: ScenarioResult, by: MetricInfo) -> str:
    rivals = (
        investment
        for investment in case.investments
        if not investment.parts and (by.id == "npv" or not investment.is_baseline)
    )
    cells = {rival.name: rival[by.id] for rival in rivals}
    measure = title_of(by) + (_at_rate(case) if by.id == "npv" else "")
    order, winners = case.ranking.order, case.winners
    if len(cells) == 1:
        ((name, cell),) = cells.items()
        if not order:
            return sentence(f"{name} has no {measure}: {cell.reason}")
        return f"{name}: {measure} is {_figures(case, [cell])[0]}{_dates(case)}."
    if not order:
        return f"No investment has a value for {measure}, so none is ranked."
    first, measure = cells[order[0]], measure + _dates(case)
    (alone,) = _figures(case, [first])
    if winners[1:]:
        lead = f"{listed(winners)} tie at {alone}"
        crowning = f"{listed(winners)} tie for first by {measure}: {alone}."
    elif order[1:]:
        ours, theirs = _figures(case, [first, cells[order[1]]])
        figures = f"{ours} against {theirs}" + (f" for {order[1]}" if len(cells) > 2 else "")
        lead, crowning = f"{order[0]} leads the rest with {figures}", f"{order[0]} ranks first by {measure}: {figures}."
    else:
        lead = crowning = f"{order[0]} has {alone}"
    names = unranked(case)
    if names:
        return f"No winner by {measure}: {listed(names)} cannot be ranked. {lead}."
    return crowning


def _of_sums(case: ScenarioResult, by: MetricInfo) -> list[str]:
    """Only the sum that holds all the others is told, if there is one."""
    sums = [investment for investment in case.investments if investment.parts]
    outermost = [investment for investment in sums if not any(investment.name in other.parts for other in sums)]
    if len(outermost) != 1 or outermost[0][by.id].number is None:
        return []
    return [f"In total, {outermost[0].name} has {_figures(case, [outermost[0][by.id]])[0]}."]


def _in_words(key: str, value: str) -> str:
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
    return "risk-free" if key == "risk_free" else key.replace("_", " ")


def assumptions(investments: Sequence[InvestmentResult], currency: str | None) -> list[str]:
    """What most investments assume, and then the exceptions."""

    def words(assumed: Iterable[tuple[str, str]]) -> str:
        return "; ".join(_in_words(key, value) for key, value in assumed)

    counts = Counter(pair for investment in investments for pair in investment.assumptions.items())
    usual = [pair for pair, count in counts.items() if 2 * count > len(investments)]
    exceptions: dict[str, list[str]] = {}
    for investment in investments:
        own = words(pair for pair in investment.assumptions.items() if pair not in usual)
        if own:
            exceptions.setdefault(own, []).append(investment.name)
    if currency and not any(key == "currency" for key, _ in usual):
        usual.append(("amounts in", currency))
    lines = [f"{listed(names)}: {own}." for own, names in exceptions.items()]
    return [f"Assumes {words(usual)}.", *lines] if usual else lines


def failed_first(report: Report) -> Report:
    """A report for people leads with the scenarios that need attention."""
    return replace(report, scenarios=tuple(sorted(report.scenarios, key=lambda scenario: scenario.status == "ok")))


def summary(report: Report) -> str:
    statuses = Counter("asks" if has_only_questions(scenario) else scenario.status for scenario in report.scenarios)
    words = {"ok": "ok", "failed": "failed", "asks": "with questions", "invalid": "invalid", "error": "with errors"}
    parts = ", ".join(f"{statuses[status]:,} {word}" for status, word in words.items() if statuses[status])
    checks = [check.passed for scenario in report.scenarios for check in scenario.checks]
    passed = f"; {sum(checks):,} of {counted(len(checks), 'check')} passed" if checks else ""
    return f"{counted(len(report.scenarios), 'scenario')}: {parts}{passed}."


def overview(report: Report) -> list[list[str]]:
    """A row for each scenario, under `HEADERS`."""
    return [
        [printable(cell) for cell in (scenario.name, *_first(scenario), _checks(scenario))]
        for scenario in report.scenarios
    ]


def _first(scenario: ScenarioResult) -> tuple[str, str]:
    if not scenario.investments:
        return "", ""
    if verdict := verdict_of(scenario):
        return verdict.first, verdict.by
    by = deciding_metric(scenario)
    if not scenario.winners or unranked(scenario):
        return "none", by.title
    return listed(scenario.winners, most=3), f"{by.title} {cell_text(scenario[scenario.winners[0]][by.id])}"


def _checks(scenario: ScenarioResult) -> str:
    if scenario.status in ("invalid", "error"):
        return "QUESTIONS" if has_only_questions(scenario) else scenario.status.upper()
    failed, count = sum(not check.passed for check in scenario.checks), len(scenario.checks)
    return f"{failed:,} of {count:,} FAILED" if failed else f"{count:,} passed" if count else ""
