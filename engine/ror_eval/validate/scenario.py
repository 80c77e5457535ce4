"""From a document to a validated scenario. Its parts are validated one by one, so that one fault hides no other."""

from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING

from pydantic import ValidationError

from ror_eval.arithmetic.exact import ZERO
from ror_eval.base.document import KEY, Document, Node, Path
from ror_eval.base.faults import Fault, Problems
from ror_eval.base.plugins import Catalog, FromPlugin
from ror_eval.base.problems import Refused
from ror_eval.validate import models, workload
from ror_eval.validate.base import keys_of, meant_key, translated, validated
from ror_eval.validate.check_bounds import Check, CheckTargets, validated_check
from ror_eval.validate.computed import placed_formulas
from ror_eval.validate.metric_options import ALL, KnownMetrics, cannot_rank, unknown_metric
from ror_eval.validate.models import Window
from ror_eval.validate.overrides import AssumptionOverrides, Blend, overrides_of
from ror_eval.validate.records import Changes, GivenInvestment, Scenario
from ror_eval.validate.references import typed_currencies, validated_benchmarks, validated_exchange
from ror_eval.validate.what_ifs import SET_FLAG, as_what_if, with_settings

if TYPE_CHECKING:
    from ror_eval.formula.function import Function
    from ror_eval.validate.definitions import Definitions
    from ror_eval.validate.outputs import Outputs


def validate(
    document: Document,
    format: models.ScenarioFormat,
    metrics: KnownMetrics,
    functions: "Callable[[], Catalog[Function]]",
    problems: Problems,
    settings: Mapping[str, str],
) -> Scenario:
    """Validate all that does not need a data file. `settings` are those of `--set`."""
    top, faulty_keys = _top_level(document, format.top_level, problems)
    workload.require_few_results(len(top.investments or ()), len(top.what_if or ()), len(top.checks or ()))
    parts = _Parts(top, metrics, problems)
    checks = tuple(parts.checks(document, format.check))
    workload.require_few_outcomes(checks, len(top.investments or ()), len(top.what_if or ()))

    first_benchmark = next(iter(parts.benchmarks.values()), None)
    overrides = parts.overrides(top, ()).over(AssumptionOverrides(benchmark=first_benchmark))
    investments = tuple(_noted(investment, document) for investment in parts.investments(overrides))
    what_ifs = dict(parts.what_ifs())
    changes = parts.changes(as_what_if(settings, document.data), SET_FLAG) if settings and not top.shared else None
    written = investments
    if changes:
        investments = tuple(with_settings(investment, changes) for investment in investments)
    parts.require_known_metrics()

    all_overrides = (
        overrides,
        *(investment.overrides for investment in investments),
        *(what_if.overrides for what_if in what_ifs.values()),
    )
    in_overrides = (reference for override in all_overrides for reference in override.references.values())
    references = {
        reference.path: reference
        for reference in (*parts.benchmarks.values(), *in_overrides, *parts.exchange.rates)
        if reference
    }
    if faulty_keys & {"period", "periods_per_year"}:
        investments = ()  # On the wrong clock, their times would be faulted wrongly.
    scenario = Scenario(
        top,
        overrides,
        tuple(references.values()),
        investments,
        what_ifs,
        checks,
        parts.exchange,
        top.window or Window(),
        outputs=parts.outputs.declared if parts.outputs else {},
        definitions=parts.definitions,
        load_functions=functions,
    )
    if changes:
        scenario = scenario._replace(definitions=changes.definitions_of(scenario))
    if not (parts.formulas or parts.has_definitions or any(check.written.line for check in checks)):
        return scenario

    from ror_eval.validate.modelling import checked_model, faults_of_changes

    found_before = len(problems)
    for path, message in (
        faults_of_changes(changes, scenario._replace(investments=written), document) if changes else ()
    ):
        problems.refuse(path, message)
    scenario = checked_model(scenario, parts.formulas, parts.metrics, document, functions(), problems)
    if len(problems) > found_before or parts.lacks_definitions or faulty_keys:
        # Working the formulas out would only repeat those faults.
        all_have_some = any(
            formula.path[0] not in ("investments", "inputs", "lines", "outputs") for formula in parts.formulas
        )
        plain = tuple(
            investment for investment in scenario.investments if not investment.has_formulas and not all_have_some
        )
        return scenario._replace(investments=plain, checks=tuple(check for check in checks if not check.written.line))
    return scenario


def _noted(given: GivenInvestment, document: Document) -> GivenInvestment:
    paths = (given.path, *(definition.path for definition in given.definitions.values())) if document.notes else ()
    return given._replace(notes=tuple(document.notes[path] for path in paths if path in document.notes))


def _top_level(
    document: Document, model: type[models.WrittenScenario], problems: Problems
) -> tuple[models.WrittenScenario, set[str | int]]:
    """The top level without its faulty keys, and those keys."""
    if not isinstance(document.data, dict):
        raise Fault((), "a scenario is a mapping with investments: in it; `ror-eval init` writes an example")
    data = {key: value for key, value in document.data.items() if not key.startswith("x-")}
    faults: dict[Path, str] = {}
    try:
        top = model.model_validate(data)
    except ValidationError as error:
        if models.is_later_format(data.get("version")):  # What else is wrong may be right in that format.
            message = dict(translated(error, model))["version",]
            raise Refused(document.problem(("version",), message)) from None
        faults = dict(translated(error, model))
        for path, message in faults.items():
            problems.refuse(path, message)
        sound = data.keys() - {path[0] for path in faults}
        top = model.model_validate({key: data[key] for key in sound})

    faulty_keys = {path[0] for path in faults}
    meant = {meant_key(str(key), keys_of(model)) for key in faulty_keys}
    if not (
        top.investments or top.shared or top.proposals or meant & {"investments", "extends", "shared", "proposals"}
    ):
        example = "investments: {Project A: {flows: [-100, 120]}}"
        problems.refuse(("investments",), f"a scenario needs at least one, such as {example}")
    return top, faulty_keys


