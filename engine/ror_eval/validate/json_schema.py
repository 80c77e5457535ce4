"""The JSON Schema of a scenario file.

Fields mark where another model belongs with `x-model`, `x-models` or `x-series`.
"""

from collections.abc import Mapping

from pydantic import BaseModel
from pydantic.json_schema import JsonSchemaValue

from ror_eval.base.plugins import call
from ror_eval.validate import models
from ror_eval.validate.base import schema_name
from ror_eval.validate.data_file import DataFile
from ror_eval.validate.definitions import Input, Line
from ror_eval.validate.fields import NUMBER_SCHEMA
from ror_eval.validate.metric_options import KnownMetrics
from ror_eval.validate.models import Span
from ror_eval.validate.outputs import Output
from ror_eval.validate.price_keys import TRADES, PriceFiles
from ror_eval.validate.series import FlowRow, ReferenceSeries, ValuationRow
from ror_eval.validate.what_ifs import WhatIf

_PARTS: tuple[type[BaseModel], ...] = (
    models.WrittenInvestment,
    WhatIf,
    models.WrittenStats,
    models.TaxRates,
    FlowRow,
    ValuationRow,
    ReferenceSeries,
    DataFile,
    PriceFiles,
    Span,
    Input,
    Line,
    Output,
)


def scenario_schema(
    format: models.ScenarioFormat, of_features: Mapping[str, JsonSchemaValue], metrics: KnownMetrics
) -> JsonSchemaValue:
    """Make the schema. `of_features` has the definitions to which the keys of the features refer."""
    definitions = {schema_name(model): schema_of(model) for model in (*_PARTS, format.check)}
    definitions |= of_features
    definitions["DataFile"]["required"] = ["file"]
    definitions["Reference"] = {"anyOf": [NUMBER_SCHEMA, _ref("ReferenceSeries")]}
    yields = {"required": ["yields"], **_ref("ReferenceSeries")}
    weights = {"type": "object", "additionalProperties": NUMBER_SCHEMA}
    blend = {"type": "object", "properties": {"blend": weights}, "required": ["blend"], "additionalProperties": False}
    definitions["Blend"] = blend
    definitions["Benchmark"] = {"anyOf": [_ref("Reference"), _ref("Blend")]}
    definitions["ExchangeRate"] = {"anyOf": [NUMBER_SCHEMA, {"required": ["levels"], **_ref("ReferenceSeries")}]}
    by_day = {"type": "object", "additionalProperties": NUMBER_SCHEMA, "not": {"required": ["file"]}}
    by_security = {"type": "object", "additionalProperties": {"anyOf": [_ref("PriceFiles"), by_day]}}
    definitions["Prices"] = {"anyOf": [{"const": TRADES}, _ref("PriceFiles"), by_security]}
    definitions["Window"] = {"anyOf": [{"const": "common"}, _ref("Span")]}
    definitions["DiscountRate"] = {"anyOf": [NUMBER_SCHEMA, yields]}
    definitions["Input"]["required"] = definitions["Line"]["required"] = definitions["Output"]["required"] = ["value"]
    definitions["InputValue"] = {"anyOf": [NUMBER_SCHEMA, _ref("Input")]}
    definitions["OutputValue"] = {"anyOf": [NUMBER_SCHEMA, _ref("Output")]}
    definitions["LineSeries"] = {"anyOf": [NUMBER_SCHEMA, _resolved({"x-series": None})]}
    definitions["LineValue"] = {"anyOf": [_ref("Line"), _ref("LineSeries")]}
    known = [{"const": id, "description": known_metric.description} for id, known_metric in metrics.items()]
    definitions["MetricId"] = {"anyOf": [*known, {"type": "string", "description": "An output of this scenario."}]}
    one = {"anyOf": [{"const": "all"}, _ref("MetricId")]}
    definitions["Metrics"] = {"anyOf": [one, {"type": "array", "items": one}]}
    options = {}
    for id, metric in metrics.items():
        if metric.options:
            schema = call(metrics.plugin_of(id), _options, id, metric.options)
            definitions |= {f"{id}.{name}": inner for name, inner in schema.pop("$defs", {}).items()}
            options[id] = {"additionalProperties": False, **schema}
    definitions["Options"] = {"type": ["object", "null"], "properties": options, "additionalProperties": False}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        **schema_of(format.top_level),
        "title": "ror-eval scenario",
        "anyOf": [{"required": [key]} for key in ("investments", "extends", "shared", "proposals")],
        "patternProperties": {"^x-": {"description": "Ignored: a home for anchors."}},
        **_known_ids_unless_outputs(list(metrics)),
        "$defs": definitions,
    }


def _known_ids_unless_outputs(ids: list[str]) -> JsonSchemaValue:
    """Only a scenario that may have outputs can name a metric that no plugin offers."""
    one, one_or_all = {"enum": ids}, {"enum": [*ids, "all"]}
    return {
        "if": {
            "properties": {
                **dict.fromkeys(("outputs", "extends", "shared"), False),
                "investments": {"additionalProperties": {"properties": {"outputs": False}}},
            }
        },
        "then": {
            "properties": {
                "rank_by": one,
                "metrics": {"anyOf": [one_or_all, {"type": "array", "items": one_or_all}]},
                "checks": {"items": {"properties": {"metric": one, "by": one}}},
            }
        },
    }


def _options(id: str, model: type[BaseModel]) -> JsonSchemaValue:
    return model.model_json_schema(ref_template=f"#/$defs/{id}.{{model}}")


def _ref(name: str) -> JsonSchemaValue:
    return {"$ref": f"#/$defs/{name}"}


def schema_of(model: type[BaseModel]) -> JsonSchemaValue:
    schema = model.model_json_schema()
    schema["properties"] = {key: _resolved(inner) for key, inner in schema["properties"].items()}
    return schema


def _resolved(schema: JsonSchemaValue) -> JsonSchemaValue:
    resolved = {
        key: inner
        for key, inner in schema.items()
        if key not in ("title", "default", "x-model", "x-models", "x-series")
    }
    for key in ("items", "additionalProperties"):
        if isinstance(resolved.get(key), dict):
            resolved[key] = _resolved(resolved[key])
    if "anyOf" in resolved:
        resolved["anyOf"] = list(map(_resolved, resolved["anyOf"]))
    if "x-models" in schema:
        one = _ref(schema["x-models"])
        return resolved | {"anyOf": [one, {"type": "array", "items": one}]}
    if "x-model" in schema:
        return _ref(schema["x-model"]) | resolved
    if "x-series" in schema:
        rows = [{"type": "array", "items": _ref(schema["x-series"])}] if schema["x-series"] else []
        by_time = {"type": "object", "additionalProperties": NUMBER_SCHEMA, "not": {"required": ["file"]}}
        return resolved | {"anyOf": [{"type": "array", "items": NUMBER_SCHEMA}, *rows, by_time, _ref("DataFile")]}
    return resolved
