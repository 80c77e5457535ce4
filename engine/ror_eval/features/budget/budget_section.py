"""A budget in a report and in a diff: what is chosen, what is left out, and what came close."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple, Self

from ror_eval.arithmetic.figures import figure, told_apart
from ror_eval.base.words import listed, printable
from ror_eval.results.blocks import Block, Bullet, Bullets, Grid, RowHeading, Section
from ror_eval.results.cells import Cell, MetricInfo, title_of
from ror_eval.results.charts import BarChart, BarSeries, Mark, Rectangle, plain_number, series_style, ticks
from ror_eval.results.outcome import AnalysisOutcome, OutcomeChange, Verdict, View
from ror_eval.results.released import Choice, Selection
from ror_eval.results.report import Case, Finding, InvestmentResult, ScenarioResult

_MAIN_METRICS = ("npv", "profitability_index", "irr")

_LEFT_OUT_STYLE = "benchmark"


class BudgetOutcome(AnalysisOutcome[Choice]):
    key = "budget"

    def verdict(self, scenario: ScenarioResult) -> Verdict:
        return _verdict(self.of_cases[None], scenario.currency)

    def sections(self, view: View) -> Iterator[Section]:
        choice = self.of_cases[None]
        blocks: list[Block] = [_candidates_grid(view, choice)]
        if choice.used[0].at is not None and choice.npv is not None:
            blocks.append(_limits_grid(choice))
        if len(self.of_cases) > 1:
            blocks.append(_what_ifs_grid(self.of_cases))
        if remarks := list(_remarks(choice)):
            blocks.append(Bullets(list(map(Bullet, remarks))))
        if bars := chart(view.scenario, choice):
            blocks.append(bars)
        yield Section(id="budget", title="", blocks=blocks)

    def csv_rows(self, what_if: str | None, investment: str) -> Iterator[tuple[str, Cell, str]]:
        choice = self.of_cases[what_if]
        for candidate in choice.candidates:
            if candidate.investment == investment:
                is_chosen = investment in choice.chosen
                yield "chosen", Cell("ok", "ratio", precise=str(int(is_chosen))), choice.reason or ""
                yield "outlay", Cell("ok", "money", precise=repr(candidate.outlay)), ""

    def change_since(self, old: Self | None, shared_what_ifs: Collection[str]) -> OutcomeChange:
        changes = []
        for what_if in (None, *shared_what_ifs):
            old_choice = old.of_cases[what_if] if old else None
            change = _ChoiceChange.between(what_if, old_choice, self.of_cases[what_if])
            if change.has_moves or change.old != change.new:
                changes.append(change)
        sentences = list(filter(None, map(_ChoiceChange.sentence, changes)))
        json_fields = {}
        if changes:
            json_fields[self.key] = [change._asdict() for change in changes]
        is_decided_anew = any(change.what_if is None and change.has_moves for change in changes)
        if not is_decided_anew:
            headlines = ["The same set is chosen.", *sentences]
            return OutcomeChange(told_fields=["chosen"], headlines=headlines, json_fields=json_fields)
        return OutcomeChange(
            told_fields=["chosen"],
            headlines=sentences,
            new_decision=sentences[0],
            summary_clause="the chosen set changed",
            json_fields=json_fields,
        )


class _ChoiceChange(NamedTuple):
    """How one case's set and its total NPV changed between two revisions. The NPV is None where no set fits."""

    what_if: str | None
    came_in: list[str]
    went_out: list[str]
    old: float | None
    new: float | None

    @classmethod
    def between(cls, what_if: str | None, old: Choice | None, new: Choice) -> Self:
        if old is None:
            return cls(what_if, list(new.chosen), [], None, new.npv)
        came_in = [name for name in new.chosen if name not in old.chosen]
        went_out = [name for name in old.chosen if name not in new.chosen]
        return cls(what_if, came_in, went_out, old.npv, new.npv)

    @property
    def has_moves(self) -> bool:
        return bool(self.came_in or self.went_out)

    def sentence(self) -> str:
        """Say who came in and who went out. A what-if's total is not told, so its sentence may be empty."""
        moves = []
        if self.came_in:
            moves.append(f"{listed(self.came_in, most=12)} came in")
        if self.went_out:
            moves.append(f"{listed(self.went_out, most=12)} went out")
        moved = ", and ".join(moves)
        if self.what_if is not None:
            return f'Under "{self.what_if}", {moved}.' if moved else ""
        total = f"The total NPV of the chosen set went from {_npv_text(self.old)} to {_npv_text(self.new)}."
        if moved:
            return f"{moved}. {total}"
        return total


