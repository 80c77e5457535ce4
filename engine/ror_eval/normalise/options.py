"""`options`, validated by each metric's own model."""

from contextlib import suppress
from typing import Any

from pydantic import BaseModel, ValidationError

from ror_eval.normalise.investment import Options
from ror_eval.plugin.guard import call
from ror_eval.plugin.registry import Registry
from ror_eval.read.document import KEY, Blank, Document, Path
from ror_eval.read.numbers import bare_number
from ror_eval.validate.base import translated


def validated_options(given: dict[str, Any], path: Path, registry: Registry, document: Document) -> dict[str, Options]:
    options = {}
    for id, data in given.items():
        if id not in registry.metrics:
            document.refuse((*path, id, KEY), registry.unknown_metric(id))
        elif (model := registry.metrics[id].options) is None:
            takers = ", ".join(each.id for each in registry.metrics.values() if each.options)
            document.refuse((*path, id, KEY), f"{id} takes no options; these do: {takers}")
        elif isinstance(found := call(registry.providers[id], _validate, model, data or {}), ValidationError):
            for inner, message in translated(found, model):
                document.refuse((*path, id, *inner), message)
        else:
            options[id] = Options(found, _written(data or {}))
    return options


def _written(data: Any) -> str:
    if isinstance(data, dict):
        return "{" + ", ".join(f"{key}: {_written(value)}" for key, value in data.items()) + "}"
    return f"[{', '.join(map(_written, data))}]" if isinstance(data, list) else str(data)


def _validate(model: type[BaseModel], data: Any) -> BaseModel | ValidationError:
    """Text comes first, so that numbers stay exact. A strict or literal field gets a second try with typed values."""
    try:
        return model.model_validate(_converted(data, typed=False), extra="forbid")
    except ValidationError as error:
        with suppress(ValidationError):
            return model.model_validate(_converted(data, typed=True), extra="forbid")
        return error


def _converted(data: Any, *, typed: bool) -> Any:
    if isinstance(data, dict):
        return {key: _converted(value, typed=typed) for key, value in data.items()}
    if isinstance(data, list):
        return [_converted(item, typed=typed) for item in data]
    if isinstance(data, Blank):
        return None
    if typed and bare_number(data) is not None:
        return float(data) if "." in data else int(data)
    return {"true": True, "false": False}.get(data, data) if typed else data
