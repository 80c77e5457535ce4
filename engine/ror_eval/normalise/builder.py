"""Each investment and reference of one case, built on its own."""

from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, Protocol

from ror_eval import limits
from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.base.currencies import agree
from ror_eval.base.document import Path
from ror_eval.base.faults import Fault, faulting
from ror_eval.base.result import NoValue, Result
from ror_eval.base.steps import Memo, Steps
from ror_eval.load.scenario_data import LoadedScenario
from ror_eval.normalise.assumptions import Assumptions, assumptions_of, calendar_of
from ror_eval.normalise.history.entries import Entries
from ror_eval.normalise.history.postings import at_mid_period
from ror_eval.normalise.history.scaling import changed, with_changed_parts
from ror_eval.normalise.history.timeline_builder import CurrencySetup, History, history_of
from ror_eval.normalise.investment import Investment, Stats
from ror_eval.normalise.model.values import Values, notes_of_lines, values_of
from ror_eval.normalise.references import reference_series
from ror_eval.normalise.references.levels import blended
from ror_eval.normalise.references.reference_series import Source, on_month_ends
from ror_eval.normalise.timeline import Timeline
from ror_eval.validate.computed import placed_formulas
from ror_eval.validate.overrides import Blend, GivenReference
from ror_eval.validate.records import NO_CHANGES, Changes, GivenInvestment
from ror_eval.validate.series import ReferenceSeries

if TYPE_CHECKING:
    from ror_eval.prices.valuation import Prices


class Basis(NamedTuple):
    """All that a history depends on, beside what was written."""

    investment: str
    period: str
    periods_per_year: Exact | None
    day_count: str


class ReusableParts(Protocol):
    """What a builder can take over from the base case."""

    @property
    def histories(self) -> Mapping[Basis, History]: ...

    @property
    def sources(self) -> Mapping[Path, Source]: ...

    @property
    def unplaced(self) -> Mapping[str, Investment]: ...


