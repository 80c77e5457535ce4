"""What a diff says to people, in the blocks that reports are made of."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ror_eval.arithmetic.exact import Number
from ror_eval.arithmetic.figures import figure, told_apart
from ror_eval.base.words import counted, listed, printable
from ror_eval.diff.changes import TOGETHER, Cause, Diff, ScenarioChange, ValueChange
from ror_eval.diff.formats.other_changes import other_changes
from ror_eval.diff.formats.remarks import failure, headlines, remarks, weakening, winners_of
from ror_eval.results.blocks import Block, Bullet, Bullets, Grid, Section, small_print
from ror_eval.results.cells import cell_text
from ror_eval.results.outcome import deciding_metric, verdict_of

_MOST_INVESTMENTS, _MOST_CAUSES, _MOST_ALERTS = 3, 20, 10
_LONGEST_TEXT = 70


class ScenarioView(NamedTuple):
    title: str
    headlines: list[str]
    sections: list[Section]
    errors: list[str]
    is_urgent: bool


class DiffView:
    def __init__(self, diff: Diff) -> None:
        self.summary = printable(_summary(diff))
        self.scenarios = list(map(_scenario, diff.changes))
        self.alerts: list[Section] = []
        """Of several scenarios, what a reviewer must not miss, before the details of any."""
        self.overview: Grid | None = None
        if len(diff.changes) > 1:
            self.alerts = list(_list_section("alerts", _alerts(diff.changes)))
            rows = [list(map(printable, _overview(change))) for change in diff.changes]
            self.overview = Grid(_OVERVIEW, rows, _word_columns=len(_OVERVIEW) - 1)


def _list_section(id: str, lines: Iterable[str]) -> Iterator[Section]:
    if bullets := list(map(Bullet, lines)):
        yield Section(id=id, title="", blocks=[Bullets(bullets)])


def _summary(diff: Diff) -> str:
    span = f"in {diff.revision}" if ".." in diff.revision else f"since {diff.revision}"
    changed = sum(change.is_changed for change in diff.changes)
    winners = sum(change.has_new_winner for change in diff.changes)
    weakened = sum(len(change.weakened) for change in diff.changes)
    clauses = [f"No results changed {span} in {counted(diff.compared, 'scenario')}"]
    if changed:
        clauses = [f"{changed:,} of {counted(diff.compared, 'scenario')} changed {span}"]
    if broken := len(diff.changes) - changed:
        clauses.append(f"{broken:,} still {'has' if broken == 1 else 'have'} errors")
    clauses += [f"the winner changed in {winners:,}"] if winners else []
    decisions = Counter(analysis.summary_clause for change in diff.changes for analysis in change.analyses)
    clauses += [f"{clause} in {count:,}" for clause, count in decisions.items() if clause]
    clauses += (
        [f"{counted(weakened, 'check')} {'was' if weakened == 1 else 'were'} weakened or removed"] if weakened else []
    )
    failed = sum(len(change.failed_checks) for change in diff.changes)
    lead = [f"{counted(failed, 'check')} {'FAILS' if failed == 1 else 'FAIL'}"] if failed else []
    return "; ".join([*lead, *clauses]) + "."


def _alerts(changes: Sequence[ScenarioChange]) -> Iterator[str]:
    alerts = [f"{change.latest.name}: {failure(check)}" for change in changes for check in change.failed_checks]
    alerts += [
        f"{change.latest.name}: the winner changed from {winners_of(winner.old)} to {winners_of(winner.new)}."
        for change in changes
        for winner in change.winners
        if winner.what_if is None
    ]
    alerts += [f"{change.latest.name}: {decision}" for change in changes for decision in change.new_decisions]
    alerts += [f"{change.latest.name}: {weakening(each)}" for change in changes for each in change.weakened]
    yield from alerts[:_MOST_ALERTS]
    if alerts[_MOST_ALERTS:]:
        yield f"There are {len(alerts) - _MOST_ALERTS:,} more like these below."
    shared = Counter(key for change in changes for key in dict.fromkeys(cause[:3] for cause in change.causes))
    for (what, old, new), count in shared.most_common(_MOST_ALERTS):
        if count > 1 and (old, new) != (None, None):
            yield f"{what} went from {_short(old, 'none')} to {_short(new, 'none')} in {count:,} scenarios."


_OVERVIEW = ("Scenario", "First", "Its result", "Checks")


def _overview(change: ScenarioChange) -> list[str]:
    old, new, name = change.old, change.new, change.latest.name
    if not new or not new.investments:
        return [name, "", new.status if new else "removed", ""]
    failed = sum(not check.passed for check in new.checks)
    counts = {"FAILED": failed, "weakened": len(change.weakened)}
    checks = ", ".join(f"{count:,} {word}" for word, count in counts.items() if count) or ("pass" if new.checks else "")
    if verdict := verdict_of(new):
        return [name, verdict.first, verdict.by, checks]
    first = f"{winners_of(new)}, was {winners_of(old)}" if old and change.has_new_winner else winners_of(new)
    if not new.winners:
        return [name, first, "" if old else "added", checks]
    by, leader = deciding_metric(new), new.winners[0]
    moved = next((value for value in change.values if value[:3] == (None, leader, by.id)), None)
    step = _figures(moved)[2] if moved else "" if old else "added"
    return [name, first, f"{by.title} {cell_text(new[leader][by.id])}" + (f" ({step})" if step else ""), checks]


def _scenario(change: ScenarioChange) -> ScenarioView:
    latest = change.latest
    sections = []
    if change.causes:
        sections.append(Section(id="causes", title=printable(_title_of_causes(change)), blocks=_causes(change)))
    if rows := _values(change):
        grid = Grid(("Investment", "Metric", "Old", "New", "Change"), rows, _word_columns=1)
        sections.append(Section(id="results", title="Results", blocks=[grid], _has_title_in_terminal=False))
    told = list(remarks(change))
    is_told = bool(told or change.values or change.winners or change.weakened or change.failed_checks or change.causes)
    sections += _list_section("remarks", [*told, *other_changes(change, is_told=is_told)])
    title = f"{latest.name} ({latest.file})"
    return ScenarioView(
        title=printable(f"FAILED: {title}" if change.failed_checks else title),
        headlines=list(map(printable, headlines(change))),
        sections=sections,
        errors=list(map(str, change.new.errors if change.new else ())),
        is_urgent=bool(change.winners or change.new_decisions or change.weakened) or latest.status != "ok",
    )


def _title_of_causes(change: ScenarioChange) -> str:
    if any(effect for cause in change.causes for effect in cause.effects.values()):
        return f"What changed, and its effect on {deciding_metric(change.latest).title}"
    return "What changed"


def _short(text: str | None, missing: str = "") -> str:
    if text is None:
        return missing
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 3] + "..."


def _step(step: Number, unit: str) -> str:
    return ("+" if step > 0 else "") + figure(step, unit).replace("%", " pt") if step else "0"


def _causes(change: ScenarioChange) -> list[Block]:
    """Lay out the causes, with a note on them. Its columns are the best-ranked investments that moved."""
    latest, unit = change.latest, deciding_metric(change.latest).unit
    names = dict.fromkeys((*latest.ranking.order, *(investment.name for investment in latest.investments)))
    moved = [name for name in names if any(each.effects.get(name) for each in change.causes)]
    columns = moved[:_MOST_INVESTMENTS]

    def row(cause: Cause) -> list[str]:
        is_own = 0 < len(cause.investments) < len(latest.investments)
        what = f"{cause.what} ({listed(cause.investments, most=2)})" if is_own else cause.what
        effects = (_step(cause.effects[name], unit) if name in cause.effects else "n/a" for name in columns)
        missing = "" if (cause.old, cause.new) == (None, None) else "none"
        return [what, _short(cause.old, missing), _short(cause.new, missing), *effects]

    causes = [each for each in change.causes if each[:3] != (TOGETHER, None, None)]
    shown = [*causes[:_MOST_CAUSES], *change.causes[len(causes) :]]
    notes = []
    if any(name not in each.effects for each in shown for name in columns):
        notes.append("n/a: the old file gives no value with that change alone.")
    if len(causes) < len(change.causes):
        notes.append('Each effect is of one change alone; "together" is the rest.')
    more = {"change": len(causes) - _MOST_CAUSES, "investment": len(moved) - _MOST_INVESTMENTS}
    left_out = [counted(count, f"more {noun}") for noun, count in more.items() if count > 0]
    notes += [f"JSON has {listed(left_out)}."] if left_out else []
    blocks: list[Block] = [Grid(("", "Old", "New", *columns), list(map(row, shown)), _word_columns=2)]
    if notes:
        blocks.append(small_print(" ".join(notes)))
    return blocks


def _figures(change: ValueChange) -> list[str]:
    old, new = change.old, change.new
    if not old or not new or old.number is None or new.number is None:
        return [*(cell_text(cell) if cell else "not run" for cell in (old, new)), ""]
    return [*told_apart(old.number, new.number, new.unit), _step(new.number - old.number, new.unit)]


def _values(change: ScenarioChange) -> list[list[str]]:
    """A what-if shows only the metric that decides, if that moved. A row that repeats another is left out."""
    metrics = {metric.id: metric for side in (change.old, change.new) if side for metric in side.metrics}
    by = change.latest.ranking.by
    moved = {(value.what_if, value.investment) for value in change.values if value.metric == by}
    tables: dict[str, list[list[str]]] = {}
    seen = set()
    for value in change.values:
        metric, figures = metrics[value.metric], _figures(value)
        key = value.what_if, value.investment, metric.group, *figures
        is_wanted = value.what_if is None or value.metric == by or (value.what_if, value.investment) not in moved
        if is_wanted and (metric.named or key not in seen):
            seen.add(key)
            title = metric.title if value.what_if is None else f"{metric.title} ({value.what_if})"
            tables.setdefault(value.investment, []).append([title, *figures])
    return [["" if index else name, *row] for name, rows in tables.items() for index, row in enumerate(rows)]
