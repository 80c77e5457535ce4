"""The record by which a plugin adds an analysis, and how the engine runs it and shows its sections."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, TypeAdapter, ValidationError

from ror_eval.base.document import Blank, Node
from ror_eval.base.faults import Fault
from ror_eval.base.plugins import PluginFault, call
from ror_eval.base.result import NoValue
from ror_eval.base.words import printable
from ror_eval.compare.comparison import Comparison
from ror_eval.compare.results import MeasuredScenario, as_plain_data
from ror_eval.measure.modelled import MissingName
from ror_eval.plugin.feature import Feature, Job
from ror_eval.results.blocks import Placement, Section, require_public_blocks
from ror_eval.results.outcome import AnalysisOutcome, View
from ror_eval.results.report import Finding
from ror_eval.validate import fields
from ror_eval.validate.base import faults, optional, translated
from ror_eval.validate.metric_options import validate_for_plugin

_KEY = re.compile(r"(?!x-)[^\W\d][\w.-]*")


@dataclass(frozen=True)
class Analysis:
    """Work that a scenario asks for under a top-level key of its own."""

    key: str
    """A published plugin writes `prefix.name`, or a word that no other is likely to use."""
    settings: Any
    """Any type that pydantic validates. What stands under the key is read as this."""
    run: Callable[[Comparison, Any], Iterable[Section | Finding]]
    """This is called with the settings, if the scenario has the key. Its docstring describes the key in editors."""

    def __post_init__(self) -> None:
        if not isinstance(self.key, str) or not _KEY.fullmatch(self.key):
            raise ValueError(f"an analysis's key is a word such as stress or acme.stress, and {self.key!r} is not")
        if not callable(self.run):
            raise TypeError("an analysis's run must be a function of a comparison and the settings")


class _Settings(NamedTuple):
    """A plugin's settings, which count as given even if they are None or empty."""

    value: object


class PluginAnalysis(Feature[_Settings]):
    """A plugin's `Analysis`, in the form of a feature. It runs after the built-in ones."""

    order = 1000

    def __init__(self, analysis: Analysis, plugin: str) -> None:
        """Raise `PluginFault` if pydantic cannot validate the type of its settings."""
        self.key = analysis.key
        self._analysis = analysis
        self._plugin = plugin
        self._adapter: TypeAdapter[Any] = call(plugin, TypeAdapter, analysis.settings)
        description = (analysis.run.__doc__ or f"An analysis of the plugin {plugin}.").strip().partition("\n")[0]
        reader = fields.Read(self._read, {"x-model": self.field_name})
        self.field = Annotated[object, reader], optional(description, alias=self.key)

    @property
    def field_name(self) -> str:
        return f"analysis.{self.key}"  # The key itself might be one of pydantic's own names, such as json.

    def schema_definitions(self) -> dict[str, Any]:
        references = f"#/$defs/{self.field_name}.{{model}}"
        schema = call(self._plugin, partial(self._adapter.json_schema, ref_template=references))
        inner = {f"{self.field_name}.{name}": definition for name, definition in schema.pop("$defs", {}).items()}
        if "properties" in schema:
            schema = {"additionalProperties": False, **schema}
        return {self.field_name: schema, **inner}

    def _read(self, data: Node) -> _Settings:
        kind = self._analysis.settings
        model = kind if isinstance(kind, type) and issubclass(kind, BaseModel) else BaseModel
        if isinstance(data, Blank) and model is not BaseModel:
            data = {}
        settings = call(self._plugin, validate_for_plugin, self._adapter.validate_python, data)
        if isinstance(settings, ValidationError):
            raise faults(translated(settings, model))
        return _Settings(settings)

    def plan(self, settings: _Settings, measured: MeasuredScenario) -> Job:
        return lambda result: self._run(settings.value, measured)

    def _run(self, settings: object, measured: MeasuredScenario) -> "PluginSections":
        """Run the analysis. If it fails, what it had given stays, and the error stands at its key."""
        sections: list[Section] = []
        findings: list[Finding] = []

        def gather() -> None:
            answer: Any = self._analysis.run(measured.comparison, settings)
            for item in [answer] if isinstance(answer, Section | Finding) else answer or ():
                if isinstance(item, Section):
                    require_public_blocks(item)
                    sections.append(item)
                elif isinstance(item, Finding):
                    findings.append(as_plain_data(item))
                else:
                    raise TypeError(f"run must yield a Section or a Finding, not {type(item).__name__}")

        failure = ""
        try:
            call(self._plugin, gather, passing=(Fault, NoValue))
        except PluginFault as fault:
            failure = str(fault)
        except NoValue as missing:
            failure = f"the plugin {self._plugin} has no answer: {missing}"
            if isinstance(missing, MissingName) and missing.meant:
                failure += f"; did you mean {missing.meant}?"
        except Fault as fault:  # It has passed the limit on work.
            raise Fault((self.key,), fault.message) from None
        errors = [measured.cases.own.document.problem((self.key,), failure)] if failure else []
        return PluginSections(result=sections, plugin_sections=sections, findings=findings, errors=errors)


class PluginSections(AnalysisOutcome[Sequence[Section]]):
    """The result is the sections to show. Built-in ones are among them, and are not in `plugin_sections`."""

    def sections(self, view: View) -> Iterator[Section]:
        for section in self.result:
            title = printable(section.title)
            yield replace(section, id="of_plugin", title=title, _placement=Placement.AFTER_ANALYSES)
