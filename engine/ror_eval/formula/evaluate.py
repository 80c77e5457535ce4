"""A tree's value at one time, in any arithmetic."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, Protocol, TypeVar

from ror_eval.arithmetic.exact import Exact
from ror_eval.formula.pitfalls import endless_growth
from ror_eval.formula.tree import Call, Expression, FormulaError, Literal, Name, Operation, Range, has_range, is_line_at

V = TypeVar("V")
"""A value: one number, or one for each draw of a simulation."""
V_co = TypeVar("V_co", covariant=True)


class Arithmetic(Protocol[V]):
    """The operations on one kind of value.

    A `ValueError` from one completes a sentence about the operation, as in "... is too large".
    """

    def constant(self, value: Exact) -> V: ...

    def negated(self, value: V) -> V: ...

    def operate(self, operator: str, left: V, right: V) -> V: ...

    def choose(self, test: V, then: Callable[[], V], otherwise: Callable[[], V]) -> V: ...

    def apply(self, function: str, arguments: Sequence[V]) -> V: ...

    def time(self, value: V) -> Exact: ...
    def positive(self, value: V) -> V:
        """Give the value back if it is above 0. Otherwise it has none."""


class Scope(Protocol[V_co]):
    """The inputs and lines that a formula may refer to."""

    varying_reads: int
    """How often it has given what may differ from one evaluation to the next, such as `t`."""

    def is_line(self, name: str) -> bool: ...

    def named(self, name: str) -> V_co:
        """Give the value of an input, `t`, or a line at `t`."""

    def line_at(self, name: str, time: Exact) -> V_co: ...

    def line_sum(self, name: str, first: Exact, last: Exact) -> V_co: ...

    def line_range(self, name: str, first: Exact, last: Exact) -> Sequence[V_co]: ...


class Evaluator(Generic[V]):
    """A tree-walking evaluator. The names and the counts of arguments in a tree have been checked before."""

    def __init__(self, arithmetic: Arithmetic[V], names: Scope[V]) -> None:
        self._arithmetic = arithmetic
        self._names = names
        self.spreads: set[int] = set()
        """The `id` of each divisor that is a perpetuity's rate less its growth."""
        self.constants: dict[int, tuple[Expression, V]] = {}
        """By its `id`, each part that read nothing that varies, such as `pmt(rate / 12, 360, loan)`, with its value."""

    def value(self, node: Expression) -> V:
        if isinstance(node, Name):
            return self._names.named(node.name)
        if isinstance(node, Literal):
            return self._arithmetic.constant(node.value)
        if id(node) in self.constants:
            return self.constants[id(node)][1]
        reads = self._names.varying_reads
        value = self._operation(node) if isinstance(node, Operation) else self._call(node)
        if self._names.varying_reads == reads:
            self.constants[id(node)] = node, value
        return value

    def _operation(self, node: Operation) -> V:
        if len(node.operands) == 1:
            return self._arithmetic.negated(self.value(node.operands[0]))
        evaluate = self._checked_operand if self.spreads else self.value
        return self._fold(node, node.operators, map(evaluate, node.operands))

    def _checked_operand(self, node: Expression) -> V:
        """Evaluate an operand.

        Raise `FormulaError` if it is a perpetuity's rate less its growth, and is not above 0.
        """
        value = self.value(node)
        if id(node) not in self.spreads:
            return value
        try:
            return self._arithmetic.positive(value)
        except ValueError:
            raise endless_growth(node) from None

    def _fold(self, node: Expression, operators: Iterable[str], values: Iterator[V]) -> V:
        """Combine the values with the operators, from left to right."""
        result = next(values)
        for operator, right in zip(operators, values):
            try:
                result = self._arithmetic.operate(operator, result, right)
            except ZeroDivisionError:
                raise FormulaError("{} divides by zero", node) from None
            except ValueError as error:
                raise FormulaError(f"{{}} {error}", node) from None
        return result

    def _call(self, node: Call) -> V:
        operands = node.operands
        function = node.name.lower()
        if is_line_at(node) and self._names.is_line(node.name):
            return self._names.line_at(node.name, self._time(operands[0]))
        if function == "if":
            test, then, otherwise = operands
            return self._arithmetic.choose(self.value(test), lambda: self.value(then), lambda: self.value(otherwise))
        if function == "sum" and has_range(node):
            pluses = "+" * (len(operands) - 1)
            return self._fold(node, pluses, map(self._sum_of_argument, operands))
        if function == "sum":
            line, first, last = operands
            assert isinstance(line, Name)
            return self._names.line_sum(line.name, self._time(first), self._time(last))
        arguments: list[V] = []
        for operand in operands:
            arguments += self._argument_values(operand)
        try:
            return self._arithmetic.apply(function, arguments)
        except ZeroDivisionError:
            raise FormulaError("{} divides by zero", node) from None
        except ValueError as error:
            raise FormulaError(f"{{}} {error}", node) from None

    def _argument_values(self, node: Expression) -> Sequence[V]:
        if isinstance(node, Range):
            return self._names.line_range(node.name, *map(self._time, node.operands))
        return [self.value(node)]

    def _sum_of_argument(self, node: Expression) -> V:
        if isinstance(node, Range):
            return self._names.line_sum(node.name, *map(self._time, node.operands))
        return self.value(node)

    def _time(self, node: Expression) -> Exact:
        return self._arithmetic.time(self.value(node))
