"""The metrics that a scenario names, and their `options`, which each metric's own model validates."""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from typing import NamedTuple, Protocol, TypeAlias, TypeVar

from pydantic import BaseModel, ValidationError

from ror_eval.base.document import KEY, Blank, Node, Path
from ror_eval.base.faults import Problems
from ror_eval.base.numerals import bare_number
from ror_eval.base.plugins import Catalog, call
from ror_eval.base.problems import quoted, suggestion
from ror_eval.validate.base import translated

T = TypeVar("T")

ALL = "all"
"""This word may stand in place of a list of metrics, or of a what-if's name."""


_USUAL_NAMES = {
    other: id
    for id, others in {
        "irr": "xirr levered_irr equity_irr internal_rate_of_return",
        "npv": "xnpv dcf net_present_value present_value",
        "moic": "multiple money_multiple",
        "hpr": "roi total_return holding_period_return",
        "gain": "profit pnl",
        "twrr": "twr ttwror time_weighted_return",
        "mwrr": "mwr money_weighted_return",
        "dietz": "modified_dietz",
        "payback": "payback_period pbp",
        "profitability_index": "pi",
        "bcr": "benefit_cost_ratio cost_benefit_ratio",
        "equity_multiple": "equity_multiplier",
        "unlevered_irr": "project_irr unleveraged_irr ungeared_irr",
        "real": "real_irr real_return",
        "eaa": "eac equivalent_annual_cost equivalent_annual_annuity",
        "income_yield": "cash_on_cash dividend_yield",
        "sharpe": "sharpe_ratio",
        "sortino": "sortino_ratio",
        "treynor": "treynor_ratio",
        "alpha": "jensen jensens_alpha",
        "volatility": "stdev std sd standard_deviation",
        "max_drawdown": "mdd drawdown",
        "ks_pme": "pme",
    }.items()
    for other in others.split()
}


class KnownMetric(Protocol):
    @property
    def unit(self) -> str: ...

    @property
    def better(self) -> str | None: ...

    @property
    def description(self) -> str: ...

    @property
    def options(self) -> type[BaseModel] | None: ...


KnownMetrics: TypeAlias = Catalog[KnownMetric]


def cannot_rank(id: str) -> str:
    return f"{id} does not say which way is better, so it cannot rank; give it better: higher, or better: lower"


def unknown_metric(id: str, known: Iterable[str]) -> str:
    known = list(known)
    usual = _USUAL_NAMES.get(re.sub("[- ]", "_", id.lower()))
    cure = f"did you mean {usual}?" if usual in known else suggestion(id, known)
    return f"unknown metric {quoted(id)}; {cure if cure.endswith('?') else '`ror-eval metrics` lists them'}"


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
        found = call(metrics.plugin_of(id), validate_for_plugin, model.model_validate, data or {})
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


def validate_for_plugin(validate: Callable[..., T], data: Node) -> T | ValidationError:
    """Validate a part of a scenario with a plugin's own type, and refuse any key that it does not know.

    Text comes first, so that numbers stay exact. A strict or literal field gets a second try with typed values.
    """
    try:
        return validate(_converted(data, typed=False), extra="forbid")
    except ValidationError as error:
        with suppress(ValidationError):
            return validate(_converted(data, typed=True), extra="forbid")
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
