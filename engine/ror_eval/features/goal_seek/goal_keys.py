"""A goal, as it is written."""

from typing import Self

from pydantic import model_validator

from ror_eval.validate import fields as f
from ror_eval.validate.base import StrictModel, optional


class Goal(StrictModel):
    """Finds the nearest value of an input at which a metric equals its target."""

    input: f.Name = optional("The input to move, or discount_rate.")
    metric: f.MetricId = optional("The metric or the output. The deciding one by default.")
    equals: f.Literal = optional("The target.")
    investment: f.Name = optional("The one investment to solve for. Each by default.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.input is None or self.equals is None:
            raise ValueError("a goal needs input and equals, as in {input: price, metric: irr, equals: 12%}")
        return self
