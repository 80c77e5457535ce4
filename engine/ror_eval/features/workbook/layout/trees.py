"""Formulas that no file wrote: they give a row's sign, its times, and its discounting."""

from ror_eval.arithmetic.exact import Exact, Operand, exact
from ror_eval.arithmetic.rounding import as_float
from ror_eval.features.workbook.blueprint import SheetCell
from ror_eval.formula.tree import TIME, Call, Expression, Literal, Name, Operation
from ror_eval.validate.computed import Formula
from ror_eval.validate.fields import Computed

Part = Expression | Exact | int | str
"""A text is a name."""


def node(part: Part) -> Expression:
    if isinstance(part, str):
        return Name(0, 0, part)
    if isinstance(part, Exact | int):
        return Literal(0, 0, exact(part))
    return part


def operation(left: Part, operator: str, right: Part) -> Expression:
    return Operation(0, 0, (operator,), (node(left), node(right)))


def call(function: str, *arguments: Part) -> Expression:
    return Call(0, 0, function, tuple(map(node, arguments)))


class Term:
    """A tree with the arithmetic that the rules of a cash flow use."""

    def __init__(self, part: Part) -> None:
        self.tree = node(part)

    def __neg__(self) -> "Term":
        return Term(Operation(0, 0, ("-",), (self.tree,)))

    def __radd__(self, other: Part) -> "Term":
        return Term(operation(other, "+", self.tree))

    def __pow__(self, other: Part) -> "Term":
        return Term(operation(self.tree, "^", other))


def only_if(tests: list[Expression], tree: Expression) -> Expression:
    """Make a formula that gives `tree` where all the tests hold, and 0 elsewhere."""
    if not tests:
        return tree
    if len(tests) == 1:
        return call("if", tests[0], tree, 0)
    return call("if", call("and", *tests), tree, 0)


def time_is(operator: str, other: Part) -> Expression:
    return operation(TIME, operator, other)


def cell(given: Computed, value: Operand) -> SheetCell:
    if isinstance(given, Formula):
        return SheetCell(as_float(value), given.parsed.tree)
    return SheetCell(as_float(value), is_typed=True)
