"""`window`: the span over which dated histories are measured."""

from datetime import date
from typing import Annotated, NamedTuple, Self

from pydantic import model_validator

from ror_eval.base.document import Node
from ror_eval.validate import fields as f
from ror_eval.validate.base import StrictModel, optional


class Window(NamedTuple):
    """An edge that is None is the history's own, or under `common` the one that all share."""

    start: date | None = None
    end: date | None = None
    common: bool = False

    def over(self, lower: "Window") -> "Window":
        return Window(self.start or lower.start, self.end or lower.end, self.common or lower.common)


class Span(StrictModel):
    """The dates between which dated histories are measured."""

    start: f.Day = optional("The valuation at this date is the opening value.", alias="from")
    to: f.Day = optional("The valuation at this date is the closing value.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.start and not self.to:
            raise ValueError("give from, to or both")
        if self.start and self.to and self.to <= self.start:
            raise ValueError(f"to ({self.to}) must be after from ({self.start}); a year or a month means its last day")
        return self


def _window(data: Node) -> Window:
    if data == "common":
        return Window(common=True)
    if not isinstance(data, dict):
        raise ValueError("write common, or dates as in {from: 2020-12-31, to: 2023-12-31}")
    span = Span.model_validate(data)
    return Window(span.start, span.to)


WindowField = Annotated[Window | None, f.Read(_window, {"x-model": "Window"})]
