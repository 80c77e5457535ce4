"""`inputs` and `lines`: the names that formulas use, and how uncertain an input is."""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Generic, NamedTuple, Self, TypeAlias, TypeVar

from pydantic import model_validator

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact, exact_sum
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import FORMER, KEY, Node, Path, label_of_key
from ror_eval.base.faults import Problems
from ror_eval.base.numerals import written
from ror_eval.base.problems import quoted
from ror_eval.formula.tree import TIME, renamed
from ror_eval.validate import fields
from ror_eval.validate import fields as f
from ror_eval.validate.base import StrictModel, keys_of, optional, validated
from ror_eval.validate.computed import AmountsByTime, Formula, placed_formulas
from ror_eval.validate.named_file import NamedFile
from ror_eval.validate.series import series_reader

_RANGE_DISTRIBUTIONS = ("triangular", "uniform", "pert")
_SD_DISTRIBUTIONS = ("normal", "lognormal")
DISTRIBUTIONS = (*_RANGE_DISTRIBUTIONS, *_SD_DISTRIBUTIONS)
OUTCOMES_SCHEMA = {"type": "object", "additionalProperties": fields.NUMBER_SCHEMA}

N = TypeVar("N")
M = TypeVar("M")
Outcomes: TypeAlias = dict[Exact, Exact]
"""The chance of each value, in ascending order of the values."""

_SPREAD_KEYS = ("low", "high", "sd", "p10", "p90")


def read_outcomes(data: Node) -> Outcomes:
    if not isinstance(data, dict) or not data:
        raise ValueError("expected each value with its chance, as in {0: 30%, 1: 70%}")
    chances = {fields.ratio(value): _read_chance(chance) for value, chance in data.items()}
    if len(chances) < len(data):
        raise ValueError("one value is given twice; keep one, with the sum of its chances")
    total = exact_sum(chances.values())
    if total != 1:
        raise ValueError(f"the chances add up to {brief(total, 'rate')}; make them add up to 100%")
    return dict(sorted(chances.items()))


def _read_chance(data: Node) -> Exact:
    return Exact(1) if data == "1" else fields.share(data)


class Spread(NamedTuple, Generic[N]):
    """How uncertain an input is. Its figures are as they were written, or worked out for one case, or for each draw."""

    low: N | None
    high: N | None
    sd: N | None
    distribution: str | None
    outcomes: Outcomes | None
    p10: N | None = None
    p90: N | None = None

    def map(self, work_out: Callable[[N], M]) -> "Spread[M]":
        """Return the spread with `work_out` applied to each figure that it has."""
        low, high, sd, p10, p90 = (None if figure is None else work_out(figure) for figure in self.figures)
        return Spread(low, high, sd, self.distribution, self.outcomes, p10, p90)

    @property
    def figures(self) -> tuple[N | None, ...]:
        """`low`, `high`, `sd`, `p10` and `p90`. These may be formulas."""
        return self.low, self.high, self.sd, self.p10, self.p90

    @property
    def is_bell(self) -> bool:
        """Whether it has no ends, and so is drawn from a standard normal score."""
        return self.sd is not None or self.p10 is not None

    @property
    def shape(self) -> str | None:
        """`discrete`, `percentiles`, one of `DISTRIBUTIONS`, or None for an input that is certain."""
        if self.outcomes:
            return "discrete"
        if self.p10 is not None:
            return "percentiles"
        if self.sd is not None:
            return self.distribution or "normal"
        if self.low is None and self.high is None:
            return None
        return self.distribution or "triangular"

    def require_sound(self, value: Exact | None) -> None:
        """Raise `ValueError` unless the keys agree with each other and with the `value`.

        Formulas that have not been worked out are passed over, as is a `value` of None.
        """
        low, high, sd, distribution, outcomes, p10, p90 = self
        if p10 is not None or p90 is not None:
            self._require_valid_percentiles(value)
        if outcomes and (sd is not None or distribution):
            raise ValueError("outcomes are a distribution of their own; remove sd and distribution")
        if sd is not None and (low is not None or high is not None):
            raise ValueError("give either sd, or low and high; for a bell with ends, use distribution: pert")
        if distribution in _SD_DISTRIBUTIONS and sd is None:
            raise ValueError(f"a {distribution} distribution needs sd; add it")
        if distribution in _RANGE_DISTRIBUTIONS and (low is None or high is None):
            raise ValueError(f"a {distribution} distribution needs low and high; add them")
        if isinstance(sd, Exact) and sd < 0:
            raise ValueError("sd cannot be negative")
        if isinstance(low, Exact) and isinstance(high, Exact) and low > high:
            raise ValueError(f"low ({brief(low)}) is above high ({brief(high)}); swap them")
        if value is None:
            return
        if _is_outside(value, low, high):
            raise ValueError(
                f"the value, {brief(value)}, must be from low to high; they are values themselves, and not changes"
            )
        if distribution == "lognormal" and value <= 0:
            raise ValueError("a lognormal input is above 0; correct its value, or use distribution: normal")

    def _require_valid_percentiles(self, value: Exact | None) -> None:
        low, high, sd, distribution, outcomes, p10, p90 = self
        if p10 is None or p90 is None:
            raise ValueError("give both p10 and p90, with value as the median")
        if any(setting is not None for setting in (low, high, sd, distribution, outcomes)):
            raise ValueError("p10 and p90 are a spread of their own; remove low, high, sd, distribution and outcomes")
        if isinstance(p10, Exact) and isinstance(p90, Exact) and p10 > p90:
            cure = "here p10 is the lower, with a tenth of the draws below it, so swap them"
            raise ValueError(f"p10 ({brief(p10)}) is above p90 ({brief(p90)}); {cure}")
        if value is not None and _is_outside(value, p10, p90):
            raise ValueError(f"the value, {brief(value)}, is the median, so it must be from p10 to p90")


