"""Compare investments described in YAML.

These names, and `ror_eval.testing`, are the whole public API. Each is imported on first use, so that `--help` is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.0"

if TYPE_CHECKING:
    from ror_eval.api import evaluate as evaluate
    from ror_eval.api import irr as irr
    from ror_eval.arithmetic.exact import Number as Number
    from ror_eval.arithmetic.exact import number as number
    from ror_eval.arithmetic.figures import figure as figure
    from ror_eval.arithmetic.precision import compound as compound
    from ror_eval.arithmetic.precision import product as product
    from ror_eval.arithmetic.precision import total as total
    from ror_eval.base.files import Reader as Reader
    from ror_eval.base.files import Table as Table
    from ror_eval.base.result import NoValue as NoValue
    from ror_eval.base.result import Result as Result
    from ror_eval.compare.comparison import Comparison as Comparison
    from ror_eval.formula.function import Function as Function
    from ror_eval.measure.context import Context as Context
    from ror_eval.measure.draws import Draws as Draws
    from ror_eval.measure.metric import Metric as Metric
    from ror_eval.measure.periods import Periods as Periods
    from ror_eval.normalise.timeline import Flow as Flow
    from ror_eval.plugin.analysis import Analysis as Analysis
    from ror_eval.plugin.spec import hookimpl as hookimpl
    from ror_eval.render.format import Format as Format
    from ror_eval.render.format import Medium as Medium
    from ror_eval.results.blocks import Chart as Chart
    from ror_eval.results.blocks import Grid as Grid
    from ror_eval.results.blocks import Paragraph as Paragraph
    from ror_eval.results.blocks import Section as Section
    from ror_eval.results.report import Finding as Finding
    from ror_eval.results.report import Report as Report
    from ror_eval.results.report import ScenarioResult as ScenarioResult
    from ror_eval.validate.fields import Amount as Amount
    from ror_eval.validate.fields import Rate as Rate

_HOMES = {
    "api": ("evaluate", "irr"),
    "arithmetic.exact": ("Number", "number"),
    "arithmetic.figures": ("figure",),
    "arithmetic.precision": ("compound", "product", "total"),
    "compare.comparison": ("Comparison",),
    "formula.function": ("Function",),
    "measure.context": ("Context",),
    "measure.draws": ("Draws",),
    "measure.metric": ("Metric",),
    "measure.periods": ("Periods",),
    "normalise.timeline": ("Flow",),
    "plugin.analysis": ("Analysis",),
    "plugin.spec": ("hookimpl",),
    "results.blocks": ("Chart", "Grid", "Paragraph", "Section"),
    "base.files": ("Reader", "Table"),
    "render.format": ("Format", "Medium"),
    "results.report": ("Finding", "Report", "ScenarioResult"),
    "base.result": ("NoValue", "Result"),
    "validate.fields": ("Amount", "Rate"),
}

if not TYPE_CHECKING:
    __all__ = sorted(name for names in _HOMES.values() for name in names)

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(import_module(f"ror_eval.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module 'ror_eval' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
