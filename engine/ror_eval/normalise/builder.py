"""Each investment and reference of one case, built on its own."""

from collections.abc import Callable, Mapping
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
    def __init__(self, loaded: LoadedScenario, base: ReusableParts | None) -> None:
        self._entries = Entries(loaded.data)
        self._loaded, self._base = loaded, base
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
        return self._steps.taken > limits.FORMULA_STEPS

    def add_source(self, reference: GivenReference) -> None:
        if not reference.has_formulas and self._has_sound_parts(reference):
            values = values_of(self._loaded, "", {}, self._loaded.scenario.overrides, NO_CHANGES, self._steps)
            self.sources[reference.path] = self.source(reference, values)

    def add_investment(self, given: GivenInvestment, changes: Changes) -> None:
        """Build the investment, unless one of its parts or exchange rates was refused."""
        if self._base and changes is NO_CHANGES and not given.parts:
            self.built[given.name] = self._base.unplaced[given.name]
        elif all(part in self.built for part in given.parts) and self._has_rates:
            self.built[given.name] = self._investment(given, changes)

    @cached_property
    def _has_rates(self) -> bool:
        return all(map(self._is_sound, self._loaded.scenario.exchange.rates))

    def _has_sound_parts(self, reference: GivenReference) -> bool:
        parts = [part for part, _ in reference.given.parts] if isinstance(reference.given, Blend) else []
        return all(
            self._has_sound_parts(each) if isinstance(each.given, Blend) else self._is_sound(each) for each in parts
        )

    def _is_sound(self, reference: GivenReference) -> bool:
        return reference.path in self.sources or (reference.has_formulas and self._has_sound_parts(reference))

    def _investment(self, given: GivenInvestment, changes: Changes) -> Investment:
        overrides, definitions = changes.overrides.over(given.overrides), changes.definitions_of(given)
        values = values_of(self._loaded, given.name, definitions, overrides, changes, self._steps)
        if self._base:
            values.allow_what_is_allowed_in(self._base.unplaced[given.name].values)
        history = self._history(given, calendar_of(overrides), values, changes.memo)
        uses_rate = values.has_used("discount_rate") or any(self.built[e].uses_discount_rate for e in given.parts)
        timeline, own = history.timeline, history.own_timeline
        values.start_clock(timeline.origin if timeline else None)
        assumed = assumptions_of(overrides, values.number)
        sources = {
            key: self._at_home(each, values) for key, each in overrides.references.items() if self._is_sound(each)
        }
        notes = [*history.notes, *given.notes]
        if timeline:
            timeline, sources = on_month_ends(self._changed(given, timeline, changes), sources)
            own = own and changed(own, changes)
            if overrides.mid_period:
                timeline, own = at_mid_period(timeline, assumed, notes), own and at_mid_period(own, assumed, [])
        notes += [note for source in sources.values() for note in source.notes]
        currency = history.currency or self._loaded.scenario.exchange.home
        notes += [
            f"{each.name} is in {each.currency} and not in {currency}; add exchange_rates that cover it to convert it"
            for each in sources.values()
            if not agree(each.currency, currency)
        ]
        if definitions:
            notes += notes_of_lines(definitions, self._loaded.data, assumed.per_year)
        if history.converted_from and given.written.stats:
            notes.append("its stats are taken as given, and are not converted")
        return Investment(
            name=given.name,
            description=given.written.description,
            timeline=timeline,
            stats=_stats(given, values),
            assumptions=assumed,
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
            own_timeline=own,
            uses_discount_rate=uses_rate,
            is_fund=history.is_fund or any(self.built[each].is_fund for each in given.parts),
            written_keys=given.written.model_fields_set,
            is_pooled=given.is_pooled,
            outputs=given.outputs,
            changes=changes,
            benchmark_named=lambda name: self._benchmark_named(name, timeline, values),
            valuation=history.valuation,
            price_key=history.price_key or next((self.built[each].price_key for each in given.parts), ""),
            is_estimate=bool(history.valuation and history.valuation.is_estimate)
            or any(self.built[each].is_estimate for each in given.parts),
        )

    def _benchmark_named(self, name: str, timeline: Timeline | None, values: Values) -> Source | None:
        reference = next((e for e in self._loaded.scenario.references if e.path == ("benchmarks", name)), None)
        if reference is None:
            return None
        try:
            source = self._at_home(reference, values)
        except Fault as fault:
            raise NoValue(Result.undefined(f"{name} has no value: {fault.message}")) from None
        if not agree(source.currency, self._loaded.scenario.exchange.home):
            source = source._replace(notes=(*source.notes, f"{name} is in {source.currency}, and is not converted"))
        moved, sources = on_month_ends(timeline, {name: source}) if timeline else (None, {name: source})
        if moved is not timeline:
            cure = "write their dates as YYYY-MM"
            raise NoValue(Result.undefined(f"its returns are dated on the 1st, and {name} at month ends; {cure}"))
        return sources[name]

    def _changed(self, given: GivenInvestment, timeline: Timeline, changes: Changes) -> Timeline:
        """A sum's parts have been changed already. A what-if that names only some holdings moves their total too."""
        if given.is_pooled:
            return timeline
        if not given.parts or changes is not NO_CHANGES or not self._base:
            return changed(timeline, changes)
        pairs = [(self._base.unplaced[each].timeline, self.built[each].timeline) for each in given.parts]
        return with_changed_parts(timeline, [(old, new) for old, new in pairs if old and new and old is not new])

    def _prices(self, given: GivenInvestment) -> "Prices":
        from ror_eval.prices.finding import prices_for

        return prices_for(given, self._loaded.scenario, self._loaded.data)

    def source(self, reference: GivenReference, values: Values) -> Source:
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
        currency = given.currency or (series.currency.currency if series.currency else "")
        return reference_series.from_series(name, given.kind, series, calendar.period)._replace(currency=currency)

    def _at_home(self, reference: GivenReference, values: Values) -> Source:
        """Convert the reference to the scenario's currency, where a rate leads there.

        A blend's parts are converted first.
        """
        source, exchange = self.source(reference, values), self._loaded.scenario.exchange
        if not source.currency or not (isinstance(reference.given, Blend) or exchange.route(source.currency)):
            return source
        if (
            reference.path not in self._converted
            or reference.has_formulas
            or any(e.has_formulas for e in exchange.rates)
        ):
            self._converted[reference.path] = self._converted_source(reference, source, values)
        return self._converted[reference.path]

    def _converted_source(self, reference: GivenReference, source: Source, values: Values) -> Source:
        from ror_eval.normalise.history.currencies import Rates

        scenario = self._loaded.scenario
        if isinstance(reference.given, Blend):
            return self._blend(reference, reference.given, lambda part: self._at_home(part, values))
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
        parts = [(source_of(part), weight) for part, weight in blend.parts]
        home = self._loaded.scenario.exchange.home
        currencies = sorted((part.currency for part, _ in parts if part.currency), key=lambda each: agree(each, home))
        with faulting((*reference.path, "blend")):
            source = blended(reference.name, parts, calendar_of(self._loaded.scenario.overrides))
        return source._replace(currency=currencies[0] if currencies else "")

    def _history(self, given: GivenInvestment, calendar: Assumptions, values: Values, memo: Memo | None) -> History:
        exchange = self._loaded.scenario.exchange
        if given.is_pooled:
            from ror_eval.normalise.accounts.pooling import pooled

            with faulting((*given.path, "sum")):
                return pooled([self.built[part] for part in given.parts], calendar, exchange.home)
        basis = Basis(given.name, calendar.period, calendar.periods_per_year, calendar.day_count)
        kept = self._histories_like(given, values, memo)
        if basis not in kept:
            money = CurrencySetup(exchange, lambda rate: self.source(rate, values))
            kept[basis] = history_of(
                given, calendar, self._entries, values, money, lambda: self._prices(given), is_base=self._base is None
            )
        return kept[basis]

    def _histories_like(self, given: GivenInvestment, values: Values, memo: Memo | None) -> dict[Basis, History]:
        """The histories that were built from the same values as the investment's would be."""
        if any(rate.has_formulas for rate in self._loaded.scenario.exchange.rates):
            return {}
        if not given.has_formulas:
            return self.histories
        return memo(values.model.basis_of(placed_formulas(given.written, given.path))) if memo else {}


def _stats(given: GivenInvestment, values: Values) -> Stats:
    stats = given.written.stats
    return Stats(*map(values.optional, (stats.yearly_return, stats.volatility, stats.beta))) if stats else Stats()
