"""`inputs` and `lines`: the names that formulas use."""

from collections.abc import Iterator, Mapping
from typing import Annotated, NamedTuple, Self, TypeAlias

from pydantic import model_validator

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import FORMER, KEY, Node, Path, label_of_key
from ror_eval.base.faults import Problems
from ror_eval.base.numerals import written
from ror_eval.base.problems import quoted
from ror_eval.formula.tree import TIME, renamed
from ror_eval.validate import fields as f
from ror_eval.validate.base import StrictModel, keys_of, optional, validated
from ror_eval.validate.computed import Formula, Points, placed_formulas
from ror_eval.validate.named_file import NamedFile
from ror_eval.validate.series import series_reader
from ror_eval.validate.spreads import DISTRIBUTIONS, OUTCOMES_SCHEMA, Outcomes, Spread, read_outcomes

_OF_SPREAD = ("low", "high", "sd", "p10", "p90")


def _input_value(data: Node) -> f.Computed:
    if isinstance(data, list | dict):
        raise ValueError("an input is one number; a value for each time goes under lines")
    return f.computed_ratio(data)


def _line_value(data: Node) -> object:
    return series_reader(f.computed_ratio)(data) if isinstance(data, list | dict) else f.computed_ratio(data)


class Described(StrictModel):
    note: f.Text = optional("For the reader, such as where the figure comes from.")
    unit: f.Text = optional("A label, such as kWh. With %, the figures are shown as rates.")

    @model_validator(mode="after")
    def _has_value(self) -> Self:
        if "value" not in self.model_fields_set:
            raise ValueError("the value is missing; add value")
        return self


class Input(Described):
    """A named number, in its long form."""

    value: Annotated[f.Computed | None, f.Read(_input_value, f.NUMBER_SCHEMA)] = optional(
        "A number, a rate, or a formula of other inputs."
    )
    low: f.Ratio = optional("The least that it is likely to be.")
    high: f.Ratio = optional("The most that it is likely to be.")
    sd: f.Ratio = optional("Its standard deviation, with value as the mean.")
    p10: f.Ratio = optional("A tenth of the draws lie below this, with value as the median.")
    p90: f.Ratio = optional("A tenth of the draws lie above this.")
    distribution: Annotated[str | None, f.choice(DISTRIBUTIONS, "a distribution")] = optional(
        "Triangular by default with low and high, and normal with sd."
    )
    outcomes: Annotated[Outcomes | None, f.Read(read_outcomes, OUTCOMES_SCHEMA)] = optional(
        "Each value that it may take, with its chance."
    )

    @model_validator(mode="after")
    def _one_spread(self) -> Self:
        self.spread.require_sound(self.value if isinstance(self.value, Exact) else None)
        return self

    @property
    def spread(self) -> Spread[f.Computed]:
        return Spread(self.low, self.high, self.sd, self.distribution, self.outcomes, self.p10, self.p90)


class Line(Described):
    """A named value over time, in its long form."""

    value: Annotated[f.Computed | Points | NamedFile | None, f.Read(_line_value, {"x-model": "LineSeries"})] = optional(
        "A formula in t, or a series."
    )
    start: f.Time = optional("It is 0 before this time.", alias="from")
    to: f.Time = optional("It is 0 after this time.")


class Definition(NamedTuple):
    name: str
    path: Path
    written: Input | Line
    value: f.Computed | Points | NamedFile
    value_path: Path
    is_rate: bool
    """Whether its figures are shown as percentages."""

    @property
    def label(self) -> str:
        return label_of_key(str(self.path[-1]))

    @property
    def is_line(self) -> bool:
        return isinstance(self.written, Line)


Definitions: TypeAlias = Mapping[str, Definition]


