"""One scenario from its bytes to its results. Each step is a function from one record to the next."""

import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.precision import working_precision
from ror_eval.base.document import Document, names_under
from ror_eval.base.faults import Problems
from ror_eval.base.files import Files, display_path
from ror_eval.base.plugins import Catalog, PluginFault, described
from ror_eval.base.problems import Place, Problem, Refused, UsageError
from ror_eval.base.series import NO_FLAGS, ValuationFlags
from ror_eval.compare.comparison import Comparison
from ror_eval.compare.results import Request, compare, keeping_histories, measure, with_status
from ror_eval.datafiles.access import Access
from ror_eval.features.registered import ANALYSES, TOP_LEVEL
from ror_eval.load.scenario_data import load_data
from ror_eval.load.scenario_file import NoScenario, read_mapping, read_scenario
from ror_eval.load.splitting import split_up
from ror_eval.measure.metric import Metric
from ror_eval.normalise.cases import Cases, build_cases
from ror_eval.plugin.registry import Registry
from ror_eval.read.python_data import NAME
from ror_eval.results.report import ScenarioResult
from ror_eval.validate.investment_names import with_names_resolved
from ror_eval.validate.metric_options import ALL, cannot_rank, unknown_metric
from ror_eval.validate.scenario import validate
from ror_eval.vary.work import WorkLimits

if TYPE_CHECKING:
    from ror_eval.used_files import UsedFiles


class UnknownMetric(Problem):
    """The request names a metric that this scenario lacks, or cannot rank by."""


