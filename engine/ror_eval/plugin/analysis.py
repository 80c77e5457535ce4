"""What other packages' plugins add to a report."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ror_eval.base.words import printable
from ror_eval.results.blocks import Placement, Section
from ror_eval.results.outcome import AnalysisOutcome, View


class PluginSections(AnalysisOutcome[Sequence[Section]]):
    """The result is the sections to show. Built-in ones are among them, and are not in `plugin_sections`."""

    def sections(self, view: View) -> Iterator[Section]:
        for section in self.result:
            title = printable(section.title)
            yield replace(section, id="of_plugin", title=title, _placement=Placement.AFTER_ANALYSES)
