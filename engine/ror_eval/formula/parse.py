"""From a formula's text to its tree. The grammar is a spreadsheet's, less what spreadsheets and textbooks dispute."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ror_eval import limits
from ror_eval.base.numerals import abbreviated, read_ratio
from ror_eval.base.problems import quoted
from ror_eval.formula.tree import Call, Expression, FormulaError, Literal, Name, Operation, Range, walk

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

COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")


class Token(NamedTuple):
    kind: str
    """`number`, `name`, `sign` or `end`."""
    text: str
    start: int
    end: int


class Parsed(NamedTuple):
    tree: Expression
    size: int
    """Its count of nodes."""
    names: frozenset[str]
    """The names of all the inputs, lines and functions in the formula."""


@lru_cache(maxsize=4096)  # Through aliases, one formula is met many times.
def parse(text: str) -> Parsed:
    """Parse a formula. Raise a `ValueError` that says what is wrong, and the cure."""
    if len(text) > limits.FORMULA_LENGTH:
        raise FormulaError(f"this is past the limit of {limits.FORMULA_LENGTH:,} characters; split it into lines")
    tree = _Parser(text).formula()
    nodes = list(walk(tree))
    _require_ranges_among_arguments(nodes)
    names = frozenset(node.name for node in nodes if isinstance(node, Name | Call))
    return Parsed(tree, len(nodes), names)


def _require_ranges_among_arguments(nodes: list[Expression]) -> None:
    arguments: set[int] = set()
    for node in nodes:
        if type(node) is Call and node.name.lower() != "if":
            arguments.update(id(operand) for operand in node.operands)
    for node in nodes:
        if isinstance(node, Range) and id(node) not in arguments:
            cure = "give it to sum, average, min, max, npv or irr, and do any arithmetic in a line of its own"
            raise FormulaError(f"a range of {node.name} is several numbers, and one is needed here; {cure}")


def tokens(text: str) -> list[Token]:
    """Split the text into tokens, with one of the kind `end` after the last."""
    scanned = list(_scan(text))
    _require_no_thousands(scanned)
    for number, suffix in pairwise(scanned):
        if number.kind == "number" and suffix.kind == "name":
            cure = abbreviated(text[number.start : suffix.end])
            if cure:
                raise FormulaError(cure)
    return [*scanned, Token("end", "", len(text), len(text))]


def _scan(text: str) -> Iterator[Token]:
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        word = _SAME_AS.get(match[0], match[0])
        if kind == "date":
            raise FormulaError(f"{word} looks like a date, and a formula takes none; count the periods with t")
        if word in _CURES:
            raise FormulaError(f"{word} cannot stand here in a formula; {_CURES[word]}")
        if kind == "name" and (index := re.fullmatch(r"(\w+)\[.*", word)):
            raise FormulaError(f"a line's time goes in round brackets; write {index[1]}(t - 1) for the period before")
        if kind == "name" and not word.isidentifier():
            cure = "a name has only letters, digits and _, and a number has no currency sign"
            raise FormulaError(f"{quoted(word)} is not a number or a name; in a formula, {cure}")
        yield Token(kind, word, match.start(), match.end())


def _require_no_thousands(scanned: list[Token]) -> None:
    """Refuse a comma that may be a thousands separator.

    `max(1,500, x)` must not be taken for three arguments, though `sum(x,1,500)` is.
    """
    commas = [index for index, token in enumerate(scanned[:-1]) if index and token.text == ","]
    some_are_spaced = any(scanned[index + 1].start > scanned[index].end for index in commas)
    for index in commas:
        head, comma, tail = scanned[index - 1 : index + 2]
        is_tight = head.end == comma.start and comma.end == tail.start
        is_grouped = is_tight and re.fullmatch(r"[0-9]{1,3},[0-9]{3}(\.[0-9]*)?", f"{head.text},{tail.text}")
        if is_grouped and (some_are_spaced or tail.text.startswith("0")):
            cure = f"write {head.text}_{tail.text}, or put a space after the comma"
            raise FormulaError(f"{head.text},{tail.text} could be one number or two; {cure}")


class _Parser:
    """A recursive-descent parser, with one method for each precedence, from the loosest to the tightest."""

    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = tokens(text)
        self._index = self._depth = 0

    @property
    def _next(self) -> Token:
        return self._tokens[self._index]

    def _take(self) -> Token:
        self._index += 1
        return self._tokens[self._index - 1]

    def formula(self) -> Expression:
        if self._next.text == "=":  # As typed in a spreadsheet's cell.
            self._take()
        tree = self._comparison()
        if self._next.kind != "end":
            raise self._unexpected()
        return tree

    def _comparison(self) -> Expression:
        first = self._sum()
        if self._next.text not in COMPARISONS:
            return first
        operator = self._take().text
        second = self._sum()
        if self._next.text in COMPARISONS:
            raise FormulaError("comparisons cannot be chained; write and(a < b, b < c)")
        return Operation(first.start, second.end, (operator,), (first, second))

    def _sum(self) -> Expression:
        return self._chain(("+", "-"), self._product)

    def _product(self) -> Expression:
        return self._chain(("*", "/"), self._power)

    def _chain(self, signs: tuple[str, str], operand: Callable[[], Expression]) -> Expression:
        operators = []
        operands = [operand()]
        while self._next.text in signs:
            operators.append(self._take().text)
            operands.append(operand())
        if not operators:
            return operands[0]
        return Operation(operands[0].start, operands[-1].end, tuple(operators), tuple(operands))

    def _power(self) -> Expression:
        base, is_negated = self._signed()
        if self._next.text != "^":
            return base
        self._take()
        exponent, _ = self._signed()
        if is_negated:
            raise FormulaError("spreadsheets and textbooks disagree on -a ^ b; use brackets: -(a ^ b) or (-a) ^ b")
        if self._next.text == "^":
            cure = "use brackets: (a ^ b) ^ c or a ^ (b ^ c)"
            raise FormulaError(f"spreadsheets and textbooks disagree on a ^ b ^ c; {cure}")
        return Operation(base.start, exponent.end, ("^",), (base, exponent))

    def _signed(self) -> tuple[Expression, bool]:
        """Parse an atom with any signs before it, and say whether they negate it."""
        start = self._next.start
        is_negated = False
        while self._next.text in ("+", "-"):
            if self._take().text == "-":
                is_negated = not is_negated
        node = self._atom()
        if is_negated:
            node = Operation(start, node.end, ("-",), (node,))
        return node, is_negated

    def _atom(self) -> Expression:
        token = self._next
        if token.kind not in ("number", "name") and token.text != "(":
            place = f"before {quoted(self._text[token.start :])}" if token.text else "at the end"
            raise FormulaError(f"a number or a name is missing {place}")
        self._take()
        if token.kind == "number":
            return Literal(token.start, token.end, read_ratio(token.text))
        if token.text == "(":
            (inner,), end, _ = self._bracketed(is_call=False)
            if isinstance(inner, Operation):
                return replace(inner, start=token.start, end=end)
            return inner
        if self._next.text != "(":
            return Name(token.start, token.end, token.text)
        self._take()
        operands, end, is_range = self._bracketed(is_call=True)
        if is_range:
            return Range(token.start, end, token.text, operands)
        return Call(token.start, end, token.text, operands)

    def _bracketed(self, *, is_call: bool) -> tuple[tuple[Expression, ...], int, bool]:
        """Parse what follows an opening bracket.

        Return the operands, where the closing bracket ends, and whether they are a range, `from:to`.
        """
        self._depth += 1
        if self._depth > limits.FORMULA_DEPTH:
            raise FormulaError(f"this is past the limit of {limits.FORMULA_DEPTH} brackets deep; split it into lines")
        operands = []
        if not (is_call and self._next.text == ")"):
            operands.append(self._comparison())
        is_range = is_call and self._next.text == ":"
        if is_range:
            self._take()
            operands.append(self._comparison())
        while is_call and not is_range and self._next.text == ",":
            self._take()
            operands.append(self._comparison())
        if self._next.text != ")":
            raise self._unexpected()
        self._depth -= 1
        return tuple(operands), self._take().end, is_range

    def _unexpected(self) -> FormulaError:
        token = self._next
        rest = quoted(self._text[self._next.start :])
        if token.kind == "end":
            return FormulaError("a bracket is not closed; add ), or quote the formula if YAML split it at a comma")
        if token.text == ")":
            return FormulaError(f"the bracket at {rest} closes nothing; remove it, or add (")
        if token.text == ",":
            return FormulaError(f"the comma at {rest} stands outside a function; write numbers like 1_200.50")
        if token.text == ":":
            return FormulaError(f"the colon at {rest} stands outside a range; write one like sales(1:10)")
        if token.text.lower() in ("and", "or", "if"):
            return FormulaError(f"{token.text} is a function; write if(test, then, else), and(a, b) or or(a, b)")
        return FormulaError(f"an operator is missing before {rest}; write * to multiply, and _ for a space in a name")
