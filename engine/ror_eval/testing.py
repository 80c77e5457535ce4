"""Helpers for testing a metric of your own."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from textwrap import dedent
from types import MappingProxyType

from ror_eval.arithmetic.precision import working_precision
from ror_eval.core.catalog import FromPlugin
from ror_eval.core.document import Document
from ror_eval.core.plugin_calls import show_tracebacks
from ror_eval.core.problems import Refused
from ror_eval.core.result import Result
from ror_eval.limits import DEFAULT_DIGITS
from ror_eval.measure.metric import Metric
from ror_eval.measure.subject import Subject
from ror_eval.pipeline import Pipeline
from ror_eval.plugin.registry import Registry
from ror_eval.read.python_data import NAME, read_python
from ror_eval.read.yaml_text import read_yaml
from ror_eval.validate.metric_names import unknown_metric

__all__ = ["AWKWARD", "check_metric", "evaluate_metric"]

AWKWARD: Mapping[str, str] = MappingProxyType(
    {
        "a total loss": "{initial: 100, final: 0, years: 2}",
        "one flow": "{flows: [-100]}",
        "one valuation": "{valuations: [100]}",
        "no span": "{initial: 100, final: 110}",
        "stats only": "{stats: {return: 8%, volatility: 0%, beta: 0}}",
        "only zeros": "{flows: [0, 0, 0]}",
        "nothing paid": "{flows: [100, 50]}",
        "nothing received": "{flows: [-100, -50]}",
        "flows that cancel": "{flows: [{at: 2024-05-02, invest: 100, withdraw: 100}]}",
        "two IRRs": "{flows: [-100, 230, -132]}",
        "no IRR": "{flows: [-100, 250, -200]}",
        "a borrowing": "{flows: [1000, -600, -600]}",
        "one day": "{flows: {2024-03-01: -400, 2024-03-02: 655}}",
        "costs beyond the capital": "{initial: 100, final: 0, fees: 50, years: 1}",
        "returns that never vary": "{returns: [1%, 1%, 1%, 1%]}",
        "returns with a total loss": "{returns: [10%, -100%, 5%, 5%]}",
        "a flat price": "{valuations: [100, 100, 100, 100]}",
        "sold and bought again": "{flows: {0: -100, 1: 120, 2: -500}, valuations: {1: 0, 2: 500, 3: 450}}",
    }
)
"""Valid investments on which metrics tend to crash, by what makes each awkward."""

_ASSUMED = "discount_rate: 8%\ninflation: 2%\nrisk_free: 1%\nbenchmarks: {Index: {returns: [5%, -3%, 9%, 4%]}}\n"


def evaluate_metric(
    metric: Metric | str, scenario: str | Mapping[str, object], *, plugins: Iterable[object] = ()
) -> Result:
    """The metric's result for one investment.

    `scenario` is YAML text or a mapping: the investment's own keys, or a whole scenario that has one investment.
    `metric` need not be installed. An invalid scenario raises `ValueError`.
    """
    return _evaluated(*_registered(metric, plugins), scenario)


def check_metric(
    metric: Metric | str, *, options: Mapping[str, object] | None = None, plugins: Iterable[object] = ()
) -> dict[str, Result]:
    """Raise `AssertionError` unless the metric gives a value or a reason for all of `AWKWARD`.

    Each is tried with no assumptions and with the usual ones. Returns the results of the latter.
    """
    id, registry = _registered(metric, plugins)
    results, faults = {}, {}
    for name, investment in AWKWARD.items():
        for assumed in ("", _ASSUMED):
            data = read_yaml(NAME, f"{assumed}investments: {{it: {investment}}}".encode()).data
            assert isinstance(data, dict)
            results[name] = _evaluated(id, registry, {**data, "options": {id: options}} if options else data)
            if results[name].status == "error":
                faults[name] = f"{name}, {investment}: {results[name].reason}"
    if faults:
        raise AssertionError("\n  ".join([f"{id} gives neither a value nor a reason for:", *faults.values()]))
    return results


def _registered(metric: Metric | str, plugins: Iterable[object]) -> tuple[str, Registry]:
    registry = Registry(plugins)
    if isinstance(metric, Metric):
        registry.metrics = registry.metrics.including(metric.id, FromPlugin("under test", metric))
        return metric.id, registry
    if metric not in registry.metrics:
        raise ValueError("; ".join([unknown_metric(metric, registry.metrics), *registry.faults]))
    return metric, registry


def _evaluated(id: str, registry: Registry, scenario: str | Mapping[str, object]) -> Result:
    showing = show_tracebacks.set(True)
    try:
        document = read_yaml(NAME, dedent(scenario).encode()) if isinstance(scenario, str) else read_python(scenario)
        pipeline = Pipeline(registry)
        with working_precision(DEFAULT_DIGITS):
            investments = pipeline.cases(_as_scenario(document), pipeline.access(Path())).base.investments
            if len(investments) > 1:
                raise ValueError("give one investment; ror_eval.evaluate compares several")
            return Subject(investments[0], registry.metrics).result(id)
    except Refused as refused:
        raise ValueError(str(refused)) from None
    finally:
        show_tracebacks.reset(showing)


def _as_scenario(document: Document) -> Document:
    """An investment's own keys get a scenario around them."""
    data = document.data
    if not isinstance(data, dict) or "investments" in data:
        return document
    outer = {"benchmarks": data.pop("benchmarks")} if "benchmarks" in data else {}
    return document._replace(data=outer | {"investments": {"investment": data}})
