"""What every model shares, and pydantic's errors in the user's words."""

import inspect
from collections.abc import Collection, Iterable, Iterator
from functools import cache
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import InitErrorDetails

from ror_eval import limits
from ror_eval.base.document import KEY, Path
from ror_eval.base.faults import Problems
from ror_eval.base.problems import closest, quoted, suggestion
from ror_eval.base.words import listed

M = TypeVar("M", bound=BaseModel)

_SYNONYMS = {
    **dict.fromkeys(("date", "time", "t", "year"), "at"),
    "deposit": "invest",
    "dividend": "income",
    "cash_flows": "flows",
    "cashflows": "flows",
    "projects": "investments",
    "hurdle_rate": "discount_rate",
    "values": "valuations",
    "levels": "valuations",
    "path": "file",
    "label": "name",
    "formula": "value",
    "midyear": "mid_period",
    "mid_year": "mid_period",
    "wacc": "discount_rate",
    **dict.fromkeys(("variables", "vars", "parameters", "params", "constants", "assumptions", "drivers"), "inputs"),
    **dict.fromkeys(("formulas", "series", "schedules", "calculations"), "lines"),
    **dict.fromkeys(("include", "includes", "import", "imports", "inherits", "base"), "extends"),
    **dict.fromkeys(("scenarios", "cases", "variants"), "what_if"),
    **dict.fromkeys(("monte_carlo", "montecarlo", "simulate"), "simulation"),
    **dict.fromkeys(("tornado", "break_even", "breakeven"), "sensitivity"),
    **dict.fromkeys(("tests", "assertions", "covenants"), "checks"),
    **dict.fromkeys(("revenue", "sales", "rent"), "income"),
    **dict.fromkeys(("cost", "costs", "opex"), "expense"),
    **dict.fromkeys(("iterations", "trials", "runs", "samples", "n"), "draws"),
    **dict.fromkeys(("std", "stdev", "stddev", "sigma"), "sd"),
    **dict.fromkeys(("probability", "confidence"), "chance"),
    **dict.fromkeys(("mean", "mode", "likely", "median", "p50"), "value"),
    "min": "low",
    "max": "high",
    **dict.fromkeys(("fx", "fx_rates", "rates", "currencies"), "exchange_rates"),
    **dict.fromkeys(("total", "portfolio", "combine", "parts"), "sum"),
    **dict.fromkeys(("group_by", "split"), "split_by"),
    "capex": "invest",
    **dict.fromkeys(("target", "goal"), "equals"),
    **dict.fromkeys(("goalseek", "solve", "solve_for"), "goal_seek"),
    **dict.fromkeys(("data_table", "data_tables"), "tables"),
    **dict.fromkeys(("loan", "mortgage", "debt_service"), "debt"),
    **dict.fromkeys(("results", "kpis", "output"), "outputs"),
}
_OF_ROWS = {
    **dict.fromkeys(("cost", "costs"), "write invest for an outlay of capital, or expense for a running cost"),
    **dict.fromkeys(("benefit", "benefits", "saving", "savings"), "write income, whether or not it is paid in cash"),
}
"""In a row of flows, no one key is a synonym of these."""


class _Unknown(NamedTuple):
    """Stands in for the value of an unknown key, so that its error can offer the known ones."""

    known: tuple[str, ...]


def optional(description: str, alias: str | None = None) -> Any:
    """A key that may be left out. Editors show its description."""
    return Field(None, description=description, alias=alias)


def schema_name(model: type[object]) -> str:
    """Give the model's name in the JSON Schema, where everything is as it was written."""
    return model.__name__.removeprefix("Written")


