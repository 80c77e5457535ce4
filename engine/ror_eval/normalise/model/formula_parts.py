"""The parts of a formula whose values `explain` shows."""

from collections.abc import Iterator

from ror_eval.formula.tree import TIME, Call, Expression, Name, Operation, has_range
from ror_eval.normalise.investment import Investment


def parts_of(node: Expression, investment: Investment) -> Iterator[Expression]:
    """The inputs, lines, sums and functions of ranges that a formula takes."""
    if isinstance(node, Name):
        if node.name != TIME:
            yield node
    elif isinstance(node, Call) and (
        node.name.lower() == "sum" or has_range(node) or investment.values.model.is_line(node.name)
    ):
        yield node
    elif isinstance(node, Call | Operation):
        for operand in node.operands:
            yield from parts_of(operand, investment)
