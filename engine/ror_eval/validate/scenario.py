"""From a document to a validated scenario. Its parts are validated one by one, so that one fault hides no other."""

from collections.abc import Callable, Iterator, Mapping, Sequence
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
from ror_eval.validate.overrides import AssumptionOverrides, Blend, GivenReference, overrides_of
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
    top, faulty_keys = _validate_top_level(document, format.top_level, problems)
    investment_count = len(top.investments or ())
    what_if_count = len(top.what_if or ())
    workload.require_few_results(investment_count, what_if_count, len(top.checks or ()))
    parts = _Parts(top, metrics, problems)
    checks = tuple(parts.checks(document, format.check))
    workload.require_few_outcomes(checks, investment_count, what_if_count)

    first_benchmark = next(iter(parts.benchmarks.values()), None)
    overrides = parts.overrides(top, ()).over(AssumptionOverrides(benchmark=first_benchmark))
    as_written = tuple(_with_notes(investment, document) for investment in parts.investments(overrides))
    what_ifs = dict(parts.what_ifs())
    set_changes = None
    if settings and not top.shared:
        set_changes = parts.changes(as_what_if(settings, document.data), SET_FLAG)
    investments = as_written
    if set_changes:
        investments = tuple(with_settings(investment, set_changes) for investment in as_written)
    parts.require_known_metrics()

    references = _all_references(parts, overrides, investments, what_ifs)
    if faulty_keys & {"period", "periods_per_year"}:
        investments = ()  # On the wrong clock, their times would be faulted wrongly.
    scenario = Scenario(
        top,
        overrides,
        references,
        investments,
        what_ifs,
        checks,
        parts.exchange,
        top.window or Window(),
        outputs=parts.outputs.declared if parts.outputs else {},
        definitions=parts.definitions,
        load_functions=functions,
    )
    if set_changes:
        scenario = scenario._replace(definitions=set_changes.definitions_of(scenario))
    if not (parts.formulas or parts.has_definitions or any(check.written.line for check in checks)):
        return scenario

    from ror_eval.validate.modelling import checked_model, faults_of_changes

    problems_before = len(problems)
    if set_changes:
        for path, message in faults_of_changes(set_changes, scenario._replace(investments=as_written), document):
            problems.refuse(path, message)
    scenario = checked_model(scenario, parts.formulas, parts.metrics, document, functions(), problems)
    if len(problems) > problems_before or parts.lacks_definitions or faulty_keys:
        # Working the formulas out would only repeat those faults.
        return scenario._replace(
            investments=_investments_without_formulas(scenario, parts),
            checks=tuple(check for check in checks if not check.written.line),
        )
    return scenario


def _all_references(
    parts: "_Parts",
    overrides: AssumptionOverrides,
    investments: Sequence[GivenInvestment],
    what_ifs: Mapping[str, Changes],
) -> tuple[GivenReference, ...]:
    """Gather the benchmarks, the references among any assumptions, and the exchange rates. Each comes once."""
    references = [*parts.benchmarks.values(), *overrides.references.values()]
    for investment in investments:
        references += investment.overrides.references.values()
    for what_if in what_ifs.values():
        references += what_if.overrides.references.values()
    references += parts.exchange.rates
    by_path = {reference.path: reference for reference in references if reference}
    return tuple(by_path.values())


def _investments_without_formulas(scenario: Scenario, parts: "_Parts") -> tuple[GivenInvestment, ...]:
    """List the investments that rest on no formula. One in a key such as `discount_rate` bears on them all."""
    for formula in parts.formulas:
        if formula.path[0] not in ("investments", "inputs", "lines", "outputs"):
            return ()
    return tuple(investment for investment in scenario.investments if not investment.has_formulas)


def _with_notes(investment: GivenInvestment, document: Document) -> GivenInvestment:
    """Attach the document's notes on the investment, and on its inputs and lines."""
    if not document.notes:
        return investment
    paths = [investment.path, *(definition.path for definition in investment.definitions.values())]
    return investment._replace(notes=tuple(document.notes[path] for path in paths if path in document.notes))


def _validate_top_level(
    document: Document, model: type[models.WrittenScenario], problems: Problems
) -> tuple[models.WrittenScenario, set[str | int]]:
    """Validate the top level. Return it without its faulty keys, and those keys."""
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
        sound_keys = data.keys() - {path[0] for path in faults}
        top = model.model_validate({key: data[key] for key in sound_keys})

    faulty_keys = {path[0] for path in faults}
    meant_keys = {meant_key(str(key), keys_of(model)) for key in faulty_keys}
    is_refused_already = meant_keys & {"investments", "extends", "shared", "proposals"}
    if not (top.investments or top.shared or top.proposals or is_refused_already):
        example = "investments: {Project A: {flows: [-100, 120]}}"
        problems.refuse(("investments",), f"a scenario needs at least one, such as {example}")
    return top, faulty_keys


