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
from ror_eval.results.report import ScenarioResult

_OVERVIEW = ("Scenario", "First", "Its result", "Checks")
_MOST_INVESTMENTS = 3
_MOST_CAUSES = 20
_MOST_ALERTS = 10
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
    """Write the sentence that a diff leads with: what fails, how much changed, and what was decided anew."""
    span = f"in {diff.revision}" if ".." in diff.revision else f"since {diff.revision}"
    compared = counted(diff.compared, "scenario")
    clauses = []
    if failed := sum(len(change.failed_checks) for change in diff.changes):
        clauses.append(f"{counted(failed, 'check')} {'FAILS' if failed == 1 else 'FAIL'}")
    if changed := sum(change.is_changed for change in diff.changes):
        clauses.append(f"{changed:,} of {compared} changed {span}")
    else:
        clauses.append(f"No results changed {span} in {compared}")
    if broken := len(diff.changes) - changed:
        clauses.append(f"{broken:,} still {'has' if broken == 1 else 'have'} errors")
    if winners := sum(change.has_new_winner for change in diff.changes):
        clauses.append(f"the winner changed in {winners:,}")
    decisions = Counter(analysis.summary_clause for change in diff.changes for analysis in change.analyses)
    clauses += [f"{clause} in {count:,}" for clause, count in decisions.items() if clause]
    if weakened := sum(len(change.weakened) for change in diff.changes):
        clauses.append(f"{counted(weakened, 'check')} {'was' if weakened == 1 else 'were'} weakened or removed")
    return "; ".join(clauses) + "."


def _alerts(changes: Sequence[ScenarioChange]) -> Iterator[str]:
    """Tell the failed checks, new winners, new decisions and weakened checks, and then any cause that is shared."""
    alerts = []
    for sentences_of in (_failures, _new_winners, _new_decisions, _weakenings):
        for change in changes:
            alerts += [f"{change.latest.name}: {sentence}" for sentence in sentences_of(change)]
    yield from alerts[:_MOST_ALERTS]
    if len(alerts) > _MOST_ALERTS:
        yield f"There are {len(alerts) - _MOST_ALERTS:,} more like these below."

    scenarios_with: Counter[tuple[str, str | None, str | None]] = Counter()
    for change in changes:
        scenarios_with.update({(cause.what, cause.old, cause.new): 1 for cause in change.causes})
    for (what, old, new), count in scenarios_with.most_common(_MOST_ALERTS):
        if count > 1 and (old, new) != (None, None):
            yield f"{what} went from {_short(old, 'none')} to {_short(new, 'none')} in {count:,} scenarios."


def _failures(change: ScenarioChange) -> Iterable[str]:
    return map(failure, change.failed_checks)


def _new_winners(change: ScenarioChange) -> Iterable[str]:
    for winner in change.winners:
        if winner.what_if is None:
            yield f"the winner changed from {winners_of(winner.old)} to {winners_of(winner.new)}."


def _new_decisions(change: ScenarioChange) -> Iterable[str]:
    return change.new_decisions


def _weakenings(change: ScenarioChange) -> Iterable[str]:
    return map(weakening, change.weakened)


def _overview(change: ScenarioChange) -> list[str]:
    """Write one scenario's row of the overview."""
    old, new, name = change.old, change.new, change.latest.name
    if not new:
        return [name, "", "removed", ""]
    if not new.investments:
        return [name, "", new.status, ""]
    checks = _checks_in_brief(change)
    if verdict := verdict_of(new):
        return [name, verdict.first, verdict.by, checks]
    first = winners_of(new)
    if old and change.has_new_winner:
        first += f", was {winners_of(old)}"
    step = "" if old else "added"
    if not new.winners:
        return [name, first, step, checks]
    by = deciding_metric(new)
    leader = new.winners[0]
    for value in change.values:
        if (value.what_if, value.investment, value.metric) == (None, leader, by.id):
            _, _, step = _figures(value)
    result = f"{by.title} {cell_text(new[leader][by.id])}"
    return [name, first, f"{result} ({step})" if step else result, checks]


def _checks_in_brief(change: ScenarioChange) -> str:
    counts = {"FAILED": len(change.failed_checks), "weakened": len(change.weakened)}
    if any(counts.values()):
        return ", ".join(f"{count:,} {word}" for word, count in counts.items() if count)
    return "pass" if change.latest.checks else ""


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
    """Write a change with its sign. That of a rate is in points."""
    if not step:
        return "0"
    text = figure(step, unit).replace("%", " pt")
    return f"+{text}" if step > 0 else text


def _causes(change: ScenarioChange) -> list[Block]:
    """Lay out the causes, with a note on them."""
    latest = change.latest
    names = dict.fromkeys((*latest.ranking.order, *(investment.name for investment in latest.investments)))
    moved = [name for name in names if any(cause.effects.get(name) for cause in change.causes)]
    single = [cause for cause in change.causes if (cause.what, cause.old, cause.new) != (TOGETHER, None, None)]
    together = change.causes[len(single) :]
    shown = [*single[:_MOST_CAUSES], *together]
    columns = _columns_of_causes(shown, moved)
    rows = [_row_of_cause(cause, columns, latest) for cause in shown]
    blocks: list[Block] = [Grid(("", "Old", "New", *columns), rows, _word_columns=2)]

    notes = []
    if any(name not in cause.effects for cause in shown for name in columns):
        notes.append("n/a: the old file gives no value with that change alone.")
    if together:
        notes.append('Each effect is of one change alone; "together" is the rest.')
    more = {"change": len(single) - _MOST_CAUSES, "investment": len(moved) - _MOST_INVESTMENTS}
    if left_out := [counted(count, f"more {noun}") for noun, count in more.items() if count > 0]:
        notes.append(f"JSON has {listed(left_out)}.")
    if notes:
        blocks.append(small_print(" ".join(notes)))
    return blocks


def _columns_of_causes(causes: Sequence[Cause], moved: Sequence[str]) -> list[str]:
    """Choose the best-ranked of the investments that moved, but first one for each cause, so that none looks idle."""
    chosen: list[str] = []
    for cause in causes:
        affected = [name for name in moved if cause.effects.get(name)]
        if affected and set(affected).isdisjoint(chosen):
            chosen.append(affected[0])
    columns = list(dict.fromkeys([*chosen, *moved]))[:_MOST_INVESTMENTS]
    return [name for name in moved if name in columns]


def _row_of_cause(cause: Cause, columns: Sequence[str], latest: ScenarioResult) -> list[str]:
    what = cause.what
    if 0 < len(cause.investments) < len(latest.investments):
        what += f" ({listed(cause.investments, most=2)})"
    missing = "" if (cause.old, cause.new) == (None, None) else "none"
    row = [what, _short(cause.old, missing), _short(cause.new, missing)]
    unit = deciding_metric(latest).unit
    for name in columns:
        row.append(_step(cause.effects[name], unit) if name in cause.effects else "n/a")
    return row


def _figures(change: ValueChange) -> list[str]:
    old, new = change.old, change.new
    if not old or not new or old.number is None or new.number is None:
        return [*(cell_text(cell) if cell else "not run" for cell in (old, new)), ""]
    return [*told_apart(old.number, new.number, new.unit), _step(new.number - old.number, new.unit)]


def _values(change: ScenarioChange) -> list[list[str]]:
    """List the results that moved, without repeats. A what-if shows only the deciding metric, if that moved."""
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
    rows = []
    for name, (first, *others) in tables.items():
        rows.append([name, *first])
        rows += [["", *row] for row in others]
    return rows
