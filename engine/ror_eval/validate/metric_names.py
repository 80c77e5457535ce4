"""As much of a metric as it takes to validate a scenario that names it."""

import re
from collections.abc import Iterable
from typing import Protocol, TypeAlias

from pydantic import BaseModel

from ror_eval.base.plugins import Catalog
from ror_eval.base.problems import quoted, suggestion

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
