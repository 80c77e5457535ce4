"""`options`, validated by each metric's own model."""

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from pydantic import BaseModel, ValidationError

from ror_eval.base.document import KEY, Blank, Node, Path
from ror_eval.base.faults import Problems
from ror_eval.base.numerals import bare_number
from ror_eval.base.plugins import call
from ror_eval.validate.base import translated
from ror_eval.validate.metric_names import KnownMetrics, unknown_metric


class MetricOptions(NamedTuple):
    """One metric's options."""

    model: BaseModel
    written: str


def validated_options(
    given: Mapping[str, Node], path: Path, metrics: KnownMetrics, problems: Problems
) -> dict[str, MetricOptions]:
    options = {}
    for id, data in given.items():
        if id not in metrics:
            problems.refuse((*path, id, KEY), unknown_metric(id, metrics))
            continue
        model = metrics[id].options
        if model is None:
            takers = ", ".join(name for name, metric in metrics.items() if metric.options)
            problems.refuse((*path, id, KEY), f"{id} takes no options; these do: {takers}")
            continue
        found = call(metrics.plugin_of(id), _validate, model, data or {})
        if isinstance(found, ValidationError):
            for inner, message in translated(found, model):
                problems.refuse((*path, id, *inner), message)
        else:
            options[id] = MetricOptions(found, _written(data or {}))
    return options


def _written(data: Node) -> str:
    if isinstance(data, dict):
        return "{" + ", ".join(f"{key}: {_written(value)}" for key, value in data.items()) + "}"
    return f"[{', '.join(map(_written, data))}]" if isinstance(data, list) else str(data)


def _validate(model: type[BaseModel], data: Node) -> BaseModel | ValidationError:
    """Text comes first, so that numbers stay exact. A strict or literal field gets a second try with typed values."""
    try:
        return model.model_validate(_converted(data, typed=False), extra="forbid")
    except ValidationError as error:
        with suppress(ValidationError):
            return model.model_validate(_converted(data, typed=True), extra="forbid")
        return error


def _converted(data: Node, *, typed: bool) -> object:
    if isinstance(data, dict):
        return {key: _converted(value, typed=typed) for key, value in data.items()}
    if isinstance(data, list):
        return [_converted(item, typed=typed) for item in data]
    if isinstance(data, Blank):
        return None
    if typed and bare_number(data) is not None:
        return float(data) if "." in data else int(data)
    return {"true": True, "false": False}.get(data, data) if typed else data
