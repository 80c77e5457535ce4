"""GitHub Actions annotations: an error at the line of each failed check and fault, and a warning for each note."""

import os
from pathlib import Path
from typing import NamedTuple

from ror_eval.base.problems import Problem
from ror_eval.base.words import counted, listed, printable, without_ci_commands
from ror_eval.render.decision import summary
from ror_eval.render.format import Medium
from ror_eval.render.outline import reading_notes
from ror_eval.results.report import Report

_MOST_OF_A_LEVEL = 10
"""GitHub drops a step's later errors, and its later warnings, without a word."""


class _Remark(NamedTuple):
    problem: Problem
    title: str | None = None


def render(report: Report, medium: Medium) -> str:
    errors = [_Remark(Problem("", None, None, error)) for error in report.errors]
    warnings = []
    for scenario in report.scenarios:
        errors += [_Remark(problem, scenario.name) for problem in scenario.errors]
        for check in scenario.checks:
            if not check.passed:
                failure = Problem(check.file, check.line, None, printable(check.message))
                errors.append(_Remark(failure, scenario.name))
        for note in reading_notes(scenario):
            warnings.append(_Remark(Problem(scenario.file, None, None, note), scenario.name))

    root = _repository_root()
    lines = []
    left_out = []
    for level, remarks in (("error", errors), ("warning", warnings)):
        for (file, line, column, message), title in remarks[:_MOST_OF_A_LEVEL]:
            path = _relative_path(root, file)
            lines.append(_annotation(message, level, file=path, line=line, col=column, title=title))
        rest = remarks[_MOST_OF_A_LEVEL:]
        if rest:
            lines += [without_ci_commands(f"{level}: {remark.problem}") for remark in rest]
            left_out.append(counted(len(rest), f"more {level}"))
    if left_out:
        message = f"GitHub shows only ten of a kind, which leaves out {listed(left_out)}; the log has them all."
        lines.append(_annotation(message, "notice", title="ror-eval"))
    return "\n".join([*lines, summary(report)]) + "\n"


def _repository_root() -> Path:
    """Find the repository's root, from which GitHub wants paths wherever the step runs.

    A checkout made without git is the workspace itself.
    """
    here = Path.cwd()
    workspace = os.environ.get("GITHUB_WORKSPACE")
    for folder in (here, *here.parents):
        if os.path.exists(folder / ".git") or (workspace and str(folder) == os.path.realpath(workspace)):
            return folder
    return here


def _relative_path(root: Path, file: str) -> str | None:
    if not file:
        return None
    return Path(os.path.relpath(file, root)).as_posix()


def _escape(text: str) -> str:
    """Escape text for a workflow command, which must stay on one line."""
    lines = [without_ci_commands(printable(line)).replace("%", "%25") for line in text.split("\n")]
    return "%0A".join(lines)


def _annotation(message: str, level: str, **properties: object) -> str:
    """Write a workflow command, such as `::error file=a.yaml::message`. Properties that are None are left out."""
    pairs = []
    for key, value in properties.items():
        if value is not None:
            text = _escape(printable(str(value))).replace(":", "%3A").replace(",", "%2C")
            pairs.append(f"{key}={text}")
    command = f"::{level} {','.join(pairs)}".rstrip()
    return f"{command}::{_escape(message)}"
