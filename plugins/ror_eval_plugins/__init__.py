"""The built-in metrics, functions and sections. They use only what `ror_eval` offers to any plugin."""

from typing import TYPE_CHECKING

from ror_eval import Metric, hookimpl
from ror_eval_plugins.metrics import (
    after_tax,
    benchmark,
    capm,
    capture,
    dietz,
    drawdown,
    equity,
    growth_rate,
    income,
    irr,
    mirr,
    multiples,
    npv,
    payback,
    pme,
    real,
    sharpe,
    tails,
    total_return,
    twrr,
    volatility,
)

if TYPE_CHECKING:
    from ror_eval import Comparison, Function, Section

_IN_REPORT_ORDER = (
    total_return,
    multiples,
    dietz,
    growth_rate,
    income,
    irr,
    twrr,
    mirr,
    equity,
    npv,
    payback,
    real,
    after_tax,
    benchmark,
    pme,
    sharpe,
    capm,
    volatility,
    drawdown,
    tails,
    capture,
)


@hookimpl
def ror_metrics() -> list[Metric]:
    return [metric for module in _IN_REPORT_ORDER for metric in module.METRICS]


@hookimpl
def ror_functions() -> "list[Function]":
    from ror_eval_plugins.functions import FUNCTIONS  # Most scenarios have no formula.

    return FUNCTIONS


@hookimpl
def ror_sections(comparison: "Comparison") -> "list[Section]":
    from ror_eval_plugins.sections.falls_and_years import sections  # Only a page has them.

    return sections(comparison)
