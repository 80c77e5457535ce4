"""However an investment was written, its history as one timeline."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import chain
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from ror_eval.arithmetic.exact import ZERO, exact_sum, size_in_bits
from ror_eval.arithmetic.figures import figure
from ror_eval.arithmetic.precision import trusted_bits
from ror_eval.base.document import KEY, Where
from ror_eval.base.faults import EndlessGrowthFault, Fault
from ror_eval.base.result import NoValue, Result
from ror_eval.base.series import DEBT, VALUE_KINDS, Entry, MissingValuations, Series
from ror_eval.base.times import label
from ror_eval.base.transit import Transit, in_transit
from ror_eval.base.words import listed
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.spacing import earliest, require_one_clock
from ror_eval.normalise.history import shorthand
from ror_eval.normalise.history.currencies import denominated
from ror_eval.normalise.history.entries import (
    Entries,
    Pending,
    as_entries,
    perpetuity_notes,
    require_right_signs,
    worked_out,
)
from ror_eval.normalise.history.events import overdrawn, timeline_of
from ror_eval.normalise.history.unit_values import from_returns
from ror_eval.normalise.model.values import Values
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.rules import FLOWS
from ror_eval.normalise.timeline import Event, Timeline
from ror_eval.validate.overrides import GivenReference
from ror_eval.validate.records import GivenInvestment
from ror_eval.validate.references import Exchange
from ror_eval.validate.series import FlowRow, ValuationRow

if TYPE_CHECKING:
    from ror_eval.normalise.history.currencies import Rates
    from ror_eval.prices.valuation import Prices, Valuation


class History(NamedTuple):
    """An investment's timeline, with all that was learnt in building it."""

    timeline: Timeline | None
    """This is None where there are only `stats`, or where it `lacks` something."""
    notes: tuple[str, ...]
    lacks: Result | None = None
    named: Mapping[str, Sequence[Entry]] = MappingProxyType({})
    """The entries of the rows that have a name."""
    currency: str = ""
    converted_from: str = ""
    own_timeline: Timeline | None = None
    is_fund: bool = False
    valuation: "Valuation | None" = None
    """This is set where prices are given for a ledger."""
    price_key: str = ""


class CurrencySetup(NamedTuple):
    """What it takes to convert."""

    exchange: Exchange
    source: Callable[[GivenReference], Source]


def history_of(
    investment: GivenInvestment,
    assumed: Assumptions,
    reader: Entries,
    values: Values,
    money: CurrencySetup,
    prices: "Callable[[], Prices]",
    *,
    is_base: bool,
) -> History:
    """Build an investment's history from its returns, or from its flows, valuations and prices, and convert it."""
    written = investment.written
    path = investment.path
    if written.returns is not None:
        return _history_from_returns(investment, assumed, reader, values, money)

    parts, entries, pending = collect_entries(investment, assumed, reader, values)
    notes = tuple(dict.fromkeys(chain.from_iterable(part.notes for part in parts)))
    if pending:
        values.start_clock(earliest([*entries, *pending]))
        try:
            amounts = worked_out(pending, values)
        except EndlessGrowthFault as fault:
            if not is_base:
                return History(None, notes, Result.undefined(fault.message))
            notes = (*notes, *perpetuity_notes(pending, values))
            amounts = worked_out(pending, values)
        if is_base:
            require_right_signs(pending, amounts)
        entries += as_entries(pending, amounts)
    entries, currency, is_mixed = denominated(entries, parts, investment, money.exchange)
    transits = list(chain.from_iterable(part.transits for part in parts))
    if transits and not is_mixed:
        entries = [_with_transit(entry, transits) for entry in entries]
    valuation = None
    price_key = parts[0].price_key if parts else ""
    if parts and parts[0].ledger:
        from ror_eval.normalise.history.from_prices import valuation_of

        valued_in = "" if is_mixed else currency
        valuation = valuation_of(
            parts[0], entries, prices(), valued_in, money.exchange, money.source, assumed, asks=is_base
        )
        entries = [*entries, *valuation.entries]
        notes = (*notes, *valuation.notes)
    obstacle = valuation and valuation.obstacle
    for part in parts:
        lacks = lacking(part.needs, entries, price_key) if part.needs else None
        if lacks:
            return History(None, notes, obstacle or Result.not_applicable(lacks), valuation=valuation)
    if obstacle:
        notes = (*notes, f"the prices are not used: {obstacle.reason}")
    if not entries and written.stats is None:
        raise Fault(path, "there is nothing to measure; add flows, valuations, returns, stats, or initial and final")
    if not entries:
        return History(None, notes, currency=currency)

    def build(entries: Sequence[Entry]) -> History:
        built = _history_from_entries(investment, entries, assumed, notes, has_formulas=bool(pending))
        return built._replace(is_fund=any(part.is_fund for part in parts), valuation=valuation, price_key=price_key)

    if is_mixed:
        return _history_in_mixed_currencies(entries, money, assumed, build, notes)
    unconverted = build(entries)._replace(currency=currency)
    return _convert_history(unconverted, money, assumed, lambda rates: build(rates.entries(entries, currency)))


