"""A parsed formula. Each node knows where it starts and ends in the text."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.base.problems import quoted

TIME = "t"


@dataclass(frozen=True, slots=True)
class Literal:
    start: int
    end: int
    value: Exact


@dataclass(frozen=True, slots=True)
class Name:
    start: int
    end: int
    name: str


@dataclass(frozen=True, slots=True)
class Call:
    """A call of a function, or the value of a line at some time."""

    start: int
    end: int
    name: str
    operands: tuple["Expression", ...]


@dataclass(frozen=True, slots=True)
class Range(Call):
    """A line's values at the whole periods from its first operand to its second. It stands among a call's arguments."""


@dataclass(frozen=True, slots=True)
class Operation:
    """Operators of one precedence, from left to right. A lone operand is negated.

    A long sum is one node, so that a tree is only as deep as its brackets.
    """

    start: int
    end: int
    operators: tuple[str, ...]
    operands: tuple["Expression", ...]


Expression: TypeAlias = Literal | Name | Call | Operation


class FormulaError(ValueError):
    """What is wrong with a formula. `{}` in the message stands for the text of `node`."""

    def __init__(self, message: str, node: Expression | None = None) -> None:
        super().__init__(message)
        self.message, self.node = message, node

    def described(self, text: str) -> str:
        if self.node is None:
            return self.message
        return self.message.replace("{}", quoted(" ".join(text[self.node.start : self.node.end].split())), 1)


def walk(node: Expression) -> Iterator[Expression]:
    """The node and all below it, in the order of the text."""
    yield node
    if isinstance(node, Call | Operation):
        for operand in node.operands:
            yield from walk(operand)


def renamed(node: Expression, old: str, new: str) -> Expression:
    if isinstance(node, Call | Operation):
        return replace(node, operands=tuple(renamed(operand, old, new) for operand in node.operands))
    return replace(node, name=new) if isinstance(node, Name) and node.name == old else node


def has_range(call: Call) -> bool:
    return any(isinstance(operand, Range) for operand in call.operands)


def times_in(call: Call, *, is_line: bool) -> tuple[Expression, ...]:
    """The operands that are times: all of a line's, and the last two of `sum(line, from, to)`."""
    if is_line or isinstance(call, Range):
        return call.operands
    return call.operands[1:] if call.name.lower() == "sum" and not has_range(call) else ()


def is_line_at(call: Call) -> bool:
    """Whether the call has the form of a line at one time."""
    return len(call.operands) == 1 and not has_range(call)


def names_in(node: Expression) -> set[str]:
    """All the names in the tree, including those of functions."""
    return {each.name for each in walk(node) if isinstance(each, Name | Call)}


def with_dependencies(names: Iterable[str], uses: Mapping[str, Iterable[str]]) -> set[str]:
    """The names, with all that they use in turn."""
    found: set[str] = set()
    latest = set(names)
    while latest:
        found |= latest
        latest = {name for each in latest for name in uses.get(each, ())} - found
    return found


def offset_of(node: Expression) -> Exact | None:
    """How far it is from `t`, if it is written like `t`, `t + 1` or `t - 1`."""
    if isinstance(node, Name):
        return ZERO if node.name == TIME else None
    if isinstance(node, Operation) and node.operators in (("+",), ("-",)) and len(node.operands) == 2:
        time, step = node.operands
        if isinstance(time, Name) and time.name == TIME and isinstance(step, Literal):
            return step.value if node.operators == ("+",) else -step.value
    return None


def parts_shown(node: Expression, is_line: Callable[[str], bool]) -> Iterator[Expression]:
    """Find the inputs, lines, sums and functions of ranges that a formula takes, whose values `explain` shows."""
    if isinstance(node, Name):
        if node.name != TIME:
            yield node
    elif isinstance(node, Call) and (node.name.lower() == "sum" or has_range(node) or is_line(node.name)):
        yield node
    elif isinstance(node, Call | Operation):
        for operand in node.operands:
            yield from parts_shown(operand, is_line)
