"""`benchmarks`, `currency` and `exchange_rates`: the series that a scenario names for all its investments."""

import re
from collections.abc import Callable, Iterator, Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import chain
from types import MappingProxyType
from typing import NamedTuple

from pydantic import ValidationError

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact, exact_sum
from ror_eval.arithmetic.figures import brief
from ror_eval.base.currencies import MINOR_UNITS, agree, codes_of, currency_in
from ror_eval.base.document import KEY, Node, Path, Where
from ror_eval.base.faults import Problems, faulting
from ror_eval.base.numerals import written
from ror_eval.base.problems import quoted, suggestion
from ror_eval.validate import fields
from ror_eval.validate.base import translated
from ror_eval.validate.overrides import Benchmarks, Blend, GivenReference, given_reference
from ror_eval.validate.series import ReferenceSeries, reference

_HUNDREDTH = GivenReference("a hundredth", ("exchange_rates",), Exact(1, 100))
_AMOUNT_KEYS = ("flows", "valuations", "initial", "final", "income", "expenses", "fees", "taxes")


def validated_reference(
    name: str, path: Path, data: Node, read: Callable[[Node], fields.Computed | ReferenceSeries], problems: Problems
) -> GivenReference | None:
    """Read a benchmark or a rate with `read`. Return None once the reasons for a refusal are in `problems`."""
    try:
        return given_reference(name, path, read(data))
    except ValidationError as error:
        for inner, message in translated(error, ReferenceSeries):
            problems.refuse((*path, *inner), message)
    except ValueError as error:
        problems.refuse(path, str(error))
    return None


def validated_benchmarks(given: Mapping[str, Node], problems: Problems) -> Benchmarks:
    """Validate each benchmark, and build each blend after its parts. One that is refused maps to None."""
    benchmarks: dict[str, GivenReference | None] = dict.fromkeys(given)
    blends: dict[str, dict[str, Exact]] = {}
    for name, data in given.items():
        if isinstance(data, dict) and "blend" in data:
            with problems.gathering(), faulting(("benchmarks", name, "blend")):
                blends[name] = _read_weights(data, given)
        else:
            benchmarks[name] = validated_reference(name, ("benchmarks", name), data, reference, problems)
    try:
        in_order = [name for name in TopologicalSorter(blends).static_order() if name in blends]
    except CycleError as error:
        problems.refuse(("benchmarks", error.args[1][0], "blend"), "this blend is a part of itself; remove that part")
        return benchmarks
    sizes: dict[str, int] = {}
    for name in in_order:
        parts = []
        for key, weight in blends[name].items():
            part = benchmarks[key]
            if part:
                parts.append((part, weight))
        sizes[name] = 1 + sum(sizes.get(key, 1) for key in blends[name])
        if sizes[name] > limits.BLEND_PARTS:
            problems.refuse(
                ("benchmarks", name), f"with its parts' parts, this is past the limit of {limits.BLEND_PARTS}"
            )
        elif len(parts) == len(blends[name]):
            has_formulas = any(part.has_formulas for part, _ in parts)
            benchmarks[name] = GivenReference(name, ("benchmarks", name), Blend(tuple(parts)), has_formulas)
    return benchmarks


def _read_weights(data: dict[str, Node], benchmarks: Mapping[str, Node]) -> dict[str, Exact]:
    weights = data["blend"]
    if len(data) > 1 or not isinstance(weights, dict) or not weights:
        raise ValueError("a blend stands alone, with a weight for each of other benchmarks: {Stocks: 60%, Bonds: 40%}")
    for name in weights:
        if name not in benchmarks:
            raise ValueError(f"unknown benchmark {quoted(name)}; {suggestion(name, benchmarks)}")
    fractions = {name: Exact(1) if weight == "1" else fields.rate(weight) for name, weight in weights.items()}
    total = exact_sum(fractions.values())
    if total != 1:
        raise ValueError(f"the weights add up to {brief(total, 'rate')}; make them add up to 100%")
    return fractions


class Leg(NamedTuple):
    """One step in converting a currency: an exchange rate, or its inverse."""

    rate: GivenReference
    is_inverted: bool