def _history_from_returns(
    investment: GivenInvestment, assumed: Assumptions, reader: Entries, values: Values, money: CurrencySetup
) -> History:
    written = investment.written
    assert written.returns is not None
    others = sorted(written.model_fields_set & {*shorthand.KEYS, "flows", "valuations"})
    if others:
        raise Fault((*investment.path, others[0], KEY), f"{others[0]} cannot stand beside returns; keep one of them")
    series = reader.whole(written.returns, (*investment.path, "returns"), assumed, values)
    timeline = from_returns(series.entries, assumed)
    currency = written.currency or ""
    unconverted = History(timeline, series.notes, currency=currency)

    def convert(rates: "Rates") -> History:
        return unconverted._replace(timeline=rates.returns(timeline, currency))

    return _convert_history(unconverted, money, assumed, convert)


def collect_entries(
    investment: GivenInvestment, assumed: Assumptions, reader: Entries, values: Values
) -> tuple[list[Series], list[Entry], list[Pending]]:
    """Read the investment's series of flows and valuations. Return them, and all their entries with the shorthand's."""
    written = investment.written
    path = investment.path
    parts: list[Series] = []
    entries: list[Entry] = []
    pending: list[Pending] = []
    for key, series in (("flows", written.flows), ("valuations", written.valuations)):
        if series is not None:
            expanded = reader.from_series(series, (*path, key), assumed, values)
            parts.append(expanded.series)
            entries += expanded.series.entries
            pending += expanded.pending
    if written.model_fields_set & shorthand.KEYS:
        before, after = shorthand.shorthand_beside([*entries, *pending], written, path, assumed, values)
        entries = [entry for entry in (*before, *entries, *after) if isinstance(entry, Entry)]
        pending += [entry for entry in (*before, *after) if isinstance(entry, Pending)]
    return parts, entries, pending


def lacking(needs: MissingValuations, entries: Sequence[Entry], price_key: str) -> str | None:
    """Say why a ledger's investment has no return yet. Return None once it has the valuations that it needs."""
    if entries:
        require_one_clock(entries)
    flows = [entry.when for entry in entries if entry.kind not in VALUE_KINDS and entry.amount]
    values = sorted((entry.when, entry.kind == "value") for entry in entries if entry.kind in VALUE_KINDS)
    if flows:
        first = min(flows)
        last = max(flows)
        is_opened = bool(values) and values[0] <= (first, False)
        is_closed = bool(values) and values[-1] >= (last, False) and values[-1] > (first, False)
        opening = f"an opening valuation before {label(first)}"
        closing = f"a closing valuation on or after {label(last)}"
    else:
        is_opened = is_closed = len(values) > 1
        opening = "an opening valuation"
        closing = "a closing valuation"

    reasons = []
    wanted = []
    if needs.opening and not is_opened:
        reasons.append(needs.opening)
        wanted.append(f"{opening} (0 if nothing was there)")
    if not is_closed and (needs.closing or wanted):
        if needs.closing:
            reasons.append(needs.closing)
            wanted.append(closing)
        else:
            wanted.append(f"{closing} (0 if nothing is left)")
    if not wanted:
        return None
    is_dated = not entries or isinstance(entries[0].when, date)
    cure = f"give {' and '.join(wanted)}"
    if needs.from_command_line:
        placeholder = "DATE" if is_dated else "TIME"
        cure += f", with --value {placeholder}=AMOUNT"
    else:
        cure += ", under valuations"
    if price_key and not needs.opening and is_dated:
        cure += f", or give {price_key}"
    return f"{needs.file} {', and '.join(reasons)}; {cure}"


