"""A formula's text as numbers, names and signs."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ror_eval.base.numerals import abbreviated
from ror_eval.base.problems import quoted
from ror_eval.formula.tree import FormulaError

_TOKEN = re.compile(
    r"""(?P<date> [0-9]{4}-[0-9]{2}-[0-9]{2} | [0-9]{1,2}/[0-9]{1,2}/(?:19|20|21)[0-9]{2} ) (?![0-9.])
      | (?P<number> (?:[0-9]+(?:_[0-9]+)*(?:\.[0-9]*)? | \.[0-9]+) (?:[eE][-+]?[0-9]+)? (?:\s*%)? )
      | (?P<sign> \*\* | == | != | <> | <= | >= | [-+*/^=<>(),:%;&|!×÷−] )
      | (?P<name> [^-+*/^=<>(),:%;&|!×÷−\s]+ )""",
    re.VERBOSE,
)
_SAME_AS = {"×": "*", "÷": "/", "−": "-"}
_CURES = {
    "**": "write ^ for a power",
    "==": "write = to compare",
    "!=": "write <> for not equal",
    "!": "write not(...)",
    "&": "write and(a, b)",
    "|": "write or(a, b)",
    ";": "put commas between arguments",
    "%": "it goes straight after a number; for a remainder write mod(a, b)",
}


class Token(NamedTuple):
    kind: str
    """`number`, `name`, `sign` or `end`."""
    text: str
    start: int
    end: int


def tokens(text: str) -> list[Token]:
    found = list(_tokens(text))
    _require_no_thousands(found)
    for number, suffix in pairwise(found):
        if (number.kind, suffix.kind) == ("number", "name") and (cure := abbreviated(text[number.start : suffix.end])):
            raise FormulaError(cure)
    return [*found, Token("end", "", len(text), len(text))]


def _tokens(text: str) -> Iterator[Token]:
    for found in _TOKEN.finditer(text):
        kind, word = found.lastgroup or "", _SAME_AS.get(found[0], found[0])
        if kind == "date":
            raise FormulaError(f"{word} looks like a date, and a formula takes none; count the periods with t")
        if word in _CURES:
            raise FormulaError(f"{word} cannot stand here in a formula; {_CURES[word]}")
        if kind == "name" and (index := re.fullmatch(r"(\w+)\[.*", word)):
            raise FormulaError(f"a line's time goes in round brackets; write {index[1]}(t - 1) for the period before")
        if kind == "name" and not word.isidentifier():
            cure = "a name has only letters, digits and _, and a number has no currency sign"
            raise FormulaError(f"{quoted(word)} is not a number or a name; in a formula, {cure}")
        yield Token(kind, word, found.start(), found.end())


def _require_no_thousands(found: list[Token]) -> None:
    """`max(1,500, x)` must not be taken for three arguments, though `sum(x,1,500)` is."""
    commas = [index for index, token in enumerate(found[:-1]) if index and token.text == ","]
    some_are_spaced = any(found[index + 1].start > found[index].end for index in commas)
    for index in commas:
        head, comma, tail = found[index - 1 : index + 2]
        is_tight = head.end == comma.start and comma.end == tail.start
        is_grouped = is_tight and re.fullmatch(r"[0-9]{1,3},[0-9]{3}(\.[0-9]*)?", f"{head.text},{tail.text}")
        if is_grouped and (some_are_spaced or tail.text.startswith("0")):
            cure = f"write {head.text}_{tail.text}, or put a space after the comma"
            raise FormulaError(f"{head.text},{tail.text} could be one number or two; {cure}")
