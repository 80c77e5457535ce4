"""All the analyses, in the order of their sections in a report."""

from typing import Any, cast

from pydantic import create_model

from ror_eval.features import (
    account,
    breakdown,
    budget,
    cash_table,
    curves,
    goal_seek,
    holdings,
    inputs,
    sensitivity,
    simulation,
    slips,
    tables,
)
from ror_eval.features.budget.unequal_rates import RatesAnalysis
from ror_eval.plugin.feature import Analysis
from ror_eval.validate import models
from ror_eval.validate.base import StrictModel

ANALYSES: tuple[Analysis[Any], ...] = (
    budget.BudgetAnalysis(),
    RatesAnalysis(),
    slips.SlipsAnalysis(),
    account.AccountAnalysis(),
    holdings.HoldingsAnalysis(),
    cash_table.NpvPartsAnalysis(),
    simulation.SimulationAnalysis(),
    sensitivity.SensitivityAnalysis(),
    goal_seek.GoalSeekAnalysis(),
    tables.TablesAnalysis(),
    breakdown.BreakdownAnalysis(),
    account.AccountHistoryAnalysis(),
    curves.CurvesAnalysis(),
    inputs.InputsAnalysis(),
    cash_table.CashTableAnalysis(),
)

_KEYS: dict[str, Any] = {each.key: each.field for each in ANALYSES if each.key}
_BASES = models.WrittenScenario, create_model("AnalysisKeys", __base__=StrictModel, **_KEYS)
TOP_LEVEL = cast(
    type[models.WrittenScenario], create_model("Scenario", __base__=_BASES, __doc__=models.WrittenScenario.__doc__)
)
"""This is the top level of a scenario file, with the key of each analysis."""
