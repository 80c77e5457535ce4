"""`outputs`: metrics that are written as formulas, for the scenario or for one investment."""

from collections.abc import Mapping
from typing import Annotated, NamedTuple, Self

from pydantic import model_validator

from ror_eval import limits
from ror_eval.base.document import KEY, Node, Path
from ror_eval.base.faults import Problems
from ror_eval.base.plugins import RESERVED
from ror_eval.base.problems import quoted
from ror_eval.formula.tree import TIME
from ror_eval.validate import fields as f
from ror_eval.validate.base import StrictModel, optional, validated
from ror_eval.validate.computed import Formula, placed_formulas
from ror_eval.validate.metric_options import ALL

_UNITS = {"%": "rate", "money": "money", "years": "years"}
_SHARED_KEYS = ("title", "unit", "better")


class Output(StrictModel):
    """A metric that is written as a formula, in its long form."""

    value: f.Ratio = optional("A formula with no t. It may name inputs, metrics and other outputs.")
    title: f.Name = optional("What reports call it. Its name by default.")
    unit: f.Name = optional("%, money, years, or any other text, such as USD/MWh.")
    better: Annotated[str | None, f.choice(("higher", "lower"), "higher or lower")] = optional(
        "Which way is better. Without it there is no rank."
    )
    note: f.Text = optional("For the reader, and shown by explain.")

    @model_validator(mode="after")
    def _has_value(self) -> Self:
        if self.value is None:
            raise ValueError("the formula is missing; add value")
        return self


class GivenOutput(NamedTuple):
    """What one output is called and counted in. Each investment may have a formula of its own for it."""

    path: Path
    written: Output
    names: frozenset[str]
    """The names in any of its formulas."""
    options: None = None

    @property
    def unit(self) -> str:
        return _UNITS.get(self.written.unit or "", "ratio")

    @property
    def label(self) -> str:
        return "" if self.written.unit in _UNITS else self.written.unit or ""

    @property
    def better(self) -> str | None:
        return self.written.better

    @property
    def description(self) -> str:
        return self.written.note or ""


class Outputs:
    """All the outputs of a scenario are validated first, since checks and `rank_by` may name any of them."""

    def __init__(self, problems: Problems) -> None:
        self._problems = problems
        self.declared: dict[str, GivenOutput] = {}
        self.values: dict[Path, dict[str, f.Computed]] = {}
        """The formulas that the scenario or an investment gives, by its path."""
        self.formulas: list[Formula] = []

    def add(self, given: Mapping[str, Node], holder: Path) -> None:
        if len(given) > limits.DEFINITIONS:
            self._problems.refuse((*holder, "outputs"), f"these pass the limit of {limits.DEFINITIONS:,}")
            return
        for name, data in given.items():
            path, is_long = (*holder, "outputs", name), isinstance(data, dict)
            if not name.isidentifier() or name in (TIME, ALL):
                cure = "start with a letter, use only letters, digits and _, and put other words under title"
                self._problems.refuse((*path, KEY), f"{quoted(name)} cannot name an output; {cure}")
            elif name in RESERVED["metric"]:
                self._problems.refuse((*path, KEY), f"{name} is a metric already; choose another name")
            else:
                long_form = data if is_long else {"value": data}
                output = validated(Output, long_form, path, self._problems, None if is_long else "value")
                self._declare(name, path, output, (*path, "value") if is_long else path)

    def _declare(self, name: str, path: Path, output: Output | None, value_path: Path) -> None:
        """A faulty output is declared too, so that its name is not refused again wherever it is used."""
        first = self.declared.setdefault(name, GivenOutput(path, output or Output.model_construct(), frozenset()))
        if output is None or output.value is None:
            return
        self.values.setdefault(path[:-2], {})[name] = output.value
        formulas = list(placed_formulas(output.value, value_path))
        self.formulas += formulas
        said = {key: getattr(output, key) for key in _SHARED_KEYS if getattr(output, key)}
        for key in (key for key in said if getattr(first.written, key) not in (None, said[key])):
            self._problems.refuse(
                (*path, key), f"{name} has the {key} {getattr(first.written, key)} elsewhere; use one"
            )
        names = first.names.union(*(formula.parsed.names for formula in formulas))
        self.declared[name] = GivenOutput(first.path, first.written.model_copy(update=said), names)

    def in_force(self, investment: Path) -> dict[str, f.Computed]:
        return self.values.get((), {}) | self.values.get(investment, {})
