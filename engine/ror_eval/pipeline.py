"""One scenario from its bytes to its results. Each step is a function from one record to the next."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.precision import working_precision
from ror_eval.base.document import Document, names_under
from ror_eval.base.faults import Problems
from ror_eval.base.files import Files, display_path
from ror_eval.base.plugins import Catalog, PluginFault, described
from ror_eval.base.problems import Place, Problem, Refused, UsageError
from ror_eval.base.series import NO_FLAGS, ValuationFlags
from ror_eval.compare.conclusion import conclude
from ror_eval.compare.results import MeasuredScenario, Request, compare, measure, metrics_offered
from ror_eval.datafiles.access import Access
from ror_eval.load.scenario_data import load_data
from ror_eval.load.scenario_file import NoScenario, read_mapping, read_scenario
from ror_eval.load.splitting import split_up
from ror_eval.measure.metric import Metric
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.file_cases import FileCases, build_cases
from ror_eval.plugin.feature import Feature
from ror_eval.plugin.registry import Registry
from ror_eval.proposals import cases_with_proposals
from ror_eval.read.python_data import NAME
from ror_eval.render.format import Medium
from ror_eval.results.report import Report, ScenarioResult
from ror_eval.validate.investment_names import with_names_in_plan, with_names_resolved
from ror_eval.validate.metric_options import ALL, cannot_rank, unknown_metric
from ror_eval.validate.records import InPlan, Scenario
from ror_eval.validate.scenario import validate

if TYPE_CHECKING:
    from ror_eval.used_files import UsedFiles


class UnknownMetric(Problem):
    """The request names a metric that this scenario lacks, or cannot rank by."""


class PrintableResult(ScenarioResult):
    """A result as a program is handed it. It prints as the text report, and a notebook shows it as Markdown."""

    def __repr__(self) -> str:
        from ror_eval.render.text import render

        return render(Report((self,)), Medium()).rstrip()

    def _repr_markdown_(self) -> str:
        from ror_eval.render.markdown import render

        return render(Report((self,)), Medium())


class Pipeline(NamedTuple):
    registry: Registry
    request: Request = Request()
    data_roots: Sequence[Path] = ()
    files: Files = Files()
    flags: ValuationFlags = NO_FLAGS

    def read(self, path: Path, access: Access) -> Document:
        return read_scenario(path, access, self.flags)

    def cases(self, document: Document, access: Access) -> Cases:
        """Build the scenario's cases. Raise `Refused` with every problem in it, its proposals and its data files."""
        analysis_keys = [feature.key for feature in self.registry.features]
        return cases_with_proposals(document, access, dict(self.request.settings), analysis_keys, self._cases_of_file)

    def _cases_of_file(
        self, document: Document, access: Access, settings: Mapping[str, str], in_plan: InPlan
    ) -> FileCases:
        """Validate one file, read its data, and build its investments."""
        registry = self.registry
        with Problems(document) as problems:
            scenario = validate(
                document, registry.scenario_format, registry.metrics, registry.functions, problems, settings
            )
            scenario = scenario._replace(in_plan=in_plan)
            if not scenario.written.shared:
                for feature in registry.features:
                    for path, message in feature.faults(scenario, document):
                        problems.refuse(path, message)
            scenario = split_up(scenario, document, access, problems)
            scenario = with_names_in_plan(with_names_resolved(scenario, problems))
            scenario = scenario._replace(window=self.request.window.over(scenario.window))
            loaded = load_data(scenario, document, access, problems)
            if not scenario.written.shared:
                return build_cases(document, loaded, problems)
        raise NoScenario(f"{document.file} is shared, and not a scenario; name it under extends in one")

    def metrics(self, cases: Cases) -> Catalog[Metric]:
        return metrics_offered(self.registry.metrics, cases.loaded.scenario)

    def _require_metrics_asked(self, document: Document) -> None:
        """Refuse a metric that the request names and this scenario lacks. It may be one of the scenario's outputs."""
        asked = [id for id in self.request.metrics or () if id != ALL]
        asked.append(self.request.rank_by or "")
        for id in asked:
            if id and id not in self.registry.metrics:
                known = [*self.registry.metrics, *names_under("outputs", document.data)]
                if id not in known:
                    raise Refused(UnknownMetric(*Place(document.file).problem(unknown_metric(id, known))))

    def require_known_metrics(self, results: Sequence[ScenarioResult]) -> None:
        """Blame the request, and not the scenarios, if none of them has a metric that it names."""
        if any(result.investments for result in results):
            return
        for result in results:
            if result.errors and isinstance(result.errors[0], UnknownMetric):
                kind = PluginFault if self.registry.faults else UsageError
                raise kind(result.errors[0].message)

    def results(self, document: Document, access: Access, name: str) -> ScenarioResult:
        """Take a scenario through every step. `name` is its title, unless it gives one. Raise `Refused`."""
        self._require_metrics_asked(document)
        cases = self.cases(document, access)
        asked = self._features_asked(cases.loaded.scenario)
        measured = self._measure(cases, asked, document)
        with Problems(document):
            jobs = [feature.plan(settings, measured) for feature, settings in asked.items()]
            result = compare(measured, document, name, self.registry.findings)
            outcomes = [job(result) for job in jobs]
            outcomes.append(self.registry.sections(measured.comparison, result.file, self.request.cash_tables))
            return conclude(result, list(filter(None, outcomes)), measured)

    def _features_asked(self, scenario: Scenario) -> dict[Feature[Any], Any]:
        """Map each feature that the scenario or the request calls for to its settings."""
        settings = {feature: feature.settings(scenario, self.request) for feature in self.registry.features}
        return {feature: given for feature, given in settings.items() if given is not None and given is not False}

    def _measure(self, cases: Cases, asked: Mapping[Feature[Any], Any], document: Document) -> MeasuredScenario:
        metrics = self.metrics(cases)
        rank_by = self.request.rank_by
        if rank_by and not metrics[rank_by].better:
            raise Refused(UnknownMetric(*Place(document.file).problem(cannot_rank(rank_by))))
        analysed = []
        for feature, settings in asked.items():
            analysed += [id for id in feature.metrics(settings) if id and id in metrics]
        are_rivals = not any(feature.chooses_several for feature in asked)
        return measure(cases, metrics, self.request, analysed, are_rivals=are_rivals)

    def file(self, path: Path) -> ScenarioResult:
        access = self.access(path.parent)
        return self._contained(
            display_path(path), path.stem, lambda: self.results(self.read(path, access), access, path.stem)
        )

    def file_if_scenario(self, path: Path) -> ScenarioResult | None:
        """Evaluate a file, or return None for a valid layout or shared file, which a run passes over."""
        try:
            return self.file(path)
        except NoScenario:
            return None

    def mapping(self, scenario: object) -> ScenarioResult:
        """Evaluate a scenario that is in no file. Its data files are found from the working directory."""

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
        """Return this pipeline if its request makes sense, and otherwise raise `UsageError`."""
        require_digits(self.request.digits)
        for root in self.data_roots:
            if not os.path.isdir(root):
                raise UsageError(f"the data root {root} is not a folder")
        return self

    def _contained(self, file: str, name: str, evaluate: Callable[[], ScenarioResult]) -> ScenarioResult:
        """Evaluate at the working precision, and turn a refusal or a failure into the scenario's result."""
        try:
            with working_precision(self.request.digits):
                return PrintableResult(**vars(evaluate()))
        except Refused as refused:
            return PrintableResult(file=file, name=name, status="invalid", errors=refused.problems)
        except NoScenario:
            raise
        except PluginFault as fault:
            return failure(file, name, str(fault))
        except Exception as error:
            return failure(file, name, f"ror-eval itself failed; please report this: {described(error)}")


def failure(file: str, name: str, message: str) -> ScenarioResult:
    return PrintableResult(file=file, name=name, status="error", errors=(Place(file).problem(message),))


def require_digits(digits: int) -> None:
    if not isinstance(digits, int) or not 1 <= digits <= limits.DIGITS:
        raise UsageError(f"digits must be from 1 to the limit of {limits.DIGITS}, not {digits}")