def validated_definitions(
    given: Mapping[str, Mapping[str, Node]], path: Path, formulas: list[Formula], problems: Problems
) -> Definitions:
    """`given` has what stands under `inputs` and under `lines`. Their formulas are added to `formulas`."""
    definitions: Definitions = {}
    for key, named in given.items():
        if len(named) > limits.DEFINITIONS:
            problems.refuse((*path, key), f"there are {len(named):,}, past the limit of {limits.DEFINITIONS:,}")
            continue
        inherited = sorted(each for each in named if each.endswith(FORMER) and each.rstrip(FORMER) in named)
        for typed in dict.fromkeys([*inherited, *named]):
            where, name = (*path, key, typed), typed.rstrip(FORMER) if typed in inherited else typed
            unfit = "is an input too; keep one of them" if name in definitions and key == "lines" else _unfit(name)
            if unfit:
                problems.refuse((*where, KEY), f"{quoted(name)} {unfit}")
                continue
            definition = _definition(name, Input if key == "inputs" else Line, named[typed], where, problems)
            if definition:
                definitions = overridden(definitions, {name: definition})
                formulas += (*formulas_of(definition), *spread_formulas(definition).values())
    return definitions


def _unfit(name: str) -> str | None:
    if not name.isidentifier():
        return "cannot stand in a formula; start with a letter, and use only letters, digits and _"
    if name == TIME:
        return "is the time in a formula; choose another name"
    if name == "discount_rate":
        return "is an assumption; move it out of here, and formulas can still use it"
    return "reads as an amount of money; choose another name" if written(name) else None


def _definition(name: str, model: type[Input | Line], data: Node, path: Path, problems: Problems) -> Definition | None:
    is_long = isinstance(data, dict) and "file" not in data and not data.keys().isdisjoint(keys_of(model))
    long_form = data if isinstance(data, dict) and is_long else {"value": data}
    valid = validated(model, long_form, path, problems, None if is_long else "value")
    if valid is None or valid.value is None:
        return None
    typed = long_form["value"]
    texts = [typed] if isinstance(typed, str) else typed.values() if isinstance(typed, dict) else typed
    has_percent = not isinstance(valid.value, Formula) and any(str(text).endswith("%") for text in texts)
    value_path = (*path, "value") if is_long else path
    return Definition(name, path, valid, valid.value, value_path, has_percent or valid.unit == "%")


def spread_formulas(definition: Definition) -> dict[str, Formula]:
    """The formulas of an input's spread, by key. In them, the input's own name means its `value`."""
    figures = {key: getattr(definition.written, key, None) for key in _OF_SPREAD}
    return {key: each for key, figure in figures.items() for each in placed_formulas(figure, (*definition.path, key))}


def formulas_of(definition: Definition) -> Iterator[Formula]:
    """The formulas that the definition's value is worked out from."""
    yield from placed_formulas(definition.value, definition.value_path)
    if isinstance(definition.written, Line):
        yield from placed_formulas(definition.written.start, (*definition.path, "from"))
        yield from placed_formulas(definition.written.to, (*definition.path, "to"))


def overridden(lower: Definitions, upper: Definitions) -> Definitions:
    """In an input that overrides another, its own name means the other: `price: price * 90%`."""
    merged = dict(lower)
    for name, definition in upper.items():
        formula = definition.value
        if name in lower and not definition.is_line and uses_own_name(definition):
            assert isinstance(formula, Formula)
            former = name
            while former in merged:
                former += FORMER
            merged[former] = lower[name]
            spread = {key: _renamed(each, name, former) for key, each in spread_formulas(definition).items()}
            definition = definition._replace(
                written=definition.written.model_copy(update=spread),
                value=_renamed(formula, name, former),
                is_rate=lower[name].is_rate,
            )
        merged[name] = definition
    return merged


def key_to_set(definitions: Definitions, name: str) -> str:
    """Find the input that a new value for `name` replaces.

    An investment's `price: price * 90%` follows the scenario's price, so the scenario's is replaced.
    """
    own = definitions.get(name)
    if own is None or own.path[0] != "investments" or not isinstance(own.value, Formula):
        return name
    return next((key for key in own.value.parsed.names if key.rstrip(FORMER) == name), name)


def uses_own_name(definition: Definition) -> bool:
    """Say whether the input is worked out from the one that it overrides."""
    return isinstance(definition.value, Formula) and any(
        name.rstrip(FORMER) == definition.name for name in definition.value.parsed.names
    )


def _renamed(formula: Formula, old: str, new: str) -> Formula:
    names = frozenset(new if name == old else name for name in formula.parsed.names)
    parsed = formula.parsed._replace(tree=renamed(formula.parsed.tree, old, new), names=names)
    return Formula(formula.text, parsed, formula.bounds, formula.path)
