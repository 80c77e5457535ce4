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


def _read_currencies(data: Node) -> dict[str, str]:
    if not isinstance(data, dict):
        return {ANY_SECURITY: fields.currency(data)}
    return {security: fields.currency(currency) for security, currency in data.items()}


class PriceFiles(HowToFind):
    """A file of prices, or a folder with a download for each security."""

    file: fields.Name = optional("A file with a column for each security, or rows of date, security and price.")
    folder: fields.Name = optional("A folder with a file for each security, named by its symbol, ISIN or name.")
    currency: Annotated[dict[str, str] | None, fields.Read(_read_currencies, one_or_each({"type": "string"}))] = (
        optional("That of the prices, where the file does not show it: for all securities, or for each.")
    )

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if bool(self.file) == bool(self.folder):
            raise ValueError("give either file or folder")
        if isinstance(self.column, tuple):
            raise ValueError("name one column; a file with a column for each security needs no list of them")
        return self


class TypedPrices(NamedTuple):
    """The prices of one security, typed into the scenario."""

    prices: list[tuple[str, date, Exact]]
    """Each has its key as it was written, its date and its price."""
    currency: Mapping[str, str]


class PriceSource(NamedTuple):
    """Where prices come from. With neither field, the prices are those of the trades."""

    files: PriceFiles | None = None
    by_security: Mapping[str, PriceFiles | TypedPrices] = MappingProxyType({})


def price_source(data: Node) -> PriceSource:
    """Read the value of `prices`."""
    if data == TRADES:
        return PriceSource()
    if not isinstance(data, dict | list) or not data:
        raise ValueError(_FORMS)
    if isinstance(data, list) or (not any(isinstance(value, dict) for value in data.values()) and _has_times(data)):
        raise ValueError(f"these prices name no security; if they are a history, write valuations, and else {_FORMS}")
    if not data.keys().isdisjoint(("path", *keys_of(PriceFiles))):
        return PriceSource(PriceFiles.model_validate(data))
    by_security = {}
    errors: list[tuple[Path, str]] = []
    for name, prices in data.items():
        try:
            by_security[name] = _read_security_prices(prices)
        except ValidationError as error:
            errors += [((name, *path), message) for path, message in translated(error, StrictModel)]
        except ValueError as error:
            errors.append(((name,), str(error)))
    if errors:
        raise faults(errors)
    return PriceSource(by_security=by_security)


def _has_times(data: Mapping[str, Node]) -> bool:
    return any(key[:1].isdigit() for key in data)


def _read_security_prices(data: Node) -> PriceFiles | TypedPrices:
    if not isinstance(data, dict) or not data or "folder" in data:
        raise ValueError("write a price for each date, as in {2024-12-31: 61.5}, or {file: prices.csv}")
    if not _has_times(data):
        return PriceFiles.model_validate(data)
    currencies = set()
    if "currency" in data:
        currencies.add(fields.currency(data["currency"]))
    prices = []
    errors: list[tuple[Path, str]] = []
    for key, price in data.items():
        if key == "currency":
            continue
        where: Path = (key, KEY)
        try:
            day = fields.day(key)
            where = (key,)
            prices.append((key, day, fields.number(price)))
            parts = written(str(price))
            if parts and parts.currency:
                currencies.add(parts.currency)
        except ValueError as error:
            errors.append((where, str(error)))
    if errors:
        raise faults(errors)
    if len(currencies) > 1:
        raise ValueError(f"these are in {' and '.join(map(quoted, sorted(currencies)))}; write them in one currency")
    if currencies:
        return TypedPrices(prices, {ANY_SECURITY: currencies.pop()})
    return TypedPrices(prices, {})


def price_factors(data: Node) -> dict[str, Exact]:
    """Read the value of `price_factors`: a positive number for each security."""
    if not isinstance(data, dict):
        raise ValueError("expected a mapping like {ACME: 4}")
    factors = {}
    errors: list[tuple[Path, str]] = []
    for name, factor in data.items():
        try:
            factors[name] = fields.positive(factor)
        except ValueError as error:
            errors.append(((name,), str(error)))
    if errors:
        raise faults(errors)
    return factors
