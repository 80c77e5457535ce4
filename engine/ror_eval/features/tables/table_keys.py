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
    """The rows or the columns of a table: one input, and the values that it takes."""

    input: str
    values: tuple[Exact, ...]
    has_percent: bool


def _read_side(data: Node) -> GivenSide:
    expected = "expected one input with its values, as in {price: [32, 36, 40]}"
    if not isinstance(data, dict) or len(data) != 1:
        raise ValueError(expected)
    (values,) = data.values()
    if not isinstance(values, list):
        raise ValueError(expected)
    if not 0 < len(values) <= limits.TABLE_VALUES:
        raise ValueError(f"give from 1 to the limit of {limits.TABLE_VALUES} values")
    read = f.assumed_rate if "discount_rate" in data else f.ratio
    (name,) = data
    has_percent = any(str(value).endswith("%") for value in values)
    return GivenSide(name, tuple(map(read, values)), has_percent)


class DataTable(StrictModel):
    """A metric for each value of one input, or for each pair of values of two."""

    rows: Annotated[GivenSide | None, f.Read(_read_side, _SIDE)] = optional(
        "An input or discount_rate, with its values."
    )
    columns: Annotated[GivenSide | None, f.Read(_read_side, _SIDE)] = optional("A second one, with its values.")
    metric: f.MetricId = optional("The metric or the output. The deciding one by default.")

    @model_validator(mode="after")
    def _check_sides(self) -> Self:
        if self.rows is None:
            raise ValueError("a table needs rows, as in {rows: {price: [32, 36, 40]}}")
        if self.columns and self.columns.input == self.rows.input:
            raise ValueError("the rows and the columns are of one input; name another, or remove columns")
        return self
