"""The record by which a plugin adds a metric."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, get_args

from pydantic import BaseModel

from ror_eval.base.result import Result
from ror_eval.measure.context import Context

if TYPE_CHECKING:
    from ror_eval.measure.draws import Draws

Unit = Literal["rate", "money", "ratio", "years"]
Better = Literal["higher", "lower"]
Basis = Literal["year", "total", "period"]


@dataclass(frozen=True, kw_only=True)
class Metric:
    """One way to measure an investment."""

    id: str
    """The name in scenarios and reports. A published plugin writes `prefix.name`; no built-in id holds a dot."""
    title: str
    unit: Unit
    better: Better | None
    """With None, no investment is ranked by it."""
    compute: Callable[[Context], Result]
    description: str = ""
    """One line for `ror-eval metrics`. By default, the first line of `compute`'s docstring."""
    formula: str = ""
    """Shown by `ror-eval explain`, above whatever `compute` passes to `ctx.show`."""
    basis: Basis | None = "year"
    """A rate has a basis: whether it is per year, over the whole span, or per period."""
    group: str = "Other"
    """The heading under which long reports show it."""
    options: type[BaseModel] | None = None
    """The model of `options: {id: ...}`. Its instance arrives as `ctx.options`."""
    over_draws: "Callable[[Draws], object] | None" = None
    """This gives an array of its value in each draw of a simulation, with NaN where `compute` should be asked."""

    label: str = ""
    """A unit of its own, such as `t CO2`, which stands beside `unit="ratio"`."""
    places: int | None = None
    """The decimal places that reports show. By default two, or more for a small figure."""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[^\W\d][\w.-]*", self.id) or self.id == "all":
            raise ValueError(f"a metric's id is a word such as acme.calmar, not {self.id!r}")
        for name, choices in (("unit", Unit), ("better", Better), ("basis", Basis)):
            value = getattr(self, name)
            if value is None and name != "unit":
                continue
            if value not in get_args(choices):
                raise ValueError(f"{name} must be one of {', '.join(get_args(choices))}, not {value!r}")
        texts = (self.title, self.description, self.formula, self.group, self.label)
        if not all(isinstance(text, str) for text in texts):
            raise TypeError("title, description, formula, group and label must be text")
        if self.places is not None and (type(self.places) is not int or not 0 <= self.places <= 20):
            raise ValueError(f"places must be a whole number from 0 to 20, not {self.places!r}")
        if not callable(self.compute):
            raise TypeError("compute must be a function of the context")
        if self.options is not None and not (isinstance(self.options, type) and hasattr(self.options, "model_fields")):
            raise TypeError("options must be a pydantic model class")
        if not self.description:
            docstring = self.compute.__doc__ or self.title
            first_line = docstring.strip().partition("\n")[0]
            object.__setattr__(self, "description", first_line)