class Pipeline(NamedTuple):
    registry: Registry
    request: Request = Request()
    data_roots: Sequence[Path] = ()
    files: Files = Files()
    flags: ValuationFlags = NO_FLAGS

    def read(self, path: Path, access: Access) -> Document:
        return read_scenario(path, access, self.flags)

    def cases(self, document: Document, access: Access) -> Cases:
        """Raises `Refused` with every problem in the scenario, its proposals and its data files."""
        settings = dict(self.request.settings)
        if not isinstance(document.data, dict) or "proposals" not in document.data:
            return self._own_cases(document, access, settings, ())
        from ror_eval.proposals.plan import plan_cases

        own_keys = {"checks", "what_if", *(each.key for each in ANALYSES)}
        return plan_cases(document, access, settings, own_keys, self._own_cases)

    def _own_cases(
        self, document: Document, access: Access, settings: Mapping[str, str], proposed: Collection[str]
    ) -> Cases:
        with Problems(document) as problems:
            scenario = validate(document, TOP_LEVEL, self.registry.metrics, self.registry.functions, problems, settings)
            for analysis in () if scenario.written.shared else ANALYSES:
                for path, message in analysis.faults(scenario, document):
                    problems.refuse(path, message)
            scenario = with_names_resolved(split_up(scenario, document, access, problems), proposed, problems)
            scenario = scenario._replace(window=self.request.window.over(scenario.window))
            loaded = load_data(scenario, document, access, problems)
            if not scenario.written.shared:
                return build_cases(loaded, problems)
        raise NoScenario(f"{document.file} is shared, and not a scenario; name it under extends in one")

    def metrics(self, cases: Cases) -> Catalog[Metric]:
        """The plugins' metrics, and the scenario's outputs."""
        if not cases.loaded.scenario.outputs:
            return self.registry.metrics
        from ror_eval.measure.output_metrics import with_outputs

        return with_outputs(self.registry.metrics, cases.loaded.scenario)

    def _require_metrics_asked(self, document: Document) -> None:
        """The request may name an output, so only the scenario can tell whether its ids are known."""
        by, known = self.request.rank_by, [*self.registry.metrics]
        for id in filter(None, (*(self.request.metrics or ()), by)):
            if id not in known and (id != ALL or id == by):
                known += names_under("outputs", document.data)
                if id not in known:
                    raise Refused(UnknownMetric(*Place(document.file).problem(unknown_metric(id, known))))

    def require_known_metrics(self, results: Sequence[ScenarioResult]) -> None:
        """It is the request that is at fault if no scenario has a metric that it names."""
        errors = [error for each in results for error in each.errors[:1] if isinstance(error, UnknownMetric)]
        if errors and not any(each.investments for each in results):
            raise (PluginFault if self.registry.faults else UsageError)(errors[0].message)

    def results(self, document: Document, access: Access, name: str) -> ScenarioResult:
        self._require_metrics_asked(document)
        cases = self.cases(document, access)
        metrics, by = self.metrics(cases), self.request.rank_by
        if by and not metrics[by].better:
            raise Refused(UnknownMetric(*Place(document.file).problem(cannot_rank(by))))
        asked = [(each, found) for each in ANALYSES if (found := each.settings(cases.loaded.scenario, self.request))]
        analysed = [id for each, settings in asked for id in each.metrics(settings) if id and id in metrics]
        measured = measure(cases, metrics, self.request, analysed)
        with Problems(document):
            work = WorkLimits(cases.base)
            jobs = [analysis.plan(settings, measured, work) for analysis, settings in asked]
            result = compare(measured, document.file, name, self.registry.findings)
            if self.request.settings or document.overrides:
                result = replace(result, settings=dict(self.request.settings), _overrides=document.overrides)
            for job in jobs:
                result = job(result)
        if self.request.histories:
            result = keeping_histories(result, cases)
        result = self._with_sections(result, measured.comparison)
        if not self.request.blueprints:
            return result
        from ror_eval.features.workbook.layout.blueprints import blueprints

        return replace(result, _blueprints=blueprints(measured, self.registry.functions()))

    def _with_sections(self, result: ScenarioResult, comparison: Comparison) -> ScenarioResult:
        """The built-in ones are details, which only a page shows."""
        faults: list[str] = []
        own = self.registry.sections(comparison, faults, own=True) if self.request.cash_tables else ()
        added = self.registry.sections(comparison, faults, own=False)
        if own or added or faults:
            result = replace(result, sections=added, _own_sections=own)
        return with_status(result, [*(each.message for each in result.errors), *faults]) if faults else result

    def file(self, path: Path) -> ScenarioResult:
        access = self.access(path.parent)
        return self._contained(
            display_path(path), path.stem, lambda: self.results(self.read(path, access), access, path.stem)
        )

    def file_if_scenario(self, path: Path) -> ScenarioResult | None:
        """A run passes over a layout or a shared file among its scenarios, once that is known to be valid."""
        try:
            return self.file(path)
        except NoScenario:
            return None

    def mapping(self, scenario: object) -> ScenarioResult:
        """A scenario that is in no file. Its data files are found from the working directory."""

        def results() -> ScenarioResult:
            access = self.access(Path())
            return self.results(read_mapping(scenario, access), access, NAME)

        return self._contained(NAME, NAME, results)

    def access(self, folder: Path) -> Access:
        """Give access to the files that a scenario in `folder` may name."""
        roots = Path(), folder, *self.data_roots
        return Access(self.files, folder, roots, self.registry.readers, self.registry.layouts)

    def files_used_by(self, scenario: Path) -> "UsedFiles":
        from ror_eval.used_files import files_used_by

        return files_used_by(scenario, self.access(scenario.parent))

    def checked(self) -> "Pipeline":
        """This pipeline, once its request is known to make sense."""
        require_digits(self.request.digits)
        for root in self.data_roots:
            if not os.path.isdir(root):
                raise UsageError(f"the data root {root} is not a folder")
        return self

    def _contained(self, file: str, name: str, evaluate: Callable[[], ScenarioResult]) -> ScenarioResult:
        """A refusal or a failure becomes the scenario's result."""
        try:
            with working_precision(self.request.digits):
                return evaluate()
        except Refused as refused:
            return ScenarioResult(file=file, name=name, status="invalid", errors=refused.problems)
        except NoScenario:
            raise
        except PluginFault as fault:
            return failure(file, name, str(fault))
        except Exception as error:
            return failure(file, name, f"ror-eval itself failed; please report this: {described(error)}")


def failure(file: str, name: str, message: str) -> ScenarioResult:
    return ScenarioResult(file=file, name=name, status="error", errors=(Place(file).problem(message),))


def require_digits(digits: int) -> None:
    if not isinstance(digits, int) or not 1 <= digits <= limits.DIGITS:
        raise UsageError(f"digits must be from 1 to the limit of {limits.DIGITS}, not {digits}")
