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
    """One limit of a budget."""

    at: int | None
    """A period or a calendar year. None for the one limit on all that the investments need."""
    amount: f.Computed


def _not_negative(data: object) -> Exact:
    amount = f.number(data)
    if amount < 0:
        raise ValueError(f"a limit is the most that may be spent, so it cannot be negative, and {data} is")
    return amount


_read_amount = or_formula(_not_negative, Bounds("a limit cannot be negative", least=0))


def _read_limits(data: Node) -> tuple[GivenLimit, ...]:
    """Read one amount, or an amount for each period."""
    if isinstance(data, list):
        raise ValueError("write one amount, or name each period, as in {0: 600_000, 1: 250_000}")
    if not isinstance(data, dict):
        return (GivenLimit(None, _read_amount(data)),)
    if not 0 < len(data) <= limits.BUDGET_PERIODS:
        raise ValueError(f"name from 1 to the limit of {limits.BUDGET_PERIODS} periods")
    by_period: dict[int, GivenLimit] = {}
    for key, amount in data.items():
        if not (key.isascii() and key.isdigit() and len(key) < 7) or int(key) in by_period:
            cure = "write each period once, as a whole number from 0, or as a year such as 2027"
            raise faults([((key, KEY), f"{quoted(key)} cannot name a period here; {cure}")])
        try:
            by_period[int(key)] = GivenLimit(int(key), _read_amount(amount))
        except ValueError as error:
            raise faults([((key,), str(error))]) from None
    return tuple(by_period[at] for at in sorted(by_period))


def _read_groups(data: Node) -> tuple[tuple[str, ...], ...]:
    """Read the lists of alternatives. One list alone needs no list around it."""
    groups = data
    if isinstance(data, list) and not any(isinstance(item, list) for item in data):
        groups = [data]
    if not isinstance(groups, list) or not all(isinstance(group, list) and len(group) > 1 for group in groups):
        raise ValueError("expected lists of two alternatives or more, as in [[Large, Small]]")
    return tuple(map(f.names, groups))


def _read_needs(data: Node) -> dict[str, tuple[str, ...]]:
    if not isinstance(data, dict):
        raise ValueError("expected each investment with those that it needs, as in {Extension: [Plant]}")
    return {name: f.names(needed) for name, needed in data.items()}


class Budget(StrictModel):
    """Chooses the set of investments with the greatest total NPV that fits."""

    limit: Annotated[tuple[GivenLimit, ...] | None, f.Read(_read_limits, _LIMIT)] = optional(
        "The most that the set may need in all, or its greatest net outflow in each period or year."
    )
    one_of: Annotated[tuple[tuple[str, ...], ...] | None, f.Read(_read_groups, {"type": "array"})] = optional(
        "Lists of alternatives. At most one of each list is chosen."
    )
    needs: Annotated[
        Mapping[str, tuple[str, ...]] | None, f.Read(_read_needs, {"type": "object", "additionalProperties": _NAMES})
    ] = optional("For an investment, those without which it is not chosen.")
    must: f.Names = optional("The investments that are chosen whatever their NPV.")

    @model_validator(mode="after")
    def _require_limit(self) -> Self:
        if self.limit is None:
            raise ValueError("the limit is missing; add one, as in limit: 600_000")
        return self

    def named(self) -> Iterator[tuple[Path, str]]:
        """Yield each investment that the budget names, with the place of the name."""
        for number, group in enumerate(self.one_of or ()):
            for index, name in enumerate(group):
                yield (*WHERE, "one_of", number, index), name
        for name, needed in (self.needs or {}).items():
            yield (*WHERE, "needs", name, KEY), name
            for index, needed_name in enumerate(needed):
                yield (*WHERE, "needs", name, index), needed_name
        for index, name in enumerate(self.must or ()):
            yield (*WHERE, "must", index), name


def budget(data: Node) -> Budget:
    """Read a budget. Its limit may stand alone."""
    is_limit = not isinstance(data, dict) or (data and all(key[:1].isdigit() for key in data))
    if not is_limit:
        return Budget.model_validate(data)
    return Budget.model_construct(limit=_read_limits(data))


def checks_on_choice(scenario: Scenario) -> Iterator[tuple[Check, str]]:
    """Find each check `{chosen: NAME}`, with the name."""
    for check in scenario.checks:
        if check.written.state and check.written.state.key == "chosen":
            yield check, check.written.state.investment
