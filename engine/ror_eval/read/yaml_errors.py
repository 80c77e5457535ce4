"""A YAML parser's complaints, in the user's words."""

import re

import yaml

from ror_eval import limits
from ror_eval.base.problems import Problem

_OPEN_QUESTION = r"\s*[^#\s].*: \?\s*(?:$|[#,}])"
_CURES = (
    ("nesting depth", f"this is nested past the limit of {limits.NESTING} levels"),
    (
        "mapping values are not allowed",
        'a ": " is out of place; check the indentation, or put text with a colon in quotes',
    ),
    ("cannot start any token", "this character cannot start a value; put the text in quotes"),
    ("expected ',' or ']'", "the [ {opened} is not closed, or a comma is missing"),
    ("expected ',' or '}'", "the { {opened} is not closed, or a comma is missing"),
    ("expected ':'", 'the key {opened} needs ": " after it'),
    ("quoted scalar found unexpected", "the quotation mark {opened} is not closed"),
    ("escape", "a backslash inside double quotes starts an escape; use single quotes, or / in a path"),
    ("block mapping", "this does not line up with the keys above it; check the indentation and any quotes"),
    (
        "block collection",
        "this does not line up with the list above it; start each item with - at the same indentation",
    ),
    ("block sequence entries", "a list cannot start here; begin it on a new line, or put the text in quotes"),
    ("flow node", "a value is missing here; check for a doubled comma, or a [ or { that is not closed"),
    ("anchor", "& starts an anchor; put the text in quotes"),
    ("alias", "* starts an alias; put the text in quotes"),
)


def explained(file: str, text: str, error: yaml.MarkedYAMLError) -> Problem:
    lines = re.split("\r\n|[\r\n]", text.rstrip())
    mark = error.problem_mark or error.context_mark
    line, column = (mark.line, mark.column) if mark else (0, 0)
    opened = error.context_mark
    if opened and (line >= len(lines) or "expected ':'" in str(error.problem)):
        line, column = opened.line, opened.column
    line = min(line, len(lines) - 1)
    complaint = f"{error.context or ''} {error.problem}".strip()
    asked = [n for n, each in enumerate(lines) if re.match(_OPEN_QUESTION, each)]
    hard_spaces = [n for n in range(max(0, line - 2), line + 1) if re.search("(?:^ *|[:-])[\xa0\u3000]", lines[n])]
    if asked:
        line, column = asked[0], lines[asked[0]].index(": ?") + 2
        more = f", like those on {len(asked) - 1:,} more lines" if len(asked) > 2 else ""
        message = f"this ? is a question that is still open{more}; replace it with one of the choices beside it"
    elif re.match(r" *\t", lines[line]):
        message = "YAML cannot be indented with tabs; use spaces"
    elif lines[line].startswith("```"):
        message = "this is the fence of a Markdown code block; delete it, and the one at the end"
    elif hard_spaces:
        line, column, message = hard_spaces[0], 0, "YAML does not take a non-breaking space for a space; type it again"
    elif any(re.match("<{7} |>{7} ", each) for each in lines):
        message = "the file holds the marks of a merge conflict; resolve it"
    else:
        message = next((cure for sign, cure in _CURES if sign in complaint), f"this is not valid YAML: {error.problem}")
    return Problem(
        file, line + 1, column + 1, message.replace("{opened}", f"on line {(opened.line if opened else line) + 1}")
    )