class StrictModel(BaseModel):
    """Built on first use, so that a run pays only for the models that its files need."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, model_title_generator=schema_name)

    @model_validator(mode="before")
    @classmethod
    def _mark_unknown_keys(cls, data: object) -> object:
        known = keys_of(cls)
        if not isinstance(data, dict):
            raise ValueError(f"expected keys such as {listed([f'{each}:' for each in cls.usual_keys()], 'or')} here")
        if data.keys() <= known.keys():
            return data
        unknown = [name for name in data if name not in known][: limits.ERRORS + 1]
        return {name: data[name] for name in known if name in data} | dict.fromkeys(unknown, _Unknown(tuple(known)))

    @classmethod
    def usual_keys(cls) -> list[str]:
        return [cls.model_fields[name].alias or name for name in cls.__annotations__][:3]


@cache
def keys_of(model: type[BaseModel]) -> dict[str, None]:
    """The model's own keys, then those that it inherits."""
    own = next(filter(None, map(inspect.get_annotations, model.__mro__)))
    fields = sorted(model.model_fields.items(), key=lambda item: item[0] not in own)
    return {field.alias or name: None for name, field in fields}


def faults(found: Iterable[tuple[Path, str]]) -> ValidationError:
    """An error for a validator to raise, with a place of its own for each fault."""
    details = [
        InitErrorDetails(type="value_error", loc=path, input=None, ctx={"error": ValueError(message)})
        for path, message in found
    ]
    return ValidationError.from_exception_data("scenario", details)


def translated(error: ValidationError, model: type[BaseModel]) -> Iterator[tuple[Path, str]]:
    for detail in error.errors(include_url=False):
        path, value = detail["loc"], detail["input"]
        if detail["type"] in ("value_error", "assertion_error"):
            yield path, str(detail["ctx"]["error"])
        elif detail["type"] == "extra_forbidden":
            known = value.known if isinstance(value, _Unknown) else tuple(keys_of(model)) if len(path) == 1 else ()
            yield (*path, KEY), _unknown_key(str(path[-1]), known)
        elif detail["type"] == "missing":
            yield path, "this is missing; add it"
        else:
            wanted = detail["msg"].split(", unable")[0].split(" or instance")[0].removeprefix("Input ")
            for jargon, word in (("a valid ", "a "), ("a integer", "a whole number"), ("dictionary", "mapping")):
                wanted = wanted.replace(jargon, word)
            wanted = wanted.replace("Tuple", "the list").replace("tuple", "list").replace(" after validation", "")
            yield (
                path,
                f"{quoted(value)} {wanted}" if isinstance(value, str) and wanted.startswith("should") else wanted,
            )


def one_or_several(model: type[M], data: object, most: int) -> tuple[M, ...]:
    """A list of the model's mappings. One alone needs no list."""
    if not isinstance(data, list):
        return (model.model_validate(data),)
    if not 0 < len(data) <= most:
        raise ValueError(f"give from 1 to the limit of {most}")
    items, found = [], list[tuple[Path, str]]()
    for index, item in enumerate(data):
        try:
            items.append(model.model_validate(item))
        except ValidationError as error:
            found += [((index, *path), message) for path, message in translated(error, model)]
    if found:
        raise faults(found)
    return tuple(items)


def meant_key(name: str, known: Collection[str]) -> str | None:
    """The one of `known` that `name` is, or most likely stands for."""
    synonym = _SYNONYMS.get(name.lower(), "")
    return synonym if synonym in known else closest(name, known)


def _unknown_key(name: str, known: tuple[str, ...]) -> str:
    meant = meant_key(name, known)
    if name.lower() in _OF_ROWS and "invest" in known:
        cure = _OF_ROWS[name.lower()]
    elif ":" in name and name.partition(":")[0] in known:
        cure = "put an ordinary space after the colon"
    elif meant:
        cure = f"did you mean {meant}?"
    else:
        cure = suggestion(name, known, rest="`ror-eval schema` lists them all") if known else "remove it"
    return f"unknown key {quoted(name)}; {cure}"


def validated(model: type[M], data: object, path: Path, problems: Problems, implied: str | None = None) -> M | None:
    """`data` as a `model`, or None once the reasons are recorded in `problems`.

    `implied` is the key that was put around a value which the file gives alone.
    """
    try:
        return model.model_validate(data)
    except ValidationError as error:
        for inner, message in translated(error, model):
            problems.refuse(path + (inner[1:] if implied else inner), message)
        return None