class _Parts:
    """The validator of what stands under a sound top level. It leaves a faulty part out."""

    def __init__(self, top: models.WrittenScenario, metrics: KnownMetrics, problems: Problems) -> None:
        self._top = top
        self.metrics = metrics
        self._problems = problems
        self._investments = top.investments or {}
        self._what_ifs = top.what_if or {}
        self.benchmarks = validated_benchmarks(top.benchmarks or {}, problems)
        self.formulas = list(placed_formulas(top, ()))
        self.exchange = validated_exchange(top.currency, top.exchange_rates or {}, problems)
        for reference in (*self.benchmarks.values(), *self.exchange.rates):
            if reference and not isinstance(reference.given, Blend):
                self.formulas += placed_formulas(reference.given, reference.path)
        self.has_definitions = False
        self.lacks_definitions = False
        self.definitions = self._validate_definitions(top.inputs, top.lines, ())
        self.outputs = self._validate_outputs()

    def _validate_outputs(self) -> "Outputs | None":
        """Validate the outputs, if there are any. They join the metrics that the rest of the scenario may name."""
        written: dict[Path, Node | None] = {(): self._top.outputs}
        for name, investment in self._investments.items():
            if isinstance(investment, dict):
                written["investments", name] = investment.get("outputs")
        mappings = {path: node for path, node in written.items() if node and isinstance(node, dict)}
        if not mappings:
            return None
        from ror_eval.validate.outputs import Outputs

        outputs = Outputs(self._problems)
        for path, mapping in mappings.items():
            outputs.add(mapping, path)
        for name, output in outputs.declared.items():
            self.metrics = self.metrics.including(name, FromPlugin("", output))
        self.formulas += outputs.formulas
        self.has_definitions = True
        return outputs

    def _validate_definitions(
        self, inputs: dict[str, Node] | None, lines: dict[str, Node] | None, path: Path
    ) -> "Definitions":
        if not inputs and not lines:
            return {}
        from ror_eval.validate.definitions import validated_definitions

        written = {"inputs": inputs or {}, "lines": lines or {}}
        definitions = validated_definitions(written, path, self.formulas, self._problems)
        self.has_definitions = True
        if len(definitions) < len(written["inputs"]) + len(written["lines"]):
            self.lacks_definitions = True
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

    def investments(self, scenario_overrides: AssumptionOverrides) -> Iterator[GivenInvestment]:
        for name, data in self._investments.items():
            path = ("investments", name)
            if not name.strip():
                self._problems.refuse((*path, KEY), "an investment needs a name")
            model = validated(models.WrittenInvestment, data, path, self._problems)
            if model:
                formulas = list(placed_formulas(model, path))
                self.formulas += formulas
                overrides = self.overrides(model, path).over(scenario_overrides)
                currencies = typed_currencies(data, path)
                definitions = self._definitions_in_force(model, path)
                outputs = self.outputs.in_force(path) if self.outputs else {}
                yield GivenInvestment(
                    name, path, model, overrides, currencies, definitions, bool(formulas), outputs=outputs
                )

    def _definitions_in_force(self, model: models.WrittenInvestment, path: Path) -> "Definitions":
        """Validate an investment's inputs and lines, and lay them over the scenario's."""
        own_definitions = self._validate_definitions(model.inputs, model.lines, path)
        if not own_definitions:
            return self.definitions
        from ror_eval.validate.definitions import overridden

        return overridden(self.definitions, own_definitions)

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
        self.formulas += placed_formulas(model, path)
        return Changes(
            overrides=self.overrides(model, path),
            inflows=model.inflows or ZERO,
            outflows=model.outflows or ZERO,
            final=model.final or ZERO,
            only=model.only,
            inputs=self._validate_definitions(model.inputs, None, path),
        )

    def require_known_metrics(self) -> None:
        for index, id in enumerate(self._top.metrics or ()):
            if id not in self.metrics and id != ALL:
                self._problems.refuse(("metrics", index), unknown_metric(id, self.metrics))
        rank_by = self._top.rank_by
        if rank_by is None:
            return
        if rank_by not in self.metrics:
            self._problems.refuse(("rank_by",), unknown_metric(rank_by, self.metrics))
        elif not self.metrics[rank_by].better:
            self._problems.refuse(("rank_by",), cannot_rank(rank_by))
