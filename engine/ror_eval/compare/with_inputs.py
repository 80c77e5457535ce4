"""`Comparison.with_inputs`: a what-if that a plugin asks for, read and built as one in the file would be."""

from collections.abc import Mapping
from functools import partial

from ror_eval.base.document import Document, Node, Path, names_under
from ror_eval.base.faults import Problems
from ror_eval.base.plugins import Catalog
from ror_eval.base.problems import Refused
from ror_eval.base.words import listed
from ror_eval.compare.comparison import Comparison
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.work import WorkLimits
from ror_eval.read.python_data import text_of
from ror_eval.validate.definitions import validated_definitions
from ror_eval.validate.modelling import faults_of_changes
from ror_eval.validate.overrides import AssumptionOverrides, overrides_of
from ror_eval.validate.records import Changes
from ror_eval.validate.what_ifs import RATES, input_names, validated_what_if, why_no_input

_PATH: Path = ("with_inputs",)


def compare_with_inputs(
    cases: Cases, base: Comparison, work: WorkLimits, earlier: Mapping[str, object], values: Mapping[str, object]
) -> Comparison:
    """Compare the investments under the `values`, and under any `earlier` ones that those leave as they are."""
    values = {**earlier, **values}
    changes = _read_changes(values, cases)
    work.spend(len(base.names), (), "ask for fewer cases")
    case = cases.build(changes)
    if case.faults:
        raise ValueError(f"with {_in_words(values)}, {case.faults[0].message}")
    comparison = Comparison(
        case.investments, base._metrics, base._digits, base.by, base.metrics, are_rivals=base.are_rivals
    )
    comparison._with_inputs = partial(compare_with_inputs, cases, base, work, values)
    return comparison


def _in_words(values: Mapping[str, object]) -> str:
    return listed([f"{name} at {text_of(value)}" for name, value in values.items()])


def _read_changes(values: Mapping[str, object], cases: Cases) -> Changes:
    """Validate the values as a what-if. An input comes before a rate of the same name. Raise `ValueError`."""
    scenario, document = cases.loaded.scenario, cases.own.document
    known_inputs = input_names(scenario, document)
    rates: dict[str, Node] = {}
    inputs: dict[str, Node] = {}
    for name, value in values.items():
        if fault := why_no_input(name, scenario, document, *RATES):
            raise ValueError(fault)
        (inputs if name in known_inputs else rates)[name] = text_of(value)

    what_if: Node = {**rates, "inputs": inputs}
    try:
        with Problems(Document(document.file, what_if)) as problems:
            written = validated_what_if(what_if, _PATH, problems)
            definitions = validated_definitions({"inputs": inputs}, _PATH, [], problems)
            for file in cases.files:
                own = {
                    name: definitions[name] for name in names_under("inputs", file.document.data) & definitions.keys()
                }
                for path, message in faults_of_changes(Changes(inputs=own), file.loaded.scenario, file.document):
                    problems.refuse(path, message)
    except Refused as refused:
        raise ValueError(refused.problems[0].message) from None
    assert written is not None
    overrides = overrides_of(written, _PATH, {}, Catalog({}), problems)
    # The base case has worked out only the references that the file names.
    references = {key: reference._replace(has_formulas=True) for key, reference in overrides.references.items()}
    return Changes(AssumptionOverrides(**references).over(overrides), inputs=definitions)
