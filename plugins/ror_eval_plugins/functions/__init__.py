"""The built-in functions of formulas. Each takes a spreadsheet's arguments, and gives its signs."""

from dataclasses import replace

from ror_eval_plugins.deferred import deferred
from ror_eval_plugins.functions import annuities, depreciation, general

FUNCTIONS = [
    replace(function, over_draws=deferred("functions.vectorised_functions", function.compute.__name__))
    for module in (general, annuities, depreciation)
    for function in module.FUNCTIONS
]
