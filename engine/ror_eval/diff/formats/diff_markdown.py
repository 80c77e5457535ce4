"""A diff for a pull request's comment or a job's summary."""

from ror_eval.diff.changes import Diff
from ror_eval.diff.formats.diff_view import DiffView, ScenarioView, Table
from ror_eval.render.format import Medium
from ror_eval.render.markdown import Chapter, code_block, document, escaped, head_table, table


def render(diff: Diff, medium: Medium) -> str:
    view = DiffView(diff)
    head = [f"**{escaped(view.summary)}**", _list(view.alerts)]
    if view.overview:
        head.append(head_table(view.overview.headers, view.overview.rows, medium.max_length))
    return document(list(filter(None, head)), list(map(_section, view.scenarios)), medium.max_length)


def _list(lines: list[str]) -> str:
    return "\n".join(f"- {escaped(line)}" for line in lines)


def _table(given: Table | None) -> str:
    if given is None:
        return ""
    return table(list(map(escaped, given.headers)), (list(map(escaped, row)) for row in given.rows), left=given.left)


def _section(scenario: ScenarioView) -> Chapter:
    short = [f"## {escaped(scenario.title)}", *(f"**{escaped(line)}**" for line in scenario.headlines)]
    details = [
        escaped(scenario.causes_title and f"{scenario.causes_title}:"),
        _table(scenario.causes),
        escaped(scenario.causes_note),
        _table(scenario.values),
        _list(scenario.remarks),
        code_block(scenario.errors) if scenario.errors else "",
    ]
    return Chapter("\n\n".join(filter(None, [*short, *details])), "\n\n".join(short), scenario.is_urgent)