def _is_outside(value: Exact, low: object, high: object) -> bool:
    """Say whether the value is below `low` or above `high`. An end that is not a number does not count."""
    return (isinstance(low, Exact) and value < low) or (isinstance(high, Exact) and value > high)


def _read_input_value(data: Node) -> f.Computed:
    if isinstance(data, list | dict):
        raise ValueError("an input is one number; a value for each time goes under lines")
    return f.computed_ratio(data)


def _read_line_value(data: Node) -> object:
    if isinstance(data, list | dict):
        read_series = series_reader(f.computed_ratio)
        return read_series(data)
    return f.computed_ratio(data)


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

    value: Annotated[f.Computed | None, f.Read(_read_input_value, f.NUMBER_SCHEMA)] = optional(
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

    value: Annotated[
        f.Computed | AmountsByTime | NamedFile | None, f.Read(_read_line_value, {"x-model": "LineSeries"})
    ] = optional("A formula in t, or a series.")
    start: f.Time = optional("It is 0 before this time.", alias="from")
    to: f.Time = optional("It is 0 after this time.")


class Definition(NamedTuple):
    """A validated input or line."""

    name: str
    path: Path
    written: Input | Line
    value: f.Computed | AmountsByTime | NamedFile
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
    """Validate what `given` has under `inputs` and under `lines`, and add their formulas to `formulas`."""
    definitions: Definitions = {}
    for key, entries in given.items():
        if len(entries) > limits.DEFINITIONS:
            problems.refuse((*path, key), f"there are {len(entries):,}, past the limit of {limits.DEFINITIONS:,}")
            continue
        model = Input if key == "inputs" else Line
        inherited = sorted(name for name in entries if name.endswith(FORMER) and name.rstrip(FORMER) in entries)
        for typed_name in dict.fromkeys([*inherited, *entries]):
            where = (*path, key, typed_name)
            name = typed_name.rstrip(FORMER) if typed_name in inherited else typed_name
            if key == "lines" and name in definitions:
                problems.refuse((*where, KEY), f"{quoted(name)} is an input too; keep one of them")
                continue
            fault = _fault_in_name(name)
            if fault:
                problems.refuse((*where, KEY), f"{quoted(name)} {fault}")
                continue
            definition = _validate_definition(name, model, entries[typed_name], where, problems)
            if definition:
                definitions = overridden(definitions, {name: definition})
                formulas.extend(formulas_of(definition))
                formulas.extend(spread_formulas(definition).values())
    return definitions


def _fault_in_name(name: str) -> str | None:
    """Say why an input or a line cannot have this name. Return None if it can."""
    if not name.isidentifier():
        return "cannot stand in a formula; start with a letter, and use only letters, digits and _"
    if name == TIME:
        return "is the time in a formula; choose another name"
    if name == "discount_rate":
        return "is an assumption; move it out of here, and formulas can still use it"
    if written(name):
        return "reads as an amount of money; choose another name"
    return None


def _validate_definition(
    name: str, model: type[Input | Line], data: Node, path: Path, problems: Problems
) -> Definition | None:
    """Validate an input or a line, whether it is in its long form or is a value alone."""
    if isinstance(data, dict) and "file" not in data and not data.keys().isdisjoint(keys_of(model)):
        long_form = data
        value_path = (*path, "value")
        valid = validated(model, long_form, path, problems)
    else:
        long_form = {"value": data}
        value_path = path
        valid = validated(model, long_form, path, problems, implied="value")
    if valid is None or valid.value is None:
        return None
    has_percent = not isinstance(valid.value, Formula) and _has_percent_sign(long_form["value"])
    return Definition(name, path, valid, valid.value, value_path, is_rate=has_percent or valid.unit == "%")


def _has_percent_sign(typed: Node) -> bool:
    """Say whether a value, or any value of a series, was typed with a % sign."""
    if isinstance(typed, str):
        return typed.endswith("%")
    values = typed.values() if isinstance(typed, dict) else typed
    return any(str(value).endswith("%") for value in values)


def spread_formulas(definition: Definition) -> dict[str, Formula]:
    """Return the formulas of an input's spread, by key. In them, the input's own name means its `value`."""
    formulas = {}
    for key in _SPREAD_KEYS:
        figure = getattr(definition.written, key, None)
        for formula in placed_formulas(figure, (*definition.path, key)):
            formulas[key] = formula
    return formulas


def formulas_of(definition: Definition) -> Iterator[Formula]:
    """Yield the formulas that the definition's value is worked out from."""
    yield from placed_formulas(definition.value, definition.value_path)
    if isinstance(definition.written, Line):
        yield from placed_formulas(definition.written.start, (*definition.path, "from"))
        yield from placed_formulas(definition.written.to, (*definition.path, "to"))


def overridden(lower: Definitions, upper: Definitions) -> Definitions:
    """Merge the `upper` definitions over the `lower` ones.

    In an input that overrides another, its own name means the other: `price: price * 90%`.
    """
    merged = dict(lower)
    for name, definition in upper.items():
        formula = definition.value
        if name in lower and not definition.is_line and uses_own_name(definition):
            assert isinstance(formula, Formula)
            former = name
            while former in merged:
                former += FORMER
            merged[former] = lower[name]
            spread = {
                key: _rename_in_formula(figure, name, former) for key, figure in spread_formulas(definition).items()
            }
            definition = definition._replace(
                written=definition.written.model_copy(update=spread),
                value=_rename_in_formula(formula, name, former),
                is_rate=lower[name].is_rate,
            )
        merged[name] = definition
    return merged


def key_to_set(definitions: Definitions, name: str) -> str:
    """Find the input that a new value for `name` replaces.

    An investment's `price: price * 90%` follows the scenario's price, so the scenario's is replaced.
    """
    definition = definitions.get(name)
    if definition is None or definition.path[0] != "investments" or not isinstance(definition.value, Formula):
        return name
    for key in definition.value.parsed.names:
        if key.rstrip(FORMER) == name:
            return key
    return name


def uses_own_name(definition: Definition) -> bool:
    """Say whether the input is worked out from the one that it overrides."""
    if not isinstance(definition.value, Formula):
        return False
    return any(name.rstrip(FORMER) == definition.name for name in definition.value.parsed.names)


def _rename_in_formula(formula: Formula, old: str, new: str) -> Formula:
    names = frozenset(new if name == old else name for name in formula.parsed.names)
    parsed = formula.parsed._replace(tree=renamed(formula.parsed.tree, old, new), names=names)
    return Formula(formula.text, parsed, formula.bounds, formula.path)
