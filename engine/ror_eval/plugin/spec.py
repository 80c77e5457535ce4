"""The whole hook contract. A plugin is a module with one or more of the functions in `Hooks`, each under `@hookimpl`.

The built-in metrics, findings, formats, readers, layouts and functions go through these hooks like any others. Each
record that a hook returns is defined beside the stage that uses it.
"""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING

import pluggy

from ror_eval.base.files import Reader
from ror_eval.compare.comparison import Comparison
from ror_eval.measure.metric import Metric
from ror_eval.plugin.analysis import Analysis
from ror_eval.render.format import Format
from ror_eval.results.report import Finding

if TYPE_CHECKING:
    from ror_eval.formula.function import Function
    from ror_eval.results.blocks import Section

GROUP = "ror_eval"
"""The name of the hooks, and of the entry-point group from which plugins load."""

hookspec = pluggy.HookspecMarker(GROUP)
hookimpl = pluggy.HookimplMarker(GROUP)


class Hooks:
    @hookspec
    def ror_metrics(self) -> Iterable[Metric]:
        """The metrics that this plugin adds. Called once."""
        raise NotImplementedError

    @hookspec
    def ror_findings(self, comparison: Comparison) -> Iterable[Finding]:
        """What a careful reviewer would say of one scenario. Called once for each scenario."""
        raise NotImplementedError

    @hookspec
    def ror_sections(self, comparison: Comparison) -> "Iterable[Section]":
        """The paragraphs, tables and charts that this plugin adds to a report. Called once for each scenario."""
        raise NotImplementedError

    @hookspec
    def ror_analyses(self) -> Iterable[Analysis]:
        """The analyses that this plugin adds, each with a key of its own in a scenario. Called once."""
        raise NotImplementedError

    @hookspec
    def ror_formats(self) -> Iterable[Format]:
        """The report formats that this plugin adds. Called once."""
        raise NotImplementedError

    @hookspec
    def ror_readers(self) -> Iterable[Reader]:
        """The kinds of data file that this plugin can read. Called once."""
        raise NotImplementedError

    @hookspec
    def ror_layouts(self) -> Iterable[PathLike[str] | Mapping[str, object]]:
        """Each is the path of a YAML file, or a mapping with its keys. Called once, if a data file is read."""
        raise NotImplementedError

    @hookspec
    def ror_functions(self) -> "Iterable[Function]":
        """The functions that this plugin adds to formulas. Called once, if a scenario has a formula."""
        raise NotImplementedError
