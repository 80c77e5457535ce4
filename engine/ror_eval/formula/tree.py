"""A parsed formula. Each node knows where it starts and ends in the text."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.base.faults import Fault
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

    def __init__(self, message: str, node: Expression | None = None, kind: type[Fault] = Fault) -> None:
        """It becomes a fault of that `kind` once the formula's place is known."""
        super().__init__(message)
        self.kind = kind
        self.message = message
        self.node = node

    def described(self, text: str) -> str:
        """Return the message, with the node's part of the formula's `text` in place of `{}`."""
        if self.node is None:
            return self.message
        part = " ".join(text[self.node.start : self.node.end].split())
        return self.message.replace("{}", quoted(part), 1)


def walk(node: Expression) -> Iterator[Expression]:
    """Yield the node and all below it, in the order of the text."""
    yield node
    if isinstance(node, Call | Operation):
        for operand in node.operands:
            yield from walk(operand)


def renamed(node: Expression, old: str, new: str) -> Expression:
    """Copy the tree, with the name `old` replaced by `new`."""
    if isinstance(node, Call | Operation):
        return replace(node, operands=tuple(renamed(operand, old, new) for operand in node.operands))
    if isinstance(node, Name) and node.name == old:
        return replace(node, name=new)
    return node


def has_range(call: Call) -> bool:
    return any(isinstance(operand, Range) for operand in call.operands)


def times_in(call: Call, *, is_line: bool) -> tuple[Expression, ...]:
    """Return the operands that are times: all of a line's, and the last two of `sum(line, from, to)`."""
    if is_line or isinstance(call, Range):
        return call.operands
    if call.name.lower() == "sum" and not has_range(call):
        return call.operands[1:]
    return ()


def is_line_at(call: Call) -> bool:
    """Say whether the call has the form of a line at one time."""
    return len(call.operands) == 1 and not has_range(call)


def names_in(node: Expression) -> set[str]:
    """Collect all the names in the tree, including those of functions."""
    return {part.name for part in walk(node) if isinstance(part, Name | Call)}


def with_dependencies(names: Iterable[str], uses: Mapping[str, Iterable[str]]) -> set[str]:
    """Collect the names, with all that they use in turn."""
    reached: set[str] = set()
    latest = set(names)
    while latest:
        reached |= latest
        used: set[str] = set()
        for name in latest:
            used.update(uses.get(name, ()))
        latest = used - reached
    return reached


def offset_of(node: Expression) -> Exact | None:
    """Say how far the node is from `t`, if it is written like `t`, `t + 1` or `t - 1`. Otherwise return None."""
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
