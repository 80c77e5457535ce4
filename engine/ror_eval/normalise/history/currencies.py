"""Which currency an investment's amounts are in, and their conversion to the scenario's at the rate of each day."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from ror_eval.arithmetic.exact import ONE, Exact, Number, exact
from ror_eval.arithmetic.libraries import mp
from ror_eval.arithmetic.rounding import rounded
from ror_eval.base.currencies import agree, codes_of, first_clash
from ror_eval.base.document import Where
from ror_eval.base.faults import Fault
from ror_eval.base.result import NoValue, Result
from ror_eval.base.series import Entry, Series
from ror_eval.base.times import When
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.history.unit_values import unit_timeline
from ror_eval.normalise.references.levels import Levels
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.timeline import Event, Timeline
from ror_eval.validate.overrides import GivenReference
from ror_eval.validate.records import GivenInvestment
from ror_eval.validate.references import Exchange

_SPARE_DIGITS = 8


class Denominated(NamedTuple):
    """Entries, with the currency that they are in."""

    entries: list[Entry]
    currency: str
    """The currency of the entries that name none. Empty where that is the scenario's."""
    is_mixed: bool = False


def denominated(
    entries: list[Entry], parts: Sequence[Series], investment: GivenInvestment, exchange: Exchange
) -> Denominated:
    """Work out which currency the entries are in. Several currencies are refused, unless each has a rate."""
    declared = investment.written.currency or ""
    named: list[tuple[str, Where]] = []
    if declared:
        named.append((declared, (*investment.path, "currency")))
    named += [part.currency for part in parts if part.currency]
    named += investment.currencies
    has_mixed_file = any(part.is_mixed for part in parts)
    clash = first_clash(named)
    if not clash and not has_mixed_file:
        currencies = [currency for currency, _ in named]
        least_ambiguous = min(currencies, key=lambda currency: len(codes_of(currency)), default="")
        return Denominated(entries, least_ambiguous)
    for currency, where in named:
        if not exchange.is_convertible(declared if declared and agree(currency, declared) else currency):
            one, other, where = clash or ("several", currency, where)
            cure = "convert them to one currency, or set currency and exchange_rates"
            raise Fault(where, f"this is in {other}, and other amounts are in {one}; {cure}")
    from_files: dict[Where, str] = {}
    for part in parts:
        if part.currency:
            for entry in part.entries:
                from_files[entry.where] = part.currency.currency
    typed = {where: currency for currency, where in investment.currencies}

    def currency_of(entry: Entry) -> str:
        currency = (
            entry.currency
            or from_files.get(entry.where)
            or typed.get(entry.where)
            or typed.get((*entry.where, entry.kind))
        )
        if not currency or (declared and agree(currency, declared)):
            return declared
        return currency

    return Denominated([entry._replace(currency=currency_of(entry)) for entry in entries], declared, is_mixed=True)


class Rates:
    """The exchange rates, as one investment meets them.

    Where a series does not apply or falls short, that is a `NoValue`.
    """

    def __init__(
        self, exchange: Exchange, source: Callable[[GivenReference], Source], origin: When | None, assumed: Assumptions
    ) -> None:
        self._exchange = exchange
        self._source = source
        self._origin = origin
        self._assumed = assumed
        self._levels: dict[str, Levels | Exact] = {}
        self.notes: list[str] = []

    def at(self, currency: str, when: When | None) -> Exact:
        """Work out what 1 of the currency is worth."""
        rate: Number = ONE
        is_constant = True
        for reference, is_inverted in self._exchange.route(currency) or ():
            series = self._series(reference)
            if isinstance(series, Levels) and when is not None:
                level = series.at(series.matched(when), self.notes)
                is_constant = False
            else:
                assert not isinstance(series, Levels)
                level = series
            rate = rate / level if is_inverted else rate * level
        if is_constant:
            return exact(rate)
        # As decimals, thousands of rates keep one short denominator between them.
        return exact(rounded(rate, mp.prec * 3 // 10 - _SPARE_DIGITS))

    def _series(self, reference: GivenReference) -> Levels | Exact:
        if reference.name not in self._levels:
            source = self._source(reference)
            if source.kind == "rate":
                self._levels[reference.name] = source.numbers[0]
            elif self._origin is None:
                raise NoValue(Result.not_applicable(f"{source.name} changes over time, and this has no span"))
            else:
                self._levels[reference.name] = levels = Levels(source, self._origin, self._assumed)
                self.notes += levels.notes
        return self._levels[reference.name]

    def entries(self, entries: Sequence[Entry], currency: str) -> list[Entry]:
        """Convert each entry at the rate of its time. `currency` is that of those which name none."""
        converted = []
        for entry in entries:
            if entry.amount:
                rate = self.at(entry.currency or currency, entry.when)
                entry = entry._replace(amount=entry.amount * rate)
            converted.append(entry)
        return converted

    def reference(self, source: Source) -> Source:
        """Convert as much of the reference as the rates reach."""
        rates = {}
        for index, when in enumerate(source.whens):
            with suppress(NoValue):
                rates[index] = self.at(source.currency, when)
        if len(rates) < 2:
            raise NoValue(Result.undefined("the exchange rates do not cover it"))
        if source.kind == "levels":
            numbers = tuple(source.numbers[index] * rate for index, rate in rates.items())
        else:
            numbers = tuple((1 + source.numbers[a]) * rates[b] / rates[a] - 1 for a, b in pairwise(rates))
        notes = *source.notes, f"{source.name} is converted from {source.currency}"
        whens = tuple(source.whens[index] for index in rates)
        return source._replace(numbers=numbers, whens=whens, notes=notes, currency="")

    def returns(self, timeline: Timeline, currency: str) -> Timeline:
        """Convert a timeline of returns, by adding each period's move in the exchange rate."""
        rates = [self.at(currency, event.when) for event in timeline.events]
        returns = ((1 + number) * end / start - 1 for number, (start, end) in zip(timeline.returns, pairwise(rates)))
        events = [Event(event.time, event.when) for event in timeline.events]
        return unit_timeline(events, tuple(returns), (timeline.closing or 0) * rates[-1] / rates[0])
