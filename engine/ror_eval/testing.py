"""Helpers for testing a metric of your own."""

import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import islice
from pathlib import Path
from textwrap import dedent
from types import MappingProxyType

from ror_eval.arithmetic.precision import working_precision
from ror_eval.base.document import Document, Node
from ror_eval.base.plugins import FromPlugin, show_tracebacks
from ror_eval.base.problems import Refused
from ror_eval.base.result import Result
from ror_eval.limits import DEFAULT_DIGITS
from ror_eval.measure.metric import Metric
from ror_eval.measure.subject import InvestmentMetrics
from ror_eval.pipeline import Pipeline
from ror_eval.plugin.registry import Registry
from ror_eval.read.python_data import NAME, read_python
from ror_eval.read.yaml_text import read_yaml
from ror_eval.validate.metric_options import unknown_metric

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

_MOST_VARIATIONS = 500
_MOST_ITEMS_VARIED = 8
_USUAL_ASSUMPTIONS = (
    "discount_rate: 8%\ninflation: 2%\nrisk_free: 1%\nbenchmarks: {Index: {returns: [5%, -3%, 9%, 4%]}}\n"
)


def evaluate_metric(
    metric: Metric | str, scenario: str | Mapping[str, object], *, plugins: Iterable[object] = ()
) -> Result:
    """Return the metric's result for one investment.

    `scenario` is YAML text or a mapping: the investment's own keys, or a whole scenario that has one investment.
    `metric` need not be installed. An invalid scenario raises `ValueError`.
    """
    id, registry = _register(metric, plugins)
    return _run_metric(id, registry, scenario)


def check_metric(
    metric: Metric | str,
    *,
    options: Mapping[str, object] | None = None,
    plugins: Iterable[object] = (),
    scenarios: Iterable[str | Mapping[str, object]] = (),
) -> dict[str, Result]:
    """Raise `AssertionError` unless the metric gives a value or a reason for all of `AWKWARD`.

    Each is tried with no assumptions and with the usual ones. Returns the results of the latter.

    Each of your own `scenarios`, as `evaluate_metric` takes them, must have a value. It is then tried with each key
    left out, each list cut short, and each number made 0 or negative. If no case has a value, there is a warning.
    """
    id, registry = _register(metric, plugins)
    results = {}
    faults = {}

    def attempt(data: Node) -> Result:
        assert isinstance(data, dict)
        if options:
            return _run_metric(id, registry, {"options": {id: options}, **data})
        return _run_metric(id, registry, data)

    for name, investment in AWKWARD.items():
        for assumptions in ("", _USUAL_ASSUMPTIONS):
            text = f"{assumptions}investments: {{it: {investment}}}"
            results[name] = attempt(read_yaml(NAME, text.encode()).data)
            if results[name].status == "error":
                faults[name] = f"{name}, {investment}: {results[name].reason}"
    if isinstance(scenarios, str | Mapping):
        scenarios = [scenarios]
    for number, scenario in enumerate(scenarios, 1):
        name = f"scenario {number}"
        data = _as_scenario(_read_document(scenario)).data
        results[name] = attempt(data)
        if not results[name].ok:
            raise AssertionError(f"{id} has no value for {name}, so nothing is tested: {results[name].reason}")
        for change, varied in islice(_variations(data, ""), _MOST_VARIATIONS):
            with suppress(ValueError):  # The change made it invalid.
                result = attempt(varied)
                if result.status == "error":
                    faults[name + change] = f"{name}, with {change}: {result.reason}"
    if faults:
        raise AssertionError("\n  ".join([f"{id} gives neither a value nor a reason for:", *faults.values()]))
    if not any(result.ok for result in results.values()):
        with warnings.catch_warnings():
            warnings.simplefilter("always")  # A call that passed must still pass where warnings are errors.
            warnings.warn(
                f"{id} had no value in any case, so its arithmetic never ran; add scenarios=[...]", stacklevel=2
            )
    return results


def _variations(node: Node, place: str) -> Iterator[tuple[str, Node]]:
    """Yield copies of the `node` with one awkward change in each, and before each the change's description."""
    if isinstance(node, dict):
        yield from _mapping_variations(node, place)
    elif isinstance(node, list):
        yield from _list_variations(node, place)
    elif re.fullmatch(r"-?[0-9_.]+%?", node):
        negated = node[1:] if node.startswith("-") else f"-{node}"
        for value in ("0", negated):
            yield f"{place} at {value}", value


def _mapping_variations(mapping: dict[str, Node], place: str) -> Iterator[tuple[str, Node]]:
    for key, value in mapping.items():
        path = f"{place}.{key}".lstrip(".")
        without_key = dict(mapping)
        del without_key[key]
        yield f"no {path}", without_key
        for change, varied in _variations(value, path):
            yield change, {**mapping, key: varied}


def _list_variations(items: list[Node], place: str) -> Iterator[tuple[str, Node]]:
    for count in range(1, min(len(items), 5)):
        yield f"only the first {count} of {place}", items[:count]
    if all(isinstance(item, str) for item in items):
        for value in ("0", *items[:1]):
            yield f"all of {place} at {value}", [value] * len(items)
    for index, item in enumerate(items[:_MOST_ITEMS_VARIED]):
        for change, varied in _variations(item, f"{place}[{index}]"):
            yield change, [*items[:index], varied, *items[index + 1 :]]


def _read_document(scenario: str | Mapping[str, object]) -> Document:
    try:
        if isinstance(scenario, str):
            return read_yaml(NAME, dedent(scenario).encode())
        return read_python(scenario)
    except Refused as refused:
        raise ValueError(str(refused)) from None


def _register(metric: Metric | str, plugins: Iterable[object]) -> tuple[str, Registry]:
    """Return the metric's id, and a registry that holds it and the plugins."""
    registry = Registry(plugins)
    if isinstance(metric, Metric):
        registry.metrics = registry.metrics.including(metric.id, FromPlugin("under test", metric))
        return metric.id, registry
    if metric not in registry.metrics:
        raise ValueError("; ".join([unknown_metric(metric, registry.metrics), *registry.faults]))
    return metric, registry


def _run_metric(id: str, registry: Registry, scenario: str | Mapping[str, object]) -> Result:
    token = show_tracebacks.set(True)
    try:
        document = _read_document(scenario)
        pipeline = Pipeline(registry)
        with working_precision(DEFAULT_DIGITS):
            investments = pipeline.cases(_as_scenario(document), pipeline.access(Path())).base.investments
            if len(investments) > 1:
                raise ValueError("give one investment; ror_eval.evaluate compares several")
            return InvestmentMetrics(investments[0], registry.metrics).result(id)
    except Refused as refused:
        raise ValueError(str(refused)) from None
    finally:
        show_tracebacks.reset(token)


def _as_scenario(document: Document) -> Document:
    """Put a scenario around an investment's own keys. Leave a whole scenario as it is."""
    data = document.data
    if not isinstance(data, dict) or "investments" in data:
        return document
    scenario: dict[str, Node] = {}
    if "benchmarks" in data:
        scenario["benchmarks"] = data.pop("benchmarks")
    scenario["investments"] = {"investment": data}
    return document._replace(data=scenario)
