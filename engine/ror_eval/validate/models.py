"""The scenario format. Investments, what-ifs and checks are validated one by one, so one fault hides no other."""

from collections.abc import Mapping
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, Self, TypeVar, cast

from pydantic import create_model, model_validator

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Blank, Node
from ror_eval.validate import fields as f
from ror_eval.validate.base import StrictModel, optional
from ror_eval.validate.series import DiscountRate, Flows, Rates, Reference, Valuations

Model = TypeVar("Model", bound=StrictModel)

FORMAT_VERSION = 1


class Window(NamedTuple):
    """An edge that is None is the history's own, or under `common` the one that all share."""

    start: date | None = None
    end: date | None = None
    common: bool = False

    def over(self, lower: "Window") -> "Window":
        return Window(self.start or lower.start, self.end or lower.end, self.common or lower.common)


class Span(StrictModel):
    """The dates between which dated histories are measured."""

    start: f.Day = optional("The valuation at this date is the opening value.", alias="from")
    to: f.Day = optional("The valuation at this date is the closing value.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.start and not self.to:
            raise ValueError("give from, to or both")
        if self.start and self.to and self.to <= self.start:
            raise ValueError(f"to ({self.to}) must be after from ({self.start}); a year or a month means its last day")
        return self


def _window(data: Node) -> Window:
    if data == "common":
        return Window(common=True)
    if not isinstance(data, dict):
        raise ValueError("write common, or dates as in {from: 2020-12-31, to: 2023-12-31}")
    span = Span.model_validate(data)
    return Window(span.start, span.to)


WindowField = Annotated[Window | None, f.Read(_window, {"x-model": "Window"})]


if TYPE_CHECKING:
    from ror_eval.validate.price_keys import PriceSource
else:
    PriceSource = object  # Few scenarios have prices, so their keys are imported only where they are used.


def _collection(shape: type, example: str, schema: f.JsonSchema) -> f.Read:
    def read(data: Node) -> Node | None:
        if not isinstance(data, shape | Blank):
            raise ValueError(f"expected a {'list' if shape is list else 'mapping'} like {example}")
        return data or None

    return f.Read(read, schema)


def _named(model: str, example: str) -> f.Read:
    return _collection(dict, example, {"type": ["object", "null"], "additionalProperties": {"x-model": model}})


def _version(data: Node) -> int:
    version = f.positive(data)
    if version > FORMAT_VERSION:
        raise ValueError(f"the file is in format {data}, and this release reads {FORMAT_VERSION}; upgrade ror-eval")
    if version != FORMAT_VERSION:
        raise ValueError(f"there is no format {data}; write {FORMAT_VERSION}")
    return FORMAT_VERSION


def is_later_format(version: Node | None) -> bool:
    try:
        return version is not None and f.positive(version) > FORMAT_VERSION
    except ValueError:
        return False


class TaxRates(StrictModel):
    """The rates that after_tax applies."""

    income: f.Share = optional("On income net of expenses, when received.")
    gains: f.Share = optional("On the capital gain, at the end.")


class WrittenStats(StrictModel):
    """Yearly figures from a fact sheet. Each replaces the one derived from a series."""

    yearly_return: f.Return = optional("The yearly return.", alias="return")
    volatility: f.Spread = optional("The yearly standard deviation of returns.")
    beta: f.Ratio = optional("Sensitivity to the benchmark.")

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not self.model_fields_set:
            raise ValueError("give at least one of return, volatility and beta")
        return self


class Assumed(StrictModel):
    """Each assumption is declared here alone. A key that ends in `_rate` is shown as a rate, and `--set` takes it."""

    period: f.Period = optional("The length of one numbered period. A year by default.")
    periods_per_year: f.Positive = optional("Overrides period, and the 252 or 365 inferred for a daily series.")
    day_count: f.DayCount = optional("How years between dates are counted. ACT/365F by default.")
    discount_rate: DiscountRate = optional("The hurdle rate, effective per year, or yields that change over time.")
    mid_period: f.Flag = optional("Whether flows after time 0 are discounted from the middle of their period.")
    as_of: f.Day = optional("The date at which dated investments are valued. The earliest date of any by default.")
    finance_rate: f.AssumedRate = optional("The rate at which mirr discounts outflows. discount_rate by default.")
    reinvest_rate: f.AssumedRate = optional("The rate at which mirr compounds inflows. discount_rate by default.")
    inflation: Reference = optional("A yearly rate, or a series of returns, levels or yields.")
    risk_free: Reference = optional("A yearly rate, or a series of returns, levels or yields. 0% by default.")
    benchmark: f.Name = optional("A name under benchmarks. The first by default.")
    tax_rates: Annotated[TaxRates | None, f.Read(TaxRates.model_validate, {"x-model": "TaxRates"})] = optional(
        "The rates that after_tax applies."
    )
    options: Annotated[
        dict[str, Node] | None, _collection(dict, "{irr: {between: [0%, 15%]}}", {"x-model": "Options"})
    ] = optional("Settings for each metric, by its id.")


def _prices(data: Node) -> PriceSource:
    from ror_eval.validate.price_keys import price_source

    return price_source(data)


def _price_factors(data: Node) -> dict[str, Exact]:
    from ror_eval.validate.price_keys import price_factors

    return price_factors(data)


class Priced(Assumed):
    prices: Annotated[PriceSource | None, f.Read(_prices, {"x-model": "Prices"})] = optional(
        "The prices that value what a ledger holds: a file, a folder, those of each security, or trades."
    )
    price_factors: Annotated[
        dict[str, Exact] | None, f.Read(_price_factors, {"type": "object", "additionalProperties": f.NUMBER_SCHEMA})
    ] = optional("For a security whose prices disagree with its trades, what the prices are multiplied by.")


Inputs = Annotated[dict[str, Node] | None, _named("InputValue", "{price: 40}")]
Lines = Annotated[dict[str, Node] | None, _named("LineValue", "{sales: units * price}")]
Outputs = Annotated[dict[str, Node] | None, _named("OutputValue", "{yield_on_cost: npv / capex}")]


class WrittenInvestment(Priced):
    """One investment: flows and/or valuations, or returns, or the shorthand; stats alone or beside them."""

    flows: Flows = optional("Money paid and received, seen from the investor's pocket.")
    valuations: Valuations = optional("What it was worth over time.")
    returns: Rates = optional("The total return of each period.")
    stats: Annotated[WrittenStats | None, f.Read(WrittenStats.model_validate, {"x-model": "Stats"})] = optional(
        "Yearly figures from a fact sheet."
    )
    initial: f.Worth = optional("The opening value.")
    final: f.Worth = optional("The closing value.")
    income: f.Income = optional("All income, counted at the end.")
    expenses: f.Size = optional("All expenses, counted at the end.")
    fees: f.Size = optional("All fees, counted at the end.")
    taxes: f.Size = optional("All taxes, counted at the end.")
    years: f.Length = optional("The span in years.")
    months: f.Length = optional("The span in months.")
    start: f.Time = optional("When the span starts.")
    end: f.Time = optional("When the span ends.")
    sum: f.Names = optional("The investments of which this is the total.")
    currency: f.Currency = optional("That of its amounts, such as EUR. The scenario's by default.")
    inputs: Inputs = optional("Named numbers, over the scenario's.")
    lines: Lines = optional("Named values over time, over the scenario's.")
    outputs: Outputs = optional("Metrics written as formulas, over the scenario's.")
    description: f.Text = optional("Shown in reports.")

    @model_validator(mode="after")
    def _sum_stands_alone(self) -> Self:
        own = self.model_fields_set - {*Assumed.model_fields, "sum", "description", "inputs", "lines", "outputs"}
        if self.sum and own:
            raise ValueError(f"a sum takes all from its parts; remove {min(own)}")
        return self


class RequiredState(NamedTuple):
    """A check such as `{chosen: Plant}`: the investment must be in the state that the key names. A feature decides."""

    key: str
    investment: str


class WrittenCheck(StrictModel):
    """A condition that fails the run when it does not hold."""

    metric: f.MetricId = optional("The metric to test.")
    line: f.Name = optional("The line to test, at each period of the span.")
    winner: f.Name = optional("The investment that alone must rank first.")
    min: f.Literal = optional("The least value allowed.")
    max: f.Literal = optional("The greatest value allowed.")
    equals: f.Literal = optional("The value must round to the digits written.")
    within: f.Literal = optional("The distance allowed from equals.")
    investment: f.Name = optional("The one investment to test. All by default.")
    by: f.MetricId = optional("The metric that picks the winner.")
    what_if: f.Name = optional("A what-if's name, or all for the base case and every what-if.")
    chance: f.Chance = optional("The least share of a simulation's draws in which it must hold.")

    @property
    def state(self) -> RequiredState | None:
        """What the check asks under a key that a feature added, if it has one."""
        for key in sorted(self.model_fields_set - WrittenCheck.model_fields.keys()):
            return RequiredState(key, getattr(self, key))
        return None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = self.model_fields_set - {"what_if", "chance"}
        if self.state:
            extra = sorted(self.model_fields_set - {self.state.key, "what_if"})
            if extra:
                raise ValueError(f"a check on what is {self.state.key} takes only what_if; remove {extra[0]}")
        elif "winner" in given:
            extra = sorted(given - {"winner", "by"})
            if extra:
                raise ValueError(f"a winner check takes only by, what_if and chance; remove {extra[0]}")
        elif not given & {"metric", "line"} or not given & {"min", "max", "equals"}:
            raise ValueError("a check needs metric with min, max or equals, or line with those, or else winner")
        elif given >= {"metric", "line"}:
            raise ValueError("a check has either metric or line; split it in two")
        elif "by" in given:
            raise ValueError("by belongs with winner; remove it")
        elif "equals" in given and given & {"min", "max"}:
            raise ValueError("a check has either equals, or min and max; split it in two")
        elif "within" in given and "equals" not in given:
            raise ValueError("within needs equals")
        return self


class WrittenScenario(Priced):
    """Investments to compare, what is assumed about them, and the checks that they must pass."""

    investments: Annotated[dict[str, Node] | None, _named("Investment", "{Project A: {flows: [-100, 120]}}")] = (
        optional("Each investment, by its name.")
    )
    name: f.Name = optional("The report's title. The file's stem by default.")
    description: f.Text = optional("Shown under the title.")
    currency: f.Text = optional("That of the report, such as USD.")
    exchange_rates: Annotated[dict[str, Node] | None, _named("ExchangeRate", "{EUR/USD: 1.10}")] = optional(
        "For a pair such as EUR/USD, the dollars for one euro: a constant, or levels."
    )
    window: WindowField = optional("Cuts dated histories to the span that they have in common, or to given dates.")
    version: Annotated[int | None, f.Read(_version, {"const": FORMAT_VERSION})] = optional("The format of this file.")
    extends: f.Names = optional("Files whose keys this one takes, unless it gives its own.")
    proposals: f.Names = optional("Other scenario files, folders or patterns, whose investments join this one's.")
    shared: f.Flag = optional("Whether this file is only for others to extend.")
    inputs: Inputs = optional("Named numbers, rates, or formulas of other inputs.")
    lines: Lines = optional("Named values over time: formulas in t, or series.")
    outputs: Outputs = optional("Metrics written as formulas.")
    benchmarks: Annotated[dict[str, Node] | None, _named("Benchmark", "{Market: 8%}")] = optional(
        "Each benchmark, by its name."
    )
    metrics: Annotated[tuple[str, ...] | None, f.Read(f.names, {"x-model": "Metrics"})] = optional(
        "The metrics to run: a list of ids, or all."
    )
    rank_by: f.MetricId = optional("The metric that decides.")
    baseline: f.Name = optional(
        "The investment that happens anyway. Each other is measured by its flows less this one's."
    )
    what_if: Annotated[dict[str, Node] | None, _named("WhatIf", "{Rates rise: {discount_rate: 16%}}")] = optional(
        "Each variation, by its name."
    )
    checks: Annotated[
        list[Node] | None,
        _collection(list, "[{metric: irr, min: 12%}]", {"type": ["array", "null"], "items": {"x-model": "Check"}}),
    ] = optional("Conditions that fail the run when they do not hold.")


class ScenarioFormat(NamedTuple):
    """The models of a scenario's top level and of a check, with the keys that features and plugins add to them."""

    top_level: type[WrittenScenario]
    check: type[WrittenCheck]


def with_more_keys(model: type[Model], keys: Mapping[str, Any]) -> type[Model]:
    """Make a model that also has the `keys`, each given as its type and its pydantic field. They are listed last."""
    more = create_model("MoreKeys", __base__=StrictModel, **keys)
    return cast(type[Model], create_model(model.__name__, __base__=(model, more), __doc__=model.__doc__))
