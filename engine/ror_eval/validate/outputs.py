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
        if self.written.unit in _UNITS:
            return ""
        return self.written.unit or ""

    @property
    def better(self) -> str | None:
        return self.written.better

    @property
    def description(self) -> str:
        return self.written.note or ""


class Outputs:
    """The outputs of a scenario and of its investments.

    All of them are validated first, since checks and `rank_by` may name any.
    """

    def __init__(self, problems: Problems) -> None:
        self._problems = problems
        self.declared: dict[str, GivenOutput] = {}
        self.values: dict[Path, dict[str, f.Computed]] = {}
        """The formulas that the scenario or an investment gives, by its path."""
        self.formulas: list[Formula] = []

    def add(self, given: Mapping[str, Node], holder: Path) -> None:
        """Validate and declare the outputs of the scenario, or of the investment, at the path `holder`."""
        if len(given) > limits.DEFINITIONS:
            self._problems.refuse((*holder, "outputs"), f"these pass the limit of {limits.DEFINITIONS:,}")
            return
        for name, data in given.items():
            path = (*holder, "outputs", name)
            if not name.isidentifier() or name in (TIME, ALL):
                cure = "start with a letter, use only letters, digits and _, and put other words under title"
                self._problems.refuse((*path, KEY), f"{quoted(name)} cannot name an output; {cure}")
            elif name in RESERVED["metric"]:
                self._problems.refuse((*path, KEY), f"{name} is a metric already; choose another name")
            elif isinstance(data, dict):
                output = validated(Output, data, path, self._problems)
                self._declare(name, path, output, value_path=(*path, "value"))
            else:
                output = validated(Output, {"value": data}, path, self._problems, implied="value")
                self._declare(name, path, output, value_path=path)

    def _declare(self, name: str, path: Path, output: Output | None, value_path: Path) -> None:
        """Record an output, and refuse a title, unit or direction that differs from an earlier one.

        A faulty output is declared too, so that its name is not refused again wherever it is used.
        """
        first = self.declared.setdefault(name, GivenOutput(path, output or Output.model_construct(), frozenset()))
        if output is None or output.value is None:
            return
        holder = path[:-2]
        self.values.setdefault(holder, {})[name] = output.value
        formulas = list(placed_formulas(output.value, value_path))
        self.formulas += formulas
        settings = {key: getattr(output, key) for key in _SHARED_KEYS if getattr(output, key)}
        for key, setting in settings.items():
            earlier = getattr(first.written, key)
            if earlier is not None and earlier != setting:
                self._problems.refuse((*path, key), f"{name} has the {key} {earlier} elsewhere; use one")
        names = first.names.union(*(formula.parsed.names for formula in formulas))
        self.declared[name] = GivenOutput(first.path, first.written.model_copy(update=settings), names)

    def in_force(self, investment: Path) -> dict[str, f.Computed]:
        """Return the formula of each output for the investment at this path. Its own override the scenario's."""
        return self.values.get((), {}) | self.values.get(investment, {})
