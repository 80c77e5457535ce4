"""Series: a list of numbers, a mapping from time to number, rows, or a data file."""

from collections.abc import Callable, Collection
from typing import Annotated, Self, TypeAlias, TypeVar

from pydantic import ValidationError, model_validator

from ror_eval import limits
from ror_eval.base.document import KEY, Node, Path
from ror_eval.base.numerals import bare_numbers
from ror_eval.base.series import ROW_KINDS, VALUE_KINDS
from ror_eval.base.times import When, iso_dates
from ror_eval.validate import fields
from ror_eval.validate.base import StrictModel, faults, keys_of, optional, translated
from ror_eval.validate.computed import AmountsByTime, Formula
from ror_eval.validate.fields import AssumedRate, Computed, Income, Name, Read, Signed, Size, Step, Text, Time
from ror_eval.validate.named_file import NamedFile

T = TypeVar("T")


class FlowRow(StrictModel):
    """Money that moves at one time, or at regular times."""

    at: Time = optional("When: a date, or a number of periods.")
    invest: Size = optional("Paid into the investment.")
    withdraw: Size = optional("Taken out of the investment.")
    amount: Signed = optional("Signed: negative is invest, positive is withdraw.")
    income: Income = optional("Rent, dividends or coupons received.")
    expense: Size = optional("A running cost, paid from the pocket.")
    fee: Size = optional("A fee, paid from the pocket.")
    tax: Size = optional("A tax, paid from the pocket.")
    debt: Signed = optional("Signed: positive when drawn, and negative when interest or principal is paid.")
    start: Time = optional("The first time of a recurring row.", alias="from")
    to: Time = optional("The last time of a recurring row, inclusive.")
    every: Step = optional("A number of periods, or a period's name. One period by default.")
    growth: AssumedRate = optional("Applied on each anniversary of from.")
    name: Name = optional("Labels the row in tables.")
    note: Text = optional("For the reader of the file.")

    @model_validator(mode="after")
    def _require_complete(self) -> Self:
        if not self.amounts:
            raise ValueError(f"this row moves no money; add one of {', '.join(ROW_KINDS)}")
        if self.at is not None and self.model_fields_set & {"start", "to", "every", "growth"}:
            raise ValueError("a row has either at, or from and to with every and growth; remove one")
        if self.at is None and (self.start is None or self.to is None):
            raise ValueError("this row needs a time: at, or both from and to")
        return self

    @property
    def amounts(self) -> dict[str, Computed]:
        """The row's amounts, by kind."""
        return _amounts_by_kind(self, ROW_KINDS)


class ValuationRow(StrictModel):
    """What the investment was worth."""

    at: Time = optional("When: a date, or a number of periods.")
    value: Signed = optional("After that time's flows.")
    value_before: Signed = optional("Before that time's invest and withdraw.")
    name: Name = optional("Labels the row in tables.")
    note: Text = optional("For the reader of the file.")

    @model_validator(mode="after")
    def _require_complete(self) -> Self:
        if self.at is None:
            raise ValueError("this row needs a time; add at")
        if self.value is None and self.value_before is None:
            raise ValueError("this row needs value, value_before or both")
        return self

    @property
    def amounts(self) -> dict[str, Computed]:
        """The row's amounts, by kind."""
        return _amounts_by_kind(self, VALUE_KINDS)


def _amounts_by_kind(row: StrictModel, kinds: tuple[str, ...]) -> dict[str, Computed]:
    return {kind: getattr(row, kind) for kind in kinds if kind in row.model_fields_set}


GivenSeries: TypeAlias = AmountsByTime | tuple[FlowRow, ...] | tuple[ValuationRow, ...] | NamedFile


def series_reader(number: Callable[[Node], Computed], row: type[StrictModel] | None = None) -> Callable[[Node], object]:
    """Make the reader of a series whose numbers `number` reads. With a `row` model, it takes a list of rows too."""

    def read_numbers(
        items: Collection[Node], path_at: Callable[[int], Path], errors: list[tuple[Path, str]]
    ) -> list[Computed]:
        if number is fields.computed_number:
            bare = bare_numbers(items)
            if bare:
                return [*bare]
        return _read_each(number, items, path_at, errors)

    def read(data: Node) -> object:
        if not isinstance(data, list | dict) or not data:
            raise ValueError("expected a list like [1, 2], a mapping like {2024-01-31: 1}, or {file: data.csv}")
        errors: list[tuple[Path, str]] = []
        series: object
        if isinstance(data, dict):
            file = _read_named_file(data)
            if file:
                return file
            if row and ("at" in data or "from" in data):
                raise ValueError("rows go in a list; put [ ] around this one, or - before it")
            keys = list(data)
            times = _read_times(keys, errors)
            numbers = read_numbers(data.values(), lambda index: (keys[index],), errors)
            series = AmountsByTime(keys, times, numbers)
        elif row and any(isinstance(item, dict) for item in data):
            series = tuple(_read_each(row.model_validate, data, lambda index: (index,), errors))
        else:
            numbers = read_numbers(data, lambda index: (index,), errors)
            series = AmountsByTime(list(range(len(data))), None, numbers)
        if errors:
            raise faults(errors)
        return series

    return read