def _npv_text(npv: float | None) -> str:
    return "none" if npv is None else figure(npv, "money")


def _money(amount: float) -> str:
    """Write an amount, with cents only if it is small and has some."""
    if abs(amount) >= 1000 or amount == round(amount):
        return figure(amount, "money", 0)
    return figure(amount, "money", 2)


def _verdict(choice: Choice, currency: str | None) -> Verdict:
    if choice.npv is None:
        return Verdict(f"No set fits the budget: {choice.reason}.", "none", "budget", is_good=False)
    count = f"{len(choice.chosen):,} of {len(choice.candidates):,}"
    npv = _money(choice.npv)
    if not choice.chosen:
        return Verdict("Fund nothing: no investment with a positive NPV fits the budget.", "none", "budget", False)
    names = listed(choice.chosen) if len(choice.chosen) <= 6 else f"{count} investments"
    with_currency = f"{npv} {currency}" if currency else npv
    text = f"Fund {names}, for a total NPV of {with_currency}."
    if choice.used[0].at is None:
        text += f" That takes {_money(choice.used[0].used)} of the budget of {_money(choice.used[0].limit)}."
    if choice.gap:
        text += f" The search was cut short, and the best set may be worth up to {_money(choice.gap)} more."
    return Verdict(text, f"{count} funded", f"NPV {npv}", is_good=choice.npv >= 0)


def _candidates_grid(view: View, choice: Choice) -> Grid:
    """List the investments that are chosen, and then those that are left out, each in the order of the ranking."""
    asked = [metric for metric in view.scenario.metrics if metric.named and metric.id not in _MAIN_METRICS]
    metrics = [*map(view.metric, _MAIN_METRICS), *asked]
    outlays = {candidate.investment: candidate.outlay for candidate in choice.candidates}
    chosen: list[Sequence[object]] = []
    left_out: list[Sequence[object]] = []
    for investment in view.investments:
        if investment.name in outlays:
            row = _row(view, investment, outlays[investment.name], metrics)
            if investment.name in choice.chosen:
                chosen.append(row)
            else:
                left_out.append(row)
    rows = [RowHeading("Chosen"), *chosen, RowHeading("Left out"), *left_out]
    return Grid(["", "Outlay", *map(title_of, metrics)], rows)


def _row(view: View, investment: InvestmentResult, outlay: float, metrics: Sequence[MetricInfo]) -> Sequence[object]:
    entries = []
    for metric in metrics:
        cell = investment[metric.id]
        entry = view.figure_of(cell)
        if cell.unit == "money" and cell.value is not None:
            entry = entry._replace(text=_money(cell.value))
        entries.append(entry)
    return [view.noted(investment.name, investment.notes), _money(outlay), *entries]


def _limits_grid(choice: Choice) -> Grid:
    rows = []
    for at, limit, used in choice.used:
        title = f"{choice.period} {at}".strip().capitalize()
        rows.append([title, _money(limit), _money(used), _money(limit - used)])
    return Grid(["", "Limit", "Net outflow", "Left"], rows, "Budget")


def exchanged(old: Sequence[str], new: Sequence[str]) -> str:
    """Say how one set differs from another, as in "adds A, and drops B"."""
    clauses = []
    if added := [name for name in new if name not in old]:
        clauses.append(f"adds {listed(added)}")
    if dropped := [name for name in old if name not in new]:
        clauses.append(f"drops {listed(dropped)}")
    return ", and ".join(clauses) or "is the same"


def _what_ifs_grid(choices: Mapping[str | None, Choice]) -> Grid:
    rows = []
    for what_if, choice in choices.items():
        npv = "none fits" if choice.npv is None else _money(choice.npv)
        title = "Base case" if what_if is None else what_if
        rows.append([title, len(choice.chosen), npv])
    return Grid(["", "Chosen", "Total NPV"], rows, "What if")


