"""A table, as it is written."""

from typing import Annotated, NamedTuple, Self

from pydantic import model_validator

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Node
from ror_eval.validate import fields as f
from ror_eval.validate.base import StrictModel, optional

_SIDE = {"type": "object", "maxProperties": 1, "additionalProperties": {"type": "array", "items": f.NUMBER_SCHEMA}}


class GivenSide(NamedTuple):
    input: str
    values: tuple[Exact, ...]
    has_percent: bool


def _side(data: Node) -> GivenSide:
    if not isinstance(data, dict) or len(data) != 1 or not isinstance(values := next(iter(data.values())), list):
        raise ValueError("expected one input with its values, as in {price: [32, 36, 40]}")
    if not 0 < len(values) <= limits.TABLE_VALUES:
        raise ValueError(f"give from 1 to the limit of {limits.TABLE_VALUES} values")
    read = f.assumed_rate if "discount_rate" in data else f.ratio
    return GivenSide(min(data), tuple(map(read, values)), any(str(each).endswith("%") for each in values))


class DataTable(StrictModel):
    """A metric for each value of one input, or for each pair of values of two."""

    rows: Annotated[GivenSide | None, f.Read(_side, _SIDE)] = optional("An input or discount_rate, with its values.")
    columns: Annotated[GivenSide | None, f.Read(_side, _SIDE)] = optional("A second one, with its values.")
    metric: f.MetricId = optional("The metric or the output. The deciding one by default.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.rows is None:
            raise ValueError("a table needs rows, as in {rows: {price: [32, 36, 40]}}")
        if self.columns and self.columns.input == self.rows.input:
            raise ValueError("the rows and the columns are of one input; name another, or remove columns")
        return self
