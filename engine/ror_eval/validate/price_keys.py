"""`prices` and `price_factors`: where the prices of what a ledger holds are found."""

from collections.abc import Mapping
from datetime import date
from types import MappingProxyType
from typing import Annotated, NamedTuple, Self

from pydantic import ValidationError, model_validator

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import KEY, Node, Path
from ror_eval.base.numerals import written
from ror_eval.base.problems import quoted
from ror_eval.validate import fields
from ror_eval.validate.base import StrictModel, faults, keys_of, optional, translated
from ror_eval.validate.data_file import HowToFind, one_or_each

TRADES = "trades"
ANY_SECURITY = "*"
_FORMS = "write {file: prices.csv}, {folder: prices}, {ACME: {2024-12-31: 61.5}} or trades"


def _currencies(data: Node) -> dict[str, str]:
    given = data if isinstance(data, dict) else {ANY_SECURITY: data}
    return {name: fields.currency(each) for name, each in given.items()}


class PriceFiles(HowToFind):
    """A file of prices, or a folder with a download for each security."""

    file: fields.Name = optional("A file with a column for each security, or rows of date, security and price.")
    folder: fields.Name = optional("A folder with a file for each security, named by its symbol, ISIN or name.")
    currency: Annotated[dict[str, str] | None, fields.Read(_currencies, one_or_each({"type": "string"}))] = optional(
        "That of the prices, where the file does not show it: for all securities, or for each."
    )

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if bool(self.file) == bool(self.folder):
            raise ValueError("give either file or folder")
        if isinstance(self.column, tuple):
            raise ValueError("name one column; a file with a column for each security needs no list of them")
        return self


class TypedPrices(NamedTuple):
    prices: list[tuple[str, date, Exact]]
    """Each has its key as it was written, its date and its price."""
    currency: Mapping[str, str]


class PriceSource(NamedTuple):
    """With neither field, the prices are those of the trades."""

    files: PriceFiles | None = None
    by_security: Mapping[str, PriceFiles | TypedPrices] = MappingProxyType({})


def price_source(data: Node) -> PriceSource:
    if data == TRADES:
        return PriceSource()
    if not isinstance(data, dict | list) or not data:
        raise ValueError(_FORMS)
    if isinstance(data, list) or (not any(isinstance(each, dict) for each in data.values()) and _has_times(data)):
        raise ValueError(f"these prices name no security; if they are a history, write valuations, and else {_FORMS}")
    if not data.keys().isdisjoint(("path", *keys_of(PriceFiles))):
        return PriceSource(PriceFiles.model_validate(data))
    by_security, found = {}, list[tuple[Path, str]]()
    for name, given in data.items():
        try:
            by_security[name] = _of_one_security(given)
        except ValidationError as error:
            found += [((name, *path), message) for path, message in translated(error, StrictModel)]
        except ValueError as error:
            found.append(((name,), str(error)))
    if found:
        raise faults(found)
    return PriceSource(by_security=by_security)


def _has_times(data: Mapping[str, Node]) -> bool:
    return any(key[:1].isdigit() for key in data)


def _of_one_security(data: Node) -> PriceFiles | TypedPrices:
    if not isinstance(data, dict) or not data or "folder" in data:
        raise ValueError("write a price for each date, as in {2024-12-31: 61.5}, or {file: prices.csv}")
    if not _has_times(data):
        return PriceFiles.model_validate(data)
    currencies = {fields.currency(data["currency"])} if "currency" in data else set()
    prices, found = [], list[tuple[Path, str]]()
    for key in (key for key in data if key != "currency"):
        where: Path = (key, KEY)
        try:
            day = fields.day(key)
            where = (key,)
            prices.append((key, day, fields.number(data[key])))
            currencies |= {parts.currency} if (parts := written(str(data[key]))) and parts.currency else set()
        except ValueError as error:
            found.append((where, str(error)))
    if found:
        raise faults(found)
    if len(currencies) > 1:
        raise ValueError(f"these are in {' and '.join(map(quoted, sorted(currencies)))}; write them in one currency")
    return TypedPrices(prices, {ANY_SECURITY: min(currencies)} if currencies else {})


def price_factors(data: Node) -> dict[str, Exact]:
    if not isinstance(data, dict):
        raise ValueError("expected a mapping like {ACME: 4}")
    factors, found = {}, list[tuple[Path, str]]()
    for name, given in data.items():
        try:
            factors[name] = fields.positive(given)
        except ValueError as error:
            found.append(((name,), str(error)))
    if found:
        raise faults(found)
    return factors
