"""`budget`, as it is written."""

from collections.abc import Iterator, Mapping
from typing import Annotated, NamedTuple, Self

from pydantic import model_validator

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import KEY, Node, Path
from ror_eval.base.problems import quoted
from ror_eval.validate import fields as f
from ror_eval.validate.base import StrictModel, faults, optional
from ror_eval.validate.check_bounds import Check
from ror_eval.validate.computed import Bounds, or_formula
from ror_eval.validate.records import Scenario

WHERE = ("budget",)
_NAMES = {"anyOf": [{"type": "string"}, {"type": "array"}]}
_LIMIT = {"anyOf": [f.NUMBER_SCHEMA, {"type": "object", "additionalProperties": f.NUMBER_SCHEMA}]}
_BY_PERIOD = {"type": "object", "propertyNames": {"pattern": "^[0-9]+$"}}
SCHEMA = {"anyOf": [f.NUMBER_SCHEMA, _BY_PERIOD, {"x-model": "Budget"}]}


class GivenLimit(NamedTuple):
    at: int | None
    """A period or a calendar year. None for the one limit on all that the investments need."""
    amount: f.Computed


def _not_negative(data: object) -> Exact:
    amount = f.number(data)
    if amount < 0:
        raise ValueError(f"a limit is the most that may be spent, so it cannot be negative, and {data} is")
    return amount


_amount = or_formula(_not_negative, Bounds("a limit cannot be negative", least=0))


def _limits(data: Node) -> tuple[GivenLimit, ...]:
    if isinstance(data, list):
        raise ValueError("write one amount, or name each period, as in {0: 600_000, 1: 250_000}")
    if not isinstance(data, dict):
        return (GivenLimit(None, _amount(data)),)
    if not 0 < len(data) <= limits.BUDGET_PERIODS:
        raise ValueError(f"name from 1 to the limit of {limits.BUDGET_PERIODS} periods")
    found: dict[int, GivenLimit] = {}
    for key, amount in data.items():
        if not (key.isascii() and key.isdigit() and len(key) < 7) or int(key) in found:
            cure = "write each period once, as a whole number from 0, or as a year such as 2027"
            raise faults([((key, KEY), f"{quoted(key)} cannot name a period here; {cure}")])
        try:
            found[int(key)] = GivenLimit(int(key), _amount(amount))
        except ValueError as error:
            raise faults([((key,), str(error))]) from None
    return tuple(found[at] for at in sorted(found))


def _groups(data: Node) -> tuple[tuple[str, ...], ...]:
    """One list alone needs no list around it."""
    groups = [data] if isinstance(data, list) and not any(isinstance(each, list) for each in data) else data
    if not isinstance(groups, list) or not all(isinstance(group, list) and len(group) > 1 for group in groups):
        raise ValueError("expected lists of two alternatives or more, as in [[Large, Small]]")
    return tuple(map(f.names, groups))


def _needs(data: Node) -> dict[str, tuple[str, ...]]:
    if not isinstance(data, dict):
        raise ValueError("expected each investment with those that it needs, as in {Extension: [Plant]}")
    return {name: f.names(needed) for name, needed in data.items()}


class Budget(StrictModel):
    """Chooses the set of investments with the greatest total NPV that fits."""

    limit: Annotated[tuple[GivenLimit, ...] | None, f.Read(_limits, _LIMIT)] = optional(
        "The most that the set may need in all, or its greatest net outflow in each period or year."
    )
    one_of: Annotated[tuple[tuple[str, ...], ...] | None, f.Read(_groups, {"type": "array"})] = optional(
        "Lists of alternatives. At most one of each list is chosen."
    )
    needs: Annotated[
        Mapping[str, tuple[str, ...]] | None, f.Read(_needs, {"type": "object", "additionalProperties": _NAMES})
    ] = optional("For an investment, those without which it is not chosen.")
    must: f.Names = optional("The investments that are chosen whatever their NPV.")

    @model_validator(mode="after")
    def _has_limit(self) -> Self:
        if self.limit is None:
            raise ValueError("the limit is missing; add one, as in limit: 600_000")
        return self

    def named(self) -> Iterator[tuple[Path, str]]:
        """Each investment that it names, with the place of the name."""
        for number, group in enumerate(self.one_of or ()):
            yield from (((*WHERE, "one_of", number, index), name) for index, name in enumerate(group))
        for name, needed in (self.needs or {}).items():
            yield (*WHERE, "needs", name, KEY), name
            yield from (((*WHERE, "needs", name, index), each) for index, each in enumerate(needed))
        yield from (((*WHERE, "must", index), name) for index, name in enumerate(self.must or ()))


def budget(data: Node) -> Budget:
    """The limit may stand alone."""
    is_limit = not isinstance(data, dict) or (data and all(key[:1].isdigit() for key in data))
    if not is_limit:
        return Budget.model_validate(data)
    return Budget.model_construct(limit=_limits(data))


def checks_on_choice(scenario: Scenario) -> Iterator[tuple[Check, str]]:
    """Find each check `{chosen: NAME}`, with the name."""
    for check in scenario.checks:
        if check.written.state and check.written.state.key == "chosen":
            yield check, check.written.state.investment
