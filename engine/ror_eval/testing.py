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

_MOST_VARIATIONS, _MOST_ITEMS_VARIED = 500, 8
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
    id, registry = _registered(metric, plugins)
    results, faults = {}, {}

    def attempt(data: Node) -> Result:
        assert isinstance(data, dict)
        return _evaluated(id, registry, {"options": {id: options}, **data} if options else data)

    for name, investment in AWKWARD.items():
        for assumed in ("", _ASSUMED):
            results[name] = attempt(read_yaml(NAME, f"{assumed}investments: {{it: {investment}}}".encode()).data)
            if results[name].status == "error":
                faults[name] = f"{name}, {investment}: {results[name].reason}"
    for number, scenario in enumerate([scenarios] if isinstance(scenarios, str | Mapping) else scenarios, 1):
        name, data = f"scenario {number}", _as_scenario(_document(scenario)).data
        results[name] = attempt(data)
        if not results[name].ok:
            raise AssertionError(f"{id} has no value for {name}, so nothing is tested: {results[name].reason}")
        for change, varied in islice(_variations(data, ""), _MOST_VARIATIONS):
            with suppress(ValueError):  # The change made it invalid.
                if (result := attempt(varied)).status == "error":
                    faults[name + change] = f"{name}, with {change}: {result.reason}"
    if faults:
        raise AssertionError("\n  ".join([f"{id} gives neither a value nor a reason for:", *faults.values()]))
    if not any(each.ok for each in results.values()):
        with warnings.catch_warnings():
            warnings.simplefilter("always")  # A call that passed must still pass where warnings are errors.
            warnings.warn(
                f"{id} had no value in any case, so its arithmetic never ran; add scenarios=[...]", stacklevel=2
            )
    return results


def _variations(node: Node, place: str) -> Iterator[tuple[str, Node]]:
    """Each is one awkward change to the `node`, and its description."""
    if isinstance(node, dict):
        for key, inner in node.items():
            path = f"{place}.{key}".lstrip(".")
            yield f"no {path}", {other: each for other, each in node.items() if other != key}
            yield from ((change, {**node, key: each}) for change, each in _variations(inner, path))
    elif isinstance(node, list):
        yield from ((f"only the first {count} of {place}", node[:count]) for count in range(1, min(len(node), 5)))
        if all(isinstance(each, str) for each in node):
            yield from ((f"all of {place} at {value}", [value for _ in node]) for value in ("0", *node[:1]))
        for index, inner in enumerate(node[:_MOST_ITEMS_VARIED]):
            varied = _variations(inner, f"{place}[{index}]")
            yield from ((change, [*node[:index], each, *node[index + 1 :]]) for change, each in varied)
    elif re.fullmatch(r"-?[0-9_.]+%?", node):
        yield from ((f"{place} at {value}", value) for value in ("0", node[1:] if node[0] == "-" else f"-{node}"))


def _document(scenario: str | Mapping[str, object]) -> Document:
    try:
        return read_yaml(NAME, dedent(scenario).encode()) if isinstance(scenario, str) else read_python(scenario)
    except Refused as refused:
        raise ValueError(str(refused)) from None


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
        document, pipeline = _document(scenario), Pipeline(registry)
        with working_precision(DEFAULT_DIGITS):
            investments = pipeline.cases(_as_scenario(document), pipeline.access(Path())).base.investments
            if len(investments) > 1:
                raise ValueError("give one investment; ror_eval.evaluate compares several")
            return InvestmentMetrics(investments[0], registry.metrics).result(id)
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