def changed_choices(choices: Mapping[str | None, Choice]) -> Iterator[Finding]:
    """Give a finding for each what-if that chooses another set than the base case, or may have missed the best."""
    base = choices[None]
    for what_if, choice in choices.items():
        moved = tuple(name for name, *_ in base.candidates if (name in base.chosen) != (name in choice.chosen))
        if what_if is None or not (moved or choice.gap or choice.reason != base.reason):
            continue
        if choice.reason:
            message = f'Under "{what_if}", no set fits the budget: {choice.reason}.'
        else:
            message = f'Under "{what_if}", the best set {exchanged(base.chosen, choice.chosen)}.'
        if choice.gap:
            message += f" The search was cut short, and may have missed up to {_money(choice.gap)}."
        yield Finding(kind="choice_changes", message=message, investments=moved, figures={"what_if": what_if})


def _remarks(choice: Choice) -> Iterator[str]:
    """Say whether the set is unchecked, what came next, and what ranking by profitability index would choose."""
    if not choice.checked and not choice.gap:
        yield "That no better set fits is the solver's word, and is unchecked: there are too many sets to confirm it."
    if choice.next_best:
        change = exchanged(choice.chosen, choice.next_best.chosen)
        yield f"The next best set {change}: {_describe_loss(choice, choice.next_best)}."
    by_index = choice.by_profitability_index
    if not by_index or not choice.chosen:
        return
    if by_index.chosen == choice.chosen:
        yield "Ranking by profitability index gives the same set."
    else:
        change = exchanged(choice.chosen, by_index.chosen)
        yield f"Ranking by profitability index {change}: {_describe_loss(choice, by_index)}."


def _describe_loss(choice: Choice, other: Selection) -> str:
    loss = (choice.npv or 0) - other.npv
    if not loss:
        return "the same NPV"
    if loss >= 0.01:
        return f"{_money(loss)} less NPV"
    return f"{told_apart(loss, 0, 'money')[0]} less NPV"


class _Bar(NamedTuple):
    """One candidate in the chart."""

    name: str
    profitability_index: float
    width: float


def chart(case: Case, choice: Choice) -> BarChart | None:
    """Chart the profitability index against cumulative outlay. Of several limits, show the one with least to spare."""
    shares_used = [limit.used / (limit.limit or 1) for limit in choice.used]
    place = shares_used.index(max(shares_used))
    limit = choice.used[place]
    indices = {investment.name: investment["profitability_index"].value for investment in case.investments}
    bars = []
    for name, _, takes in choice.candidates:
        index = indices[name] or 0
        if takes[place] > 0 and index > 0:
            bars.append(_Bar(name, index, takes[place]))
    if not bars:
        return None
    bars.sort(key=lambda bar: -bar.profitability_index)
    right = 1.02 * max(limit.limit, sum(bar.width for bar in bars))
    top = 1.05 * max(1, bars[0].profitability_index)

    def across(amount: float) -> float:
        return round(100 * amount / right, 3)

    def down(index: float) -> float:
        return round(100 - 100 * index / top, 2)

    rectangles = []
    left = 0.0
    for name, index, width in bars:
        is_out = name not in choice.chosen
        if is_out:
            style, status = _LEFT_OUT_STYLE, "left out"
        else:
            style, status = series_style(0), "chosen"
        label = printable(f"{name}, {status}: {figure(index)} for {figure(width, 'money')}")
        box = across(left), down(index), across(width), round(100 - down(index), 2)
        rectangles.append(Rectangle(style, *box, is_out, label, printable(name)))
        left += width
    xs, x_step = ticks(0, right, 6)
    ys, y_step = ticks(0, top, 6)
    return BarChart(
        "Profitability index against cumulative outlay",
        f"Each bar is as wide as what it takes from {choice.limit_name(limit.at)}. A bar above 1 adds value.",
        [(across(x), plain_number(x, x_step)) for x in xs],
        [(down(y), plain_number(y, y_step)) for y in ys],
        down(1),
        rectangles,
        [BarSeries("Chosen", series_style(0), {}), BarSeries("Left out (pale)", f"{_LEFT_OUT_STYLE} partial", {})],
        [Mark("hurdle", across(limit.limit), 0, "limit")],
    )