class Builder:
    """The builder of one case. It keeps the investments, histories and references that it has built so far."""

    def __init__(self, loaded: LoadedScenario, base: ReusableParts | None) -> None:
        self._entries = Entries(loaded.data)
        self._loaded = loaded
        self._base = base
        self._steps = Steps()
        self._converted: dict[Path, Source] = {}
        self.built: dict[str, Investment] = {}
        self.histories = dict(base.histories) if base else {}
        self.sources = dict(base.sources) if base else {}

    @property
    def steps(self) -> int:
        return self._steps.taken

    @property
    def is_spent(self) -> bool:
        """Say whether the formulas have passed the limit on their steps."""
        return self._steps.taken > limits.FORMULA_STEPS

    def add_source(self, reference: GivenReference) -> None:
        """Build and keep a reference that any case can use: one with no formula, and no part that was refused."""
        if not reference.has_formulas and self._has_sound_parts(reference):
            values = values_of(self._loaded, "", {}, self._loaded.scenario.overrides, NO_CHANGES, self._steps)
            self.sources[reference.path] = self.source(reference, values)

    def add_investment(self, given: GivenInvestment, changes: Changes) -> None:
        """Build the investment, unless one of its parts or exchange rates was refused."""
        if self._base and changes is NO_CHANGES and not given.parts:
            self.built[given.name] = self._base.unplaced[given.name]
        elif all(part in self.built for part in given.parts) and self._has_rates:
            self.built[given.name] = self._build_investment(given, changes)

    @cached_property
    def _has_rates(self) -> bool:
        return all(map(self._is_usable, self._loaded.scenario.exchange.rates))

    def _has_sound_parts(self, reference: GivenReference) -> bool:
        """Say whether all the parts of a blend can be used. Any other reference has no parts to fail."""
        if not isinstance(reference.given, Blend):
            return True
        for part, _ in reference.given.parts:
            if isinstance(part.given, Blend):
                if not self._has_sound_parts(part):
                    return False
            elif not self._is_usable(part):
                return False
        return True

    def _is_usable(self, reference: GivenReference) -> bool:
        """Say whether the reference is built already, or has formulas and can be built when it is needed."""
        return reference.path in self.sources or (reference.has_formulas and self._has_sound_parts(reference))

    def _build_investment(self, given: GivenInvestment, changes: Changes) -> Investment:
        overrides = changes.overrides.over(given.overrides)
        definitions = changes.definitions_of(given)
        values = values_of(self._loaded, given.name, definitions, overrides, changes, self._steps)
        if self._base:
            values.allow_what_is_allowed_in(self._base.unplaced[given.name].values)
        history = self._history(given, calendar_of(overrides), values, changes.memo)

        uses_discount_rate = values.has_used("discount_rate")
        is_fund = history.is_fund
        is_estimate = bool(history.valuation and history.valuation.is_estimate)
        price_key = history.price_key
        if given.parts:
            parts = [self.built[name] for name in given.parts]
            uses_discount_rate = uses_discount_rate or any(part.uses_discount_rate for part in parts)
            is_fund = is_fund or any(part.is_fund for part in parts)
            is_estimate = is_estimate or any(part.is_estimate for part in parts)
            price_key = price_key or parts[0].price_key

        timeline = history.timeline
        own_timeline = history.own_timeline
        values.start_clock(timeline.origin if timeline else None)
        assumptions = assumptions_of(overrides, values.number)
        sources = {}
        for key, reference in overrides.references.items():
            if self._is_usable(reference):
                sources[key] = self._source_in_home_currency(reference, values)
        notes = [*history.notes, *given.notes]
        if timeline:
            timeline = self._apply_changes(given, timeline, changes)
            timeline, sources = on_month_ends(timeline, sources)
            if own_timeline:
                own_timeline = changed(own_timeline, changes)
            if overrides.mid_period:
                timeline = at_mid_period(timeline, assumptions, notes)
                if own_timeline:
                    own_timeline = at_mid_period(own_timeline, assumptions, [])

        notes += _notes_on_sources(sources.values(), history.currency or self._loaded.scenario.exchange.home)
        if definitions:
            notes += notes_of_lines(definitions, self._loaded.data, assumptions.per_year)
        if history.converted_from and given.written.stats:
            notes.append("its stats are taken as given, and are not converted")
        return Investment(
            name=given.name,
            description=given.written.description,
            timeline=timeline,
            stats=_stats(given, values),
            assumptions=assumptions,
            references=sources,
            options=overrides.options,
            notes=tuple(dict.fromkeys(notes)),
            values=values,
            definitions=definitions,
            named=history.named,
            lacks=history.lacks,
            parts=given.parts,
            currency=history.currency,
            converted_from=history.converted_from,
            own_timeline=own_timeline,
            uses_discount_rate=uses_discount_rate,
            is_fund=is_fund,
            written_keys=given.written.model_fields_set,
            is_pooled=given.is_pooled,
            outputs=given.outputs,
            changes=changes,
            benchmark_named=lambda name: self._benchmark_named(name, timeline, values),
            valuation=history.valuation,
            price_key=price_key,
            is_estimate=is_estimate,
        )

    def _benchmark_named(self, name: str, timeline: Timeline | None, values: Values) -> Source | None:
        """Build the named benchmark to fit a timeline. Return None if there is none, or raise `NoValue` if it fails."""
        for reference in self._loaded.scenario.references:
            if reference.path == ("benchmarks", name):
                break
        else:
            return None
        try:
            source = self._source_in_home_currency(reference, values)
        except Fault as fault:
            raise NoValue(Result.undefined(f"{name} has no value: {fault.message}")) from None
        if not agree(source.currency, self._loaded.scenario.exchange.home):
            source = source._replace(notes=(*source.notes, f"{name} is in {source.currency}, and is not converted"))
        if timeline is None:
            return source
        moved, sources = on_month_ends(timeline, {name: source})
        if moved is not timeline:
            cure = "write their dates as YYYY-MM"
            raise NoValue(Result.undefined(f"its returns are dated on the 1st, and {name} at month ends; {cure}"))
        return sources[name]

    def _apply_changes(self, given: GivenInvestment, timeline: Timeline, changes: Changes) -> Timeline:
        """Apply a what-if's changes to the timeline.

        A sum's parts have been changed already. A what-if that names only some holdings moves their total too.
        """
        if given.is_pooled:
            return timeline
        if not given.parts or changes is not NO_CHANGES or not self._base:
            return changed(timeline, changes)
        changed_parts = []
        for name in given.parts:
            old = self._base.unplaced[name].timeline
            new = self.built[name].timeline
            if old and new and old is not new:
                changed_parts.append((old, new))
        return with_changed_parts(timeline, changed_parts)

    def _prices(self, given: GivenInvestment) -> "Prices":
        from ror_eval.prices.finding import prices_for

        return prices_for(given, self._loaded.scenario, self._loaded.data)

    def source(self, reference: GivenReference, values: Values) -> Source:
        """Build a reference's rate or series in its own currency, unless it is built already."""
        name, path, given, _ = reference
        if path in self.sources:
            return self.sources[path]
        calendar = calendar_of(self._loaded.scenario.overrides)
        if isinstance(given, Blend):
            return self._blend(reference, given, lambda part: self.source(part, values))
        if not isinstance(given, ReferenceSeries):
            return Source(name, "rate", (values.number(given),))
        series = self._entries.whole(given.series, (*path, given.kind), calendar, values)
        if path[-1] == "discount_rate":
            return reference_series.discount_rates(name, series, calendar.period, calendar.per_year)
        currency = given.currency or ""
        if not currency and series.currency:
            currency = series.currency.currency
        return reference_series.from_series(name, given.kind, series, calendar.period)._replace(currency=currency)

    def _source_in_home_currency(self, reference: GivenReference, values: Values) -> Source:
        """Convert the reference to the scenario's currency, where a rate leads there.

        A blend's parts are converted first.
        """
        source = self.source(reference, values)
        exchange = self._loaded.scenario.exchange
        if not source.currency or not (isinstance(reference.given, Blend) or exchange.route(source.currency)):
            return source
        if (
            reference.path not in self._converted
            or reference.has_formulas
            or any(rate.has_formulas for rate in exchange.rates)
        ):
            self._converted[reference.path] = self._convert_source(reference, source, values)
        return self._converted[reference.path]

    def _convert_source(self, reference: GivenReference, source: Source, values: Values) -> Source:
        from ror_eval.normalise.history.currencies import Rates

        scenario = self._loaded.scenario
        if isinstance(reference.given, Blend):
            return self._blend(reference, reference.given, lambda part: self._source_in_home_currency(part, values))
        if source.kind == "yields":
            return source
        origin = source.whens[0] if source.dated else ZERO
        rates = Rates(
            scenario.exchange, lambda rate: self.source(rate, values), origin, calendar_of(scenario.overrides)
        )
        try:
            return rates.reference(source)
        except NoValue:
            return source

    def _blend(self, reference: GivenReference, blend: Blend, source_of: Callable[[GivenReference], Source]) -> Source:
        """Blend the parts by their weights. The blend is in a foreign currency if any part is."""
        parts = [(source_of(part), weight) for part, weight in blend.parts]
        home = self._loaded.scenario.exchange.home
        currencies = [part.currency for part, _ in parts if part.currency]
        currencies.sort(key=lambda currency: agree(currency, home))
        with faulting((*reference.path, "blend")):
            source = blended(reference.name, parts, calendar_of(self._loaded.scenario.overrides))
        return source._replace(currency=currencies[0] if currencies else "")

    def _history(self, given: GivenInvestment, calendar: Assumptions, values: Values, memo: Memo | None) -> History:
        """Build the investment's history, or reuse one that was built from the same values."""
        exchange = self._loaded.scenario.exchange
        if given.is_pooled:
            from ror_eval.normalise.accounts.pooling import pooled

            with faulting((*given.path, "sum")):
                return pooled([self.built[part] for part in given.parts], calendar, exchange.home)
        basis = Basis(given.name, calendar.period, calendar.periods_per_year, calendar.day_count)
        histories = self._history_cache(given, values, memo)
        if basis not in histories:
            currency_setup = CurrencySetup(exchange, lambda rate: self.source(rate, values))
            histories[basis] = history_of(
                given,
                calendar,
                self._entries,
                values,
                currency_setup,
                lambda: self._prices(given),
                is_base=self._base is None,
            )
        return histories[basis]

    def _history_cache(self, given: GivenInvestment, values: Values, memo: Memo | None) -> dict[Basis, History]:
        """Return the cache of histories that were built from the same values as the investment's would be."""
        if any(rate.has_formulas for rate in self._loaded.scenario.exchange.rates):
            return {}
        if not given.has_formulas:
            return self.histories
        if not memo:
            return {}
        formulas = placed_formulas(given.written, given.path)
        return memo(values.model.basis_of(formulas))


def _notes_on_sources(sources: Collection[Source], currency: str) -> list[str]:
    """List the references' own notes, and then a note on each that is not in the investment's currency."""
    notes: list[str] = []
    for source in sources:
        notes += source.notes
    for source in sources:
        if not agree(source.currency, currency):
            cure = "add exchange_rates that cover it to convert it"
            notes.append(f"{source.name} is in {source.currency} and not in {currency}; {cure}")
    return notes


def _stats(given: GivenInvestment, values: Values) -> Stats:
    stats = given.written.stats
    if not stats:
        return Stats()
    return Stats(values.optional(stats.yearly_return), values.optional(stats.volatility), values.optional(stats.beta))
