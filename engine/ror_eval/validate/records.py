"""A scenario once it is validated. Every case is built from this, and nothing in it changes."""

from collections.abc import Callable, Collection, Mapping, Sequence
from datetime import date
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.base.document import Path, Where
from ror_eval.base.plugins import Catalog
from ror_eval.base.steps import Memo
from ror_eval.validate import models
from ror_eval.validate.check_bounds import Check
from ror_eval.validate.fields import Computed
from ror_eval.validate.models import Window
from ror_eval.validate.overrides import AssumptionOverrides, GivenReference
from ror_eval.validate.references import Exchange

if TYPE_CHECKING:
    from ror_eval.formula.function import Function
    from ror_eval.validate.definitions import Definitions
    from ror_eval.validate.outputs import GivenOutput


class GivenInvestment(NamedTuple):
    """One investment as it was written, once it is validated."""

    name: str
    path: Path
    """The parts of a split file share their parent's."""
    written: models.WrittenInvestment
    overrides: AssumptionOverrides
    """The investment's own assumptions, over the scenario's."""
    currencies: Sequence[tuple[str, Where]]
    """The currencies that its amounts were typed in."""
    definitions: "Definitions"
    """The investment's inputs and lines, over the scenario's."""
    has_formulas: bool
    notes: tuple[str, ...] = ()
    parts: tuple[str, ...] = ()
    """The investments that a sum adds up."""
    outputs: Mapping[str, Computed] = MappingProxyType({})
    """The formulas of the investment's outputs, over the scenario's."""

    @property
    def is_pooled(self) -> bool:
        """Say whether its history is made from its parts'. The total of a ledger's holdings has the ledger's."""
        return bool(self.parts) and self.written.flows is None


class Changes(NamedTuple):
    """How a case differs from the base case."""

    overrides: AssumptionOverrides = AssumptionOverrides()
    inflows: Exact = ZERO
    outflows: Exact = ZERO
    final: Exact = ZERO
    only: tuple[str, ...] | None = None
    inputs: "Definitions" = MappingProxyType({})
    values: Mapping[Path, Exact | Exception] = MappingProxyType({})
    """New values for inputs, by where each is defined. An investment that overrides one keeps its own."""
    drawn: Mapping[str, Mapping[Path, Exact | Exception]] = MappingProxyType({})
    """The `values` of each investment in one draw, whether or not it is inside `only`."""
    default_as_of: date | None = None
    """This date stands in place of the earliest one."""
    memo: Memo | None = None
    """A case that is built with one may not show which inputs and lines it uses."""

    def definitions_of(self, investment: "GivenInvestment | Scenario") -> "Definitions":
        """Return the investment's inputs and lines, under these changes.

        A new value is the scenario's, unless it is `only` for some investments or is worked out from the old one.
        """
        definitions = investment.definitions
        new_inputs = {}
        for name, definition in self.inputs.items():
            if name in definitions and not definitions[name].is_line:
                new_inputs[name] = definition
        if not new_inputs:
            return definitions
        from ror_eval.validate.definitions import key_to_set, overridden, uses_own_name

        by_key = {}
        for name, definition in new_inputs.items():
            is_for_scenario = self.only is None and not uses_own_name(definition)
            key = key_to_set(definitions, name) if is_for_scenario else name
            by_key[key] = definition
        return overridden(definitions, by_key)

    def for_investment(self, name: str) -> "Changes":
        """Return the changes that bear on one investment, with any values that were drawn for it."""
        changes = self
        if self.only is not None and name not in self.only:
            changes = NO_CHANGES
        if name in self.drawn:
            return changes._replace(values=self.drawn[name])
        return changes


NO_CHANGES = Changes()


class InPlan(NamedTuple):
    """What a file is told of the plan that it is a part of. With the defaults, it stands alone."""

    investments: Collection[str] = ()
    """For the plan's own file, the investments that its proposals bring."""
    inputs: Collection[str] = ()
    lines: Collection[str] = ()
    """For the plan's own file, the inputs and lines of its proposals."""
    name_of: Callable[[str], str] | None = None
    """For a proposal, this gives the name that the plan has for each of its investments."""


class Scenario(NamedTuple):
    """A validated scenario. It holds only the parts that are sound."""

    written: models.WrittenScenario
    overrides: AssumptionOverrides
    references: tuple[GivenReference, ...]
    """All the references, whether or not an investment uses them."""
    investments: tuple[GivenInvestment, ...]
    what_ifs: Mapping[str, Changes]
    checks: tuple[Check, ...]
    exchange: Exchange
    window: Window
    groups: Mapping[str, tuple[str, ...]] | None = MappingProxyType({})
    """The parts of each investment that was split. None if a file that holds several could not be read."""
    functions: "Catalog[Function]" = Catalog({})
    """None are loaded unless it has a model."""
    load_functions: "Callable[[], Catalog[Function]]" = lambda: Catalog({})
    """This gives them in any case."""
    outputs: "Mapping[str, GivenOutput]" = MappingProxyType({})
    definitions: "Definitions" = MappingProxyType({})
    """The inputs and lines of the top level."""
    in_plan: InPlan = InPlan()

    def investments_needed_for(self, name: str) -> tuple[GivenInvestment, ...]:
        """List the investments that its results rest on: the baseline, all that it is the sum of, and then itself."""
        needed = [investment for investment in self.investments if investment.name == name]
        for investment in needed:  # The list grows, so the parts of parts are reached too.
            if investment.parts:
                needed += [part for part in self.investments if part.name in investment.parts]
        baseline = self.written.baseline
        if baseline and all(investment.name != baseline for investment in needed):
            needed += [investment for investment in self.investments if investment.name == baseline]
        return tuple(reversed(needed))
