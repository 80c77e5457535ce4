"""A diff for programs. Fields may be added, never changed."""

from ror_eval.arithmetic.rounding import as_float
from ror_eval.diff.changes import Cause, Diff, ScenarioChange, ValueChange
from ror_eval.render.format import Medium
from ror_eval.render.json import FORMAT, dumps
from ror_eval.results.cells import cell_fields
from ror_eval.results.report import CheckResult


def render(diff: Diff, medium: Medium) -> str:
    scenarios = list(map(_scenario_fields, diff.changes))
    return dumps({"format": FORMAT, "revision": diff.revision, "compared": diff.compared, "scenarios": scenarios})


def _scenario_fields(change: ScenarioChange) -> dict[str, object]:
    analysis_fields: dict[str, object] = {}
    certainty = []
    for analysis in change.analyses:
        analysis_fields.update(analysis.json_fields)
        for moved in analysis.certainty:
            certainty.append(moved._asdict())
    errors = change.new.errors if change.new else ()
    sides = {"old": change.old, "new": change.new}
    return {
        "file": change.latest.file,
        "name": change.latest.name,
        "change": _kind_of_change(change),
        "renamed_from": change.renamed_from,
        "renamed_investments": [{"old": old, "new": new} for old, new in change.renamed_investments.items()],
        "winners": [
            {"what_if": winner.what_if, "old": winner.old.winners, "new": winner.new.winners}
            for winner in change.winners
        ],
        **analysis_fields,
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
        "values": list(map(_value_fields, change.values)),
        "checks": [_check_fields(old, new) for old, new in change.checks],
        "certainty": certainty,
        "findings": change.findings._asdict(),
        "differences": [difference._asdict() for difference in change.differences],
        "errors": [error._asdict() for error in errors],
    }


def _kind_of_change(change: ScenarioChange) -> str:
    if not change.new:
        return "removed"
    if not change.old:
        return "added"
    return "changed"


def _value_fields(value: ValueChange) -> dict[str, object]:
    old = cell_fields(value.old) if value.old else None
    new = cell_fields(value.new) if value.new else None
    return {**value._asdict(), "old": old, "new": new}


def _check_fields(old: CheckResult | None, new: CheckResult | None) -> dict[str, object]:
    latest = new or old
    return {"condition": latest and latest.condition, "old": old and old.passed, "new": new and new.passed}


def _cause_fields(cause: Cause) -> dict[str, object]:
    effects = {name: as_float(effect) for name, effect in cause.effects.items()}
    return {**cause._asdict(), "effects": effects}
