"""Formulas whose faults have a cause in finance, and not in arithmetic. They only get a truer message."""

from collections.abc import Iterable

from ror_eval.formula.tree import Call, Expression, Name, Operation, offset_of, walk

AVERAGE_BALANCE = (
    "interest on an average balance is circular, and taking only the balance at t - 1 would change the model. Solve "
    "for it instead: interest = rate * (balance(t - 1) + other changes / 2) / (1 - rate / 2)"
)


def averages_a_balance(tree: Expression, lines: Iterable[str]) -> bool:
    """Whether one of the `lines` is added to itself a period before, or averaged with that."""
    for node in walk(tree):
        is_sum = isinstance(node, Operation) and node.operators == ("+",)
        if isinstance(node, Operation | Call) and (is_sum or getattr(node, "name", "").lower() == "average"):
            times = {(each.name, _offset(each)) for each in node.operands if isinstance(each, Name | Call)}
            if any({(line, 0), (line, -1)} <= times for line in lines):
                return True
    return False


def _offset(node: Name | Call) -> object:
    return offset_of(node.operands[0]) if isinstance(node, Call) and node.operands else 0