class _Parts:
    """Validates what stands under a sound top level. A faulty part is left out."""

    def __init__(self, top: models.WrittenScenario, metrics: KnownMetrics, problems: Problems) -> None:
        self._top, self.metrics, self._problems = top, metrics, problems
        self._investments, self._what_ifs = top.investments or {}, top.what_if or {}
        self.benchmarks = validated_benchmarks(top.benchmarks or {}, problems)
        self.formulas = list(placed_formulas(top, ()))
        self.exchange = validated_exchange(top.currency, top.exchange_rates or {}, problems)
        for reference in filter(None, (*self.benchmarks.values(), *self.exchange.rates)):
            if not isinstance(reference.given, Blend):
                self.formulas += placed_formulas(reference.given, reference.path)
        self.has_definitions = self.lacks_definitions = False
        self.definitions = self._defined(top.inputs, top.lines, ())
        self.outputs = self._outputs()

    def _outputs(self) -> "Outputs | None":
        """They join the metrics that the rest of the scenario may name."""
        written: dict[Path, Node | None] = {(): self._top.outputs}
        written |= {
            ("investments", n): investment.get("outputs")
            for n, investment in self._investments.items()
            if isinstance(investment, dict)
        }
        given = {path: each for path, each in written.items() if each and isinstance(each, dict)}
        if not given:
            return None
        from ror_eval.validate.outputs import Outputs

        outputs = Outputs(self._problems)
        for path, each in given.items():
            outputs.add(each, path)
        for name, output in outputs.declared.items():
            self.metrics = self.metrics.including(name, FromPlugin("", output))
        self.formulas += outputs.formulas
        self.has_definitions = True
        return outputs

    def _defined(self, inputs: dict[str, Node] | None, lines: dict[str, Node] | None, path: Path) -> "Definitions":
        if not inputs and not lines:
            return {}
        from ror_eval.validate.definitions import validated_definitions

        given = {"inputs": inputs or {}, "lines": lines or {}}
        definitions = validated_definitions(given, path, self.formulas, self._problems)
        self.has_definitions = True
        self.lacks_definitions |= len(definitions) < sum(map(len, given.values()))
        return definitions

    def overrides(self, model: models.Assumed, path: Path) -> AssumptionOverrides:
        return overrides_of(model, path, self.benchmarks, self.metrics, self._problems)

    def checks(self, document: Document, model: type[models.WrittenCheck]) -> Iterator[Check]:
        names = CheckTargets(self._what_ifs, self.metrics)
        for index, data in enumerate(self._top.checks or ()):
            path = ("checks", index)
            check = validated_check(model, data, path, document.place(path), names, self._problems)
            if check:
                yield check

    def investments(self, below: AssumptionOverrides) -> Iterator[GivenInvestment]:
        for name, data in self._investments.items():
            path = ("investments", name)
            if not name.strip():
                self._problems.refuse((*path, KEY), "an investment needs a name")
            model = validated(models.WrittenInvestment, data, path, self._problems)
            if model:
                formulas = list(placed_formulas(model, path))
                self.formulas += formulas
                overrides, currencies = self.overrides(model, path).over(below), typed_currencies(data, path)
                definitions, outputs = self._in_force(model, path), self.outputs.in_force(path) if self.outputs else {}
                yield GivenInvestment(
                    name, path, model, overrides, currencies, definitions, bool(formulas), outputs=outputs
                )

    def _in_force(self, model: models.WrittenInvestment, path: Path) -> "Definitions":
        own = self._defined(model.inputs, model.lines, path)
        if not own:
            return self.definitions
        from ror_eval.validate.definitions import overridden

        return overridden(self.definitions, own)

    def what_ifs(self) -> Iterator[tuple[str, Changes]]:
        for name, data in self._what_ifs.items():
            changes = self.changes(data, ("what_if", name))
            if changes:
                yield name, changes

    def changes(self, what_if: Node, path: Path) -> Changes | None:
        from ror_eval.validate.what_ifs import validated_what_if

        model = validated_what_if(what_if, path, self._problems)
        if model is None:
            return None
        relative = model.inflows or ZERO, model.outflows or ZERO, model.final or ZERO
        self.formulas += placed_formulas(model, path)
        return Changes(self.overrides(model, path), *relative, model.only, self._defined(model.inputs, None, path))

    def require_known_metrics(self) -> None:
        for index, id in enumerate(self._top.metrics or ()):
            if id not in self.metrics and id != ALL:
                self._problems.refuse(("metrics", index), unknown_metric(id, self.metrics))
        if self._top.rank_by is not None and self._top.rank_by not in self.metrics:
            self._problems.refuse(("rank_by",), unknown_metric(self._top.rank_by, self.metrics))
        elif self._top.rank_by is not None and not self.metrics[self._top.rank_by].better:
            self._problems.refuse(("rank_by",), cannot_rank(self._top.rank_by))