class Exchange(NamedTuple):
    """The scenario's currency, and how others are converted to it."""

    home: str = ""
    """This is empty where the scenario names no currency."""
    routes: Mapping[str, tuple[Leg, ...]] = MappingProxyType({})
    """From each currency, the rates whose product takes it home."""

    def route(self, currency: str) -> tuple[Leg, ...] | None:
        """Find the rates that take a currency home.

        Return None where no rate leads home, or where a sign could mean several currencies that have one.
        """
        if agree(currency, self.home):
            return () if self.home else None
        if currency in MINOR_UNITS and currency not in self.routes:
            rest = self.route(MINOR_UNITS[currency])
            if rest is None:
                return None
            return (Leg(_HUNDREDTH, is_inverted=False), *rest)
        candidates = [self.routes[code] for code in codes_of(currency) if code in self.routes]
        return candidates[0] if len(candidates) == 1 else None

    def is_convertible(self, currency: str) -> bool:
        return self.route(currency) is not None

    @property
    def rates(self) -> list[GivenReference]:
        rates = []
        for route in self.routes.values():
            rates += [leg.rate for leg in route]
        return rates


def validated_exchange(label: str | None, given: Mapping[str, Node], problems: Problems) -> Exchange:
    """Validate `exchange_rates`, and find each currency's route to the one that `label` names."""
    home = currency_in(label) if label else ""
    if not given:
        return Exchange(home)
    if len(given) > limits.EXCHANGE_RATES:
        problems.refuse(("exchange_rates",), f"there are {len(given):,}, past the limit of {limits.EXCHANGE_RATES}")
        return Exchange(home)
    pairs = _validate_pairs(given, problems)
    home_codes = codes_of(home) & set(chain.from_iterable(pairs))
    if len(home_codes) == 1:
        (home_code,) = home_codes
        return Exchange(home_code, _shortest_routes(home_code, pairs))
    if pairs:
        problems.refuse(
            ("exchange_rates",), "these lead to no currency of the scenario; set currency to one code in them"
        )
    return Exchange(home)


def _validate_pairs(rates: Mapping[str, Node], problems: Problems) -> dict[tuple[str, str], GivenReference]:
    """Return each valid exchange rate, by its base currency and its quote currency."""
    pairs: dict[tuple[str, str], GivenReference] = {}
    for name, data in rates.items():
        path = ("exchange_rates", name)
        match = re.fullmatch(r"([A-Z]{3,4}) ?/ ?([A-Z]{3,4})", name.upper())
        if not match or match[1] == match[2]:
            problems.refuse(
                (*path, KEY), f"{quoted(name)} is no pair; write two codes, as in EUR/USD for dollars per euro"
            )
            continue
        base, quote = match.groups()
        if (base, quote) in pairs or (quote, base) in pairs:
            problems.refuse((*path, KEY), "this pair has a rate already; keep one")
            continue
        rate = validated_reference(f"the rate {name}", path, data, _read_exchange_rate, problems)
        if rate:
            pairs[base, quote] = rate
    return pairs


def _read_exchange_rate(data: Node) -> fields.Computed | ReferenceSeries:
    if not isinstance(data, list | dict):
        return fields.computed_positive(data)
    if list(data) != ["levels"]:
        raise ValueError("write one number, or a series under levels, as in {levels: {file: eurusd.csv}}")
    return reference(data)


def _shortest_routes(home: str, pairs: Mapping[tuple[str, str], GivenReference]) -> dict[str, tuple[Leg, ...]]:
    """Find the shortest route home from each currency, by a breadth-first search."""
    routes: dict[str, tuple[Leg, ...]] = {home: ()}
    reached = [home]
    for near in reached:
        for (base, quote), rate in pairs.items():
            if near not in (base, quote):
                continue
            far = base if quote == near else quote
            if far not in routes:
                routes[far] = (Leg(rate, is_inverted=far == quote), *routes[near])
                reached.append(far)
    return routes


def typed_currencies(investment: object, path: Path) -> list[tuple[str, Where]]:
    """List the currency and the place of each amount that was typed with one, in an investment as it was written."""
    if not isinstance(investment, dict):
        return []
    currencies: list[tuple[str, Where]] = []
    for key in _AMOUNT_KEYS:
        if key in investment:
            currencies += currencies_under(investment[key], (*path, key))
    return currencies


def currencies_under(node: object, path: Path) -> Iterator[tuple[str, Path]]:
    """Yield the currency and the path of each amount under the node that was typed with one."""
    if isinstance(node, str):
        parts = written(node)
        if parts and parts.currency:
            yield parts.currency, path
    elif isinstance(node, list) or (isinstance(node, dict) and "file" not in node):
        items = node.values() if isinstance(node, dict) else node
        if set(map(type, items)) == {str} and not "".join(items).strip("-.0123456789"):
            return  # All are bare numbers.
        children = node.items() if isinstance(node, dict) else enumerate(node)
        for key, item in children:
            is_bare = isinstance(item, str) and item[-1:].isdigit() and item.lstrip("-")[:1].isdigit()
            if not is_bare and key not in ("note", "name"):
                yield from currencies_under(item, (*path, key))
