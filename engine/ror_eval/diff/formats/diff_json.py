"""A diff for programs. Fields may be added, never changed."""

from ror_eval.arithmetic.rounding import as_float
from ror_eval.diff.changes import Cause, Diff, ScenarioChange
from ror_eval.render.format import Medium
from ror_eval.render.json import FORMAT, dumps
from ror_eval.results.cells import Cell, cell_fields
from ror_eval.results.report import CheckResult


def render(diff: Diff, medium: Medium) -> str:
    scenarios = list(map(_fields, diff.changes))
    return dumps({"format": FORMAT, "revision": diff.revision, "compared": diff.compared, "scenarios": scenarios})


def _fields(change: ScenarioChange) -> dict[str, object]:
    def cell(cell: Cell | None) -> dict[str, object] | None:
        return cell_fields(cell) if cell else None

    sides = {"old": change.old, "new": change.new}
    return {
        "file": change.latest.file,
        "name": change.latest.name,
        "change": "changed" if change.old and change.new else "added" if change.new else "removed",
        "renamed_from": change.renamed_from,
        "renamed_investments": [{"old": old, "new": new} for old, new in change.renamed_investments.items()],
        "winners": [
            {"what_if": winner.what_if, "old": winner.old.winners, "new": winner.new.winners}
            for winner in change.winners
        ],
        **{key: value for analysis in change.analyses for key, value in analysis.json_fields.items()},
        "weakened": [weakening._asdict() for weakening in change.weakened],
        "causes": list(map(_cause_fields, change.causes)),
        "status": {key: side and side.status for key, side in sides.items()},
        "ranking": {key: side and side.ranking._asdict() for key, side in sides.items()},
        "investments": change.investments._asdict(),
        "what_if": change.what_ifs._asdict(),
        "assumptions": [
            {"key": key, "old": old, "new": new, "investments": names}
            for (key, old, new), names in change.assumptions.items()
        ],
        "values": [{**value._asdict(), "old": cell(value.old), "new": cell(value.new)} for value in change.values],
        "checks": [_check_fields(old, new) for old, new in change.checks],
        "certainty": [moved._asdict() for analysis in change.analyses for moved in analysis.certainty],
        "findings": change.findings._asdict(),
        "differences": [difference._asdict() for difference in change.differences],
        "errors": [error._asdict() for error in (change.new.errors if change.new else ())],
    }


def _check_fields(old: CheckResult | None, new: CheckResult | None) -> dict[str, object]:
    latest = new or old
    return {"condition": latest and latest.condition, "old": old and old.passed, "new": new and new.passed}


def _cause_fields(cause: Cause) -> dict[str, object]:
    return {**cause._asdict(), "effects": {name: as_float(effect) for name, effect in cause.effects.items()}}