def _with_transit(entry: Entry, transits: Sequence[Transit]) -> Entry:
    """Add to a valuation the money that is on its way between accounts."""
    if entry.kind not in VALUE_KINDS or not isinstance(entry.when, date):
        return entry
    return entry._replace(amount=entry.amount + in_transit(transits, entry.when, is_before=entry.kind != "value"))


def _history_from_entries(
    investment: GivenInvestment,
    entries: Sequence[Entry],
    assumed: Assumptions,
    notes: tuple[str, ...],
    *,
    has_formulas: bool,
) -> History:
    short_keys = investment.written.model_fields_set & shorthand.KEYS
    is_timed = not short_keys or not short_keys.isdisjoint(shorthand.SPAN_KEYS)
    timeline = timeline_of(entries, assumed, timed=is_timed, span_is_given=bool(short_keys))
    if has_formulas:
        timeline = replace(timeline, events=tuple(map(_without_rounding_speck, timeline.events)))
    owing = [label(event.when) for event in overdrawn(timeline.events)]
    if owing:
        notes = (*notes, f"the value at {listed(owing, most=3)} is negative, and is taken as an overdraft")
    owed = exact_sum(entry.amount for entry in entries if entry.kind == DEBT)
    if 100 * owed >= 1:
        notes = (
            *notes,
            f"{figure(owed, 'money')} more debt is drawn than is paid; if it is still owed at the end, pay it there",
        )
    is_price_history = not short_keys and investment.written.flows is None
    if is_price_history:
        timeline = replace(timeline, sized=False)
    return History(timeline, notes, named=_entries_by_row_name(investment, entries))


def _convert_history(
    history: History, money: CurrencySetup, assumed: Assumptions, convert: Callable[["Rates"], History]
) -> History:
    """Convert a history to the scenario's currency. With no rate that applies, it keeps its own."""
    route = money.exchange.route(history.currency)
    if not (money.exchange.routes or route) or route is None or history.timeline is None:
        return history
    if not route:
        return history._replace(own_timeline=history.timeline)
    from ror_eval.normalise.history.currencies import Rates

    rates = Rates(*money, history.timeline.origin, assumed)
    try:
        converted = convert(rates)
    except NoValue as missing:
        if missing.result.status == "undefined":
            return History(None, history.notes, missing.result)
        return history._replace(notes=(*history.notes, f"it is not converted: {missing.result.reason}"))
    notes = *converted.notes, *dict.fromkeys(rates.notes)
    return converted._replace(notes=notes, currency="", converted_from=history.currency, own_timeline=history.timeline)


def _history_in_mixed_currencies(
    entries: Sequence[Entry],
    money: CurrencySetup,
    assumed: Assumptions,
    build: Callable[[Sequence[Entry]], History],
    notes: tuple[str, ...],
) -> History:
    from ror_eval.normalise.history.currencies import Rates

    first = earliest(entries)
    rates = Rates(*money, first if isinstance(first, date) else ZERO, assumed)
    try:
        history = build(rates.entries(entries, ""))
    except NoValue as missing:
        return History(None, notes, missing.result)
    others = sorted({entry.currency for entry in entries if money.exchange.route(entry.currency)})
    return history._replace(notes=(*history.notes, *dict.fromkeys(rates.notes)), converted_from=listed(others))


def _without_rounding_speck(event: Event) -> Event:
    """Set the event's cash to 0 where amounts that were rounded cancel. A speck of a flow could add a root."""
    if event.cash.denominator.bit_length() < trusted_bits():
        return event
    largest = max(size_in_bits(size) for kind in FLOWS if (size := getattr(event, kind)))
    if size_in_bits(event.cash) < largest - trusted_bits():
        return event._replace(cash=ZERO)
    return event


def _entries_by_row_name(investment: GivenInvestment, entries: Sequence[Entry]) -> dict[str, list[Entry]]:
    names: dict[Where, str] = {}
    for key, rows in (("flows", investment.written.flows), ("valuations", investment.written.valuations)):
        if not isinstance(rows, tuple):
            continue
        for index, row in enumerate(rows):
            if isinstance(row, FlowRow | ValuationRow) and row.name:
                names[*investment.path, key, index] = row.name
    if not names:
        return {}
    named: dict[str, list[Entry]] = {name: [] for name in names.values()}
    for entry in entries:
        if entry.where in names:
            named[names[entry.where]].append(entry)
    return named
