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
_CURES_IN_FLOW_ROWS = {
    **dict.fromkeys(("cost", "costs"), "write invest for an outlay of capital, or expense for a running cost"),
    **dict.fromkeys(("benefit", "benefits", "saving", "savings"), "write income, whether or not it is paid in cash"),
}
"""In a row of flows, no one key is a synonym of these."""
_PLAIN_WORDS = {
    "a valid ": "a ",
    "a integer": "a whole number",
    "dictionary": "mapping",
    "Tuple": "the list",
    "tuple": "list",
    " after validation": "",
}
"""What replaces pydantic's jargon, in the order in which it is replaced."""


class _UnknownKey(NamedTuple):
    """A stand-in for the value of an unknown key, so that its error can offer the known ones."""

    known: tuple[str, ...]


def optional(description: str, alias: str | None = None) -> Any:
    """Declare a key that may be left out. Editors show its description."""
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
            examples = [f"{key}:" for key in cls.usual_keys()]
            raise ValueError(f"expected keys such as {listed(examples, 'or')} here")
        if data.keys() <= known.keys():
            return data
        unknown = [name for name in data if name not in known][: limits.ERRORS + 1]
        marked = {name: data[name] for name in known if name in data}
        return marked | dict.fromkeys(unknown, _UnknownKey(tuple(known)))

    @classmethod
    def usual_keys(cls) -> list[str]:
        return [cls.model_fields[name].alias or name for name in cls.__annotations__][:3]


@cache
def keys_of(model: type[BaseModel]) -> dict[str, None]:
    """List the model's own keys, then those that it inherits."""
    for ancestor in model.__mro__:  # A subclass that declares no key counts its parent's as its own.
        own_names = inspect.get_annotations(ancestor)
        if own_names:
            break
    fields = sorted(model.model_fields.items(), key=lambda item: item[0] not in own_names)
    return {field.alias or name: None for name, field in fields}


def faults(found: Iterable[tuple[Path, str]]) -> ValidationError:
    """Make an error for a validator to raise, with a place of its own for each fault."""
    details = [
        InitErrorDetails(type="value_error", loc=path, input=None, ctx={"error": ValueError(message)})
        for path, message in found
    ]
    return ValidationError.from_exception_data("scenario", details)


def translated(error: ValidationError, model: type[BaseModel]) -> Iterator[tuple[Path, str]]:
    """Yield the path of each of pydantic's errors, and its message in the user's words."""
    for detail in error.errors(include_url=False):
        path = detail["loc"]
        value = detail["input"]
        if detail["type"] in ("value_error", "assertion_error"):
            yield path, str(detail["ctx"]["error"])
        elif detail["type"] == "extra_forbidden":
            if isinstance(value, _UnknownKey):
                known = value.known
            elif len(path) == 1:
                known = tuple(keys_of(model))
            else:
                known = ()
            yield (*path, KEY), _unknown_key_message(str(path[-1]), known)
        elif detail["type"] == "missing":
            yield path, "this is missing; add it"
        else:
            yield path, _reword(detail["msg"], value)


def _reword(message: str, value: object) -> str:
    """Take the jargon out of one of pydantic's own messages."""
    message = message.partition(", unable")[0]
    message = message.partition(" or instance")[0]
    message = message.removeprefix("Input ")
    for jargon, plain in _PLAIN_WORDS.items():
        message = message.replace(jargon, plain)
    if isinstance(value, str) and message.startswith("should"):
        return f"{quoted(value)} {message}"
    return message


def one_or_several(model: type[M], data: object, most: int) -> tuple[M, ...]:
    """Validate a list of the model's mappings. One alone needs no list."""
    if not isinstance(data, list):
        return (model.model_validate(data),)
    if not 0 < len(data) <= most:
        raise ValueError(f"give from 1 to the limit of {most}")
    items = []
    errors: list[tuple[Path, str]] = []
    for index, item in enumerate(data):
        try:
            items.append(model.model_validate(item))
        except ValidationError as error:
            errors += [((index, *path), message) for path, message in translated(error, model)]
    if errors:
        raise faults(errors)
    return tuple(items)


def meant_key(name: str, known: Collection[str]) -> str | None:
    """Find the one of `known` that `name` is, or most likely stands for."""
    synonym = _SYNONYMS.get(name.lower(), "")
    if synonym in known:
        return synonym
    return closest(name, known)


def _unknown_key_message(name: str, known: tuple[str, ...]) -> str:
    meant = meant_key(name, known)
    if name.lower() in _CURES_IN_FLOW_ROWS and "invest" in known:
        cure = _CURES_IN_FLOW_ROWS[name.lower()]
    elif ":" in name and name.partition(":")[0] in known:
        cure = "put an ordinary space after the colon"
    elif meant:
        cure = f"did you mean {meant}?"
    elif known:
        cure = suggestion(name, known, rest="`ror-eval schema` lists them all")
    else:
        cure = "remove it"
    return f"unknown key {quoted(name)}; {cure}"


def validated(model: type[M], data: object, path: Path, problems: Problems, implied: str | None = None) -> M | None:
    """Return `data` as a `model`, or None once the reasons are recorded in `problems`.

    `implied` is the key that was put around a value which the file gives alone.
    """
    try:
        return model.model_validate(data)
    except ValidationError as error:
        for inner, message in translated(error, model):
            if implied:
                inner = inner[1:]
            problems.refuse(path + inner, message)
        return None
