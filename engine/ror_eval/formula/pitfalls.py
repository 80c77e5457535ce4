"""Formulas whose faults have a cause in finance, and not in arithmetic.

A growing perpetuity, such as `cash / (discount_rate - growth)`, has no value once growth reaches the rate. Interest on
an average balance is circular.
"""

import re
from collections.abc import Iterable, Iterator, Mapping

from ror_eval.base.faults import EndlessGrowthFault
from ror_eval.formula.tree import Call, Expression, FormulaError, Name, Operation, names_in, offset_of, walk

_DISCOUNT_RATES = frozenset(("discount_rate", "wacc", "cost_of_capital", "hurdle"))
_ANY_RATES = frozenset(("rate", "r"))
_GROWTH = re.compile(r"(?i)(?:^|_)g(?![a-z])|grow|inflation|escalation")

AVERAGE_BALANCE = (
    "interest on an average balance is circular, and taking only the balance at t - 1 would change the model. Solve "
    "for it instead: interest = rate * (balance(t - 1) + other changes / 2) / (1 - rate / 2)"
)


def endless_growth(spread: Expression) -> FormulaError:
    """Make the error for a perpetuity whose growth is not below its rate."""
    message = "its growth is not below the rate, and a perpetuity that grows so fast has no value"
    return FormulaError(f"this divides by {{}}, but {message}; lower the growth, or end it", spread, EndlessGrowthFault)


def spreads_in(tree: Expression, named: Mapping[str, Expression]) -> Iterator[Expression]:
    """Find each divisor that is a perpetuity's rate less its growth. `named` has the formula of each input and line."""
    for node in walk(tree):
        for divisor in _divisors(node):
            spread = _expand_name(divisor, named)
            if isinstance(spread, Operation) and spread.operators == ("-",) and len(spread.operands) == 2:
                rate, growth = map(names_in, spread.operands)
                if not _are_rate_and_growth(rate, growth):
                    continue
                if not _is_an_annuity(rate, growth, [tree, *named.values()], named):
                    yield divisor


def _are_rate_and_growth(rate: set[str], growth: set[str]) -> bool:
    """Say whether these names are those of a discount rate and a growth.

    A `rate` may be an hourly one, or one end of an interpolation. What is taken from it must then be a growth.
    """
    if rate & _DISCOUNT_RATES:
        return True
    return bool(rate & _ANY_RATES) and all(_GROWTH.search(name) for name in growth)


def _is_an_annuity(rate: set[str], growth: set[str], trees: list[Expression], named: Mapping[str, Expression]) -> bool:
    """Say whether the model takes off the perpetuity's later years, as in `1 - ((1 + growth) / (1 + rate)) ^ years`.

    That is a growing annuity, which has a value at any growth.
    """
    for term in _subtracted_terms(trees):
        bases = [_expand_name(power.operands[0], named) for power in _powers_behind(term, named)]
        growth_bases = [base for base in bases if names_in(base) & growth]
        rate_bases = [base for base in bases if names_in(base) & rate]
        if any(_divisors(base) for base in growth_bases):
            return True
        if rate_bases and (growth_bases or not growth):
            return True
    return False


def _divisors(node: Expression) -> list[Expression]:
    return _operands_after("/", node)


def _subtracted_terms(trees: list[Expression]) -> Iterator[Expression]:
    for tree in trees:
        for node in walk(tree):
            yield from _operands_after("-", node)


def _operands_after(operator: str, node: Expression) -> list[Expression]:
    if not isinstance(node, Operation):
        return []
    return [operand for before, operand in zip(node.operators, node.operands[1:]) if before == operator]


def _expand_name(node: Expression, named: Mapping[str, Expression]) -> Expression:
    """Give a name's formula in its place."""
    return named.get(node.name, node) if isinstance(node, Name) else node


def _powers_behind(tree: Expression, named: Mapping[str, Expression]) -> Iterator[Operation]:
    """Find the powers in a tree, and in the formulas of the names in it."""
    trees = [tree]
    seen = set()
    for current in trees:  # The list grows as names are met.
        for node in walk(current):
            if isinstance(node, Operation) and node.operators == ("^",):
                yield node
            elif isinstance(node, Name | Call) and node.name in named and node.name not in seen:
                seen.add(node.name)
                trees.append(named[node.name])


def averages_a_balance(tree: Expression, lines: Iterable[str]) -> bool:
    """Say whether one of the `lines` is added to itself a period before, or averaged with that."""
    for node in walk(tree):
        is_sum = isinstance(node, Operation) and node.operators == ("+",)
        is_average = isinstance(node, Call) and node.name.lower() == "average"
        if isinstance(node, Operation | Call) and (is_sum or is_average):
            times = {(operand.name, _offset(operand)) for operand in node.operands if isinstance(operand, Name | Call)}
            if any({(line, 0), (line, -1)} <= times for line in lines):
                return True
    return False


def _offset(node: Name | Call) -> object:
    if isinstance(node, Call) and node.operands:
        return offset_of(node.operands[0])
    return 0
