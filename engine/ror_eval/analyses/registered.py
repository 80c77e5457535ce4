"""All the analyses, in the order of their sections in a report."""

from typing import Any

from pydantic import create_model

from ror_eval.analyses import breakdown, cash_table, curves, sensitivity, simulation
from ror_eval.analyses.analysis import Analysis
from ror_eval.validate import models

ANALYSES: tuple[Analysis[Any], ...] = (
    simulation.SimulationAnalysis(),
    sensitivity.SensitivityAnalysis(),
    breakdown.BreakdownAnalysis(),
    curves.CurvesAnalysis(),
    cash_table.CashTableAnalysis(),
)

_KEYS: dict[str, Any] = {each.key: each.field for each in ANALYSES if each.key}
TOP_LEVEL = create_model("Scenario", __base__=models.Scenario, __doc__=models.Scenario.__doc__, **_KEYS)
"""This is the top level of a scenario file, with the key of each analysis."""
