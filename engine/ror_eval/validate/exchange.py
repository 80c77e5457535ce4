"""The scenario's currency, and the rates that lead to it from others."""

import re
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.currencies import MINOR_UNITS, agree, codes_of, currency_in
from ror_eval.base.document import KEY, Node
from ror_eval.base.faults import Problems
from ror_eval.base.problems import quoted
from ror_eval.validate import fields
from ror_eval.validate.benchmarks import validated_reference
from ror_eval.validate.overrides import GivenReference
from ror_eval.validate.series import ReferenceSeries, reference

_HUNDREDTH = GivenReference("a hundredth", ("exchange_rates",), Exact(1, 100))


class Leg(NamedTuple):
    rate: GivenReference
    is_inverted: bool


class Exchange(NamedTuple):
    home: str = ""
    """This is empty where the scenario names no currency."""
    routes: Mapping[str, tuple[Leg, ...]] = MappingProxyType({})
    """From each currency, the rates whose product takes it home."""

    def route(self, currency: str) -> tuple[Leg, ...] | None:
        """None where no rate leads home, or where a sign could mean several currencies that have one."""
        if agree(currency, self.home):
            return () if self.home else None
        if currency in MINOR_UNITS and currency not in self.routes:
            rest = self.route(MINOR_UNITS[currency])
            return None if rest is None else (Leg(_HUNDREDTH, is_inverted=False), *rest)
        found = [self.routes[code] for code in codes_of(currency) if code in self.routes]
        return found[0] if len(found) == 1 else None

    def is_convertible(self, currency: str) -> bool:
        return self.route(currency) is not None

    @property
    def rates(self) -> list[GivenReference]:
        return [leg.rate for route in self.routes.values() for leg in route]


def validated_exchange(label: str | None, given: Mapping[str, Node], problems: Problems) -> Exchange:
    home = currency_in(label) if label else ""
    if not given:
        return Exchange(home)
    if len(given) > limits.EXCHANGE_RATES:
        problems.refuse(("exchange_rates",), f"there are {len(given):,}, past the limit of {limits.EXCHANGE_RATES}")
        return Exchange(home)
    pairs: dict[tuple[str, str], GivenReference] = {}
    for name, data in given.items():
        path, found = ("exchange_rates", name), re.fullmatch(r"([A-Z]{3,4}) ?/ ?([A-Z]{3,4})", name.upper())
        if not found or found[1] == found[2]:
            problems.refuse(
                (*path, KEY), f"{quoted(name)} is no pair; write two codes, as in EUR/USD for dollars per euro"
            )
        elif (found[1], found[2]) in pairs or (found[2], found[1]) in pairs:
            problems.refuse((*path, KEY), "this pair has a rate already; keep one")
        else:
            rate = validated_reference(f"the rate {name}", path, data, _rate, problems)
            pairs |= {(found[1], found[2]): rate} if rate else {}
    homes = codes_of(home) & {code for pair in pairs for code in pair}
    if pairs and len(homes) != 1:
        problems.refuse(
            ("exchange_rates",), "these lead to no currency of the scenario; set currency to one code in them"
        )
    return Exchange(min(homes), _routes(min(homes), pairs)) if len(homes) == 1 else Exchange(home)


def _rate(data: Node) -> fields.Computed | ReferenceSeries:
    if not isinstance(data, list | dict):
        return fields.computed_positive(data)
    if list(data) != ["levels"]:
        raise ValueError("write one number, or a series under levels, as in {levels: {file: eurusd.csv}}")
    return reference(data)


def _routes(home: str, pairs: Mapping[tuple[str, str], GivenReference]) -> dict[str, tuple[Leg, ...]]:
    """The shortest from each."""
    routes: dict[str, tuple[Leg, ...]] = {home: ()}
    reached = [home]
    for near in reached:
        for (base, quote), rate in pairs.items():
            far = base if quote == near else quote if base == near else home
            if far not in routes:
                routes[far] = (Leg(rate, is_inverted=far == quote), *routes[near])
                reached.append(far)
    return routes