def _read_times(keys: list[str], errors: list[tuple[Path, str]]) -> list[When | Formula]:
    days = iso_dates(keys)
    if days:
        return [*days]
    return _read_each(fields.computed_time, keys, lambda index: (keys[index], KEY), errors)


def _series_field(number: Callable[[Node], Computed], row: type[StrictModel] | None = None) -> Read:
    return Read(series_reader(number, row), {"x-series": row.__name__ if row else None})


def _read_each(
    read: Callable[[Node], T], items: Collection[Node], path_at: Callable[[int], Path], errors: list[tuple[Path, str]]
) -> list[T]:
    """Read every item. If any cannot be read, add the faults to `errors` and return an empty list."""
    try:
        return list(map(read, items))
    except ValueError:
        pass
    for index, item in enumerate(items):
        if len(errors) > limits.ERRORS:
            break
        try:
            read(item)
        except ValidationError as error:
            errors += [(path_at(index) + inner, message) for inner, message in translated(error, StrictModel)]
        except ValueError as error:
            errors.append((path_at(index), str(error)))
    return []


def _read_named_file(data: dict[str, Node]) -> NamedFile | None:
    """Read a mapping that names a data file. Return None for any other mapping."""
    if all(key[:1].isdigit() for key in data):
        return None
    from ror_eval.validate.data_file import DataFile

    if "file" in data:
        return DataFile.model_validate(data).named()
    if not data.keys().isdisjoint((*keys_of(DataFile), "path")):
        raise ValueError("a data file is given as {file: data.csv}; add file")
    return None


Flows = Annotated[
    AmountsByTime | tuple[FlowRow, ...] | NamedFile | None, _series_field(fields.computed_number, FlowRow)
]
Valuations = Annotated[
    AmountsByTime | tuple[ValuationRow, ...] | NamedFile | None, _series_field(fields.computed_number, ValuationRow)
]
Rates = Annotated[AmountsByTime | NamedFile | None, _series_field(fields.computed_rate)]
Yields = Annotated[AmountsByTime | NamedFile | None, _series_field(fields.computed_yield)]
Levels = Annotated[AmountsByTime | NamedFile | None, _series_field(fields.computed_number)]


class ReferenceSeries(StrictModel):
    """A benchmark, inflation or the risk-free rate, as it changed over time."""

    returns: Rates = optional("The return of each period.")
    levels: Levels = optional("Prices or index levels.")
    yields: Yields = optional("Yearly rates that each hold from their time until the next.")
    currency: fields.Currency = optional("That of its prices or returns. The one that its file shows by default.")

    @model_validator(mode="after")
    def _one_series(self) -> Self:
        if len(self.model_fields_set - {"currency"}) != 1:
            raise ValueError("give exactly one of returns, levels and yields")
        return self

    @property
    def kind(self) -> str:
        (kind,) = self.model_fields_set - {"currency"}
        return kind

    @property
    def series(self) -> AmountsByTime | NamedFile:
        series = self.returns or self.levels or self.yields
        assert series is not None
        return series


def _require_no_spread(data: Node) -> None:
    if isinstance(data, dict) and not data.keys().isdisjoint(("value", "low", "high", "sd", "p10", "p90", "outcomes")):
        cure = "move these keys to an input, such as wacc, and write that input's name here"
        raise ValueError(f"only an input has a range or a spread; {cure}")


def reference(data: Node) -> Computed | ReferenceSeries:
    """Read a benchmark, inflation or the risk-free rate: one rate, or a series."""
    _require_no_spread(data)
    if _is_bare_series(data):
        raise ValueError("say what the series holds: put it under returns, levels or yields, as in {levels: ...}")
    if isinstance(data, dict):
        return ReferenceSeries.model_validate(data)
    return fields.computed_assumed_rate(data)


def _is_bare_series(data: Node) -> bool:
    """Say whether this is a list, a data file or a mapping of times, with no key around it."""
    if not isinstance(data, dict):
        return isinstance(data, list)
    first_key = next(iter(data), "")
    return "file" in data or first_key[:1].isdigit()


def _read_discount_rate(data: Node) -> Computed | ReferenceSeries:
    _require_no_spread(data)
    if isinstance(data, list | dict) and list(data) != ["yields"]:
        raise ValueError("write one rate, or rates that change over time as in {yields: {0: 3.5%, 30: 3%}}")
    return reference(data)


Reference = Annotated[Computed | ReferenceSeries | None, Read(reference, {"x-model": "Reference"})]
DiscountRate = Annotated[Computed | ReferenceSeries | None, Read(_read_discount_rate, {"x-model": "DiscountRate"})]
