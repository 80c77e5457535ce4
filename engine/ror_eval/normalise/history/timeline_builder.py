"""However an investment was written, its history as one timeline."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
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
from ror_eval.normalise.accounts.currencies import denominated
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.calendar.spacing import earliest, require_one_clock
from ror_eval.normalise.history import shorthand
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
    from ror_eval.normalise.accounts.currencies import Rates
    from ror_eval.prices.valuation import Prices, Valuation


def lacking(needs: MissingValuations, entries: Sequence[Entry], price_key: str) -> str | None:
    """Why a ledger's investment has no return yet, or None once it has the valuations that it needs."""
    if entries:
        require_one_clock(entries)
    flows = [entry.when for entry in entries if entry.kind not in VALUE_KINDS and entry.amount]
    values = sorted((entry.when, entry.kind == "value") for entry in entries if entry.kind in VALUE_KINDS)
    if flows:
        first, last = min(flows), max(flows)
        is_opened = bool(values) and values[0] <= (first, False)
        is_closed = bool(values) and values[-1] >= (last, False) and values[-1] > (first, False)
        opening, closing = (
            f"an opening valuation before {label(first)}",
            f"a closing valuation on or after {label(last)}",
        )
    else:
        is_opened = is_closed = len(values) > 1
        opening, closing = "an opening valuation", "a closing valuation"

    reasons, wanted = [], []
    if needs.opening and not is_opened:
        reasons.append(needs.opening)
        wanted.append(f"{opening} (0 if nothing was there)")
    if not is_closed and (needs.closing or wanted):
        reasons += [needs.closing] if needs.closing else []
        wanted.append(closing if needs.closing else f"{closing} (0 if nothing is left)")
    if not wanted:
        return None
    is_dated = all(isinstance(entry.when, date) for entry in entries[:1])
    how = f"with --value {'DATE' if is_dated else 'TIME'}=AMOUNT" if needs.from_command_line else "under valuations"
    instead = f", or give {price_key}" if price_key and not needs.opening and is_dated else ""
    return f"{needs.file} {', and '.join(reasons)}; give {' and '.join(wanted)}, {how}{instead}"


class History(NamedTuple):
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


def collect_entries(
    investment: GivenInvestment, assumed: Assumptions, reader: Entries, values: Values
) -> tuple[list[Series], list[Entry], list[Pending]]:
    """The investment's series of flows and valuations; and all their entries, with the shorthand's."""
    written, path = investment.written, investment.path
    series_and_pending = [
        reader.from_series(given, (*path, key), assumed, values)
        for key, given in (("flows", written.flows), ("valuations", written.valuations))
        if given is not None
    ]
    parts = [series.series for series in series_and_pending]
    entries = [entry for part in parts for entry in part.entries]
    pending = [each for part in series_and_pending for each in part.pending]
    if written.model_fields_set & shorthand.KEYS:
        before, after = shorthand.shorthand_beside([*entries, *pending], written, path, assumed, values)
        entries = [entry for entry in (*before, *entries, *after) if isinstance(entry, Entry)]
        pending += [each for each in (*before, *after) if isinstance(each, Pending)]
    return parts, entries, pending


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
    written, path = investment.written, investment.path
    if written.returns is not None:
        others = sorted(written.model_fields_set & {*shorthand.KEYS, "flows", "valuations"})
        if others:
            raise Fault((*path, others[0], KEY), f"{others[0]} cannot stand beside returns; keep one of them")
        series = reader.whole(written.returns, (*path, "returns"), assumed, values)
        timeline, currency = from_returns(series.entries, assumed), written.currency or ""
        own = History(timeline, series.notes, currency=currency)
        return _converted(own, money, assumed, lambda rates: own._replace(timeline=rates.returns(timeline, currency)))

    parts, entries, pending = collect_entries(investment, assumed, reader, values)
    notes = tuple(dict.fromkeys(note for part in parts for note in part.notes))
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
    transits = [transit for part in parts for transit in part.transits]
    if transits and not is_mixed:
        entries = [_with_transit(entry, transits) for entry in entries]
    valuation, price_key = None, parts[0].price_key if parts else ""
    if parts and parts[0].ledger:
        from ror_eval.normalise.history.from_prices import valuation_of

        valuation = valuation_of(
            parts[0], entries, prices(), "" if is_mixed else currency, *money, assumed, asks=is_base
        )
        entries, notes = [*entries, *valuation.entries], (*notes, *valuation.notes)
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

    def history(entries: Sequence[Entry]) -> History:
        found = _of_entries(investment, entries, assumed, notes, has_formulas=bool(pending))
        return found._replace(is_fund=any(part.is_fund for part in parts), valuation=valuation, price_key=price_key)

    if is_mixed:
        return _of_mixed(entries, money, assumed, history, notes)
    own = history(entries)._replace(currency=currency)
    return _converted(own, money, assumed, lambda rates: history(rates.entries(entries, currency)))


def _with_transit(entry: Entry, transits: Sequence[Transit]) -> Entry:
    if entry.kind not in VALUE_KINDS or not isinstance(entry.when, date):
        return entry
    return entry._replace(amount=entry.amount + in_transit(transits, entry.when, is_before=entry.kind != "value"))


def _of_entries(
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
        timeline = replace(timeline, events=tuple(map(_settled, timeline.events)))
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
    return History(
        replace(timeline, sized=False) if is_price_history else timeline, notes, None, _named(investment, entries)
    )


def _converted(
    own: History, money: CurrencySetup, assumed: Assumptions, convert: Callable[["Rates"], History]
) -> History:
    """With no rate that applies, it keeps its own currency."""
    route = money.exchange.route(own.currency)
    if not (money.exchange.routes or route) or route is None or own.timeline is None:
        return own
    if not route:
        return own._replace(own_timeline=own.timeline)
    from ror_eval.normalise.accounts.currencies import Rates

    rates = Rates(*money, own.timeline.origin, assumed)
    try:
        found = convert(rates)
    except NoValue as missing:
        if missing.result.status == "undefined":
            return History(None, own.notes, missing.result)
        return own._replace(notes=(*own.notes, f"it is not converted: {missing.result.reason}"))
    notes = *found.notes, *dict.fromkeys(rates.notes)
    return found._replace(notes=notes, currency="", converted_from=own.currency, own_timeline=own.timeline)


def _of_mixed(
    entries: Sequence[Entry],
    money: CurrencySetup,
    assumed: Assumptions,
    history: Callable[[Sequence[Entry]], History],
    notes: tuple[str, ...],
) -> History:
    from ror_eval.normalise.accounts.currencies import Rates

    first = earliest(entries)
    rates = Rates(*money, first if isinstance(first, date) else ZERO, assumed)
    try:
        found = history(rates.entries(entries, ""))
    except NoValue as missing:
        return History(None, notes, missing.result)
    others = sorted({entry.currency for entry in entries if money.exchange.route(entry.currency)})
    return found._replace(notes=(*found.notes, *dict.fromkeys(rates.notes)), converted_from=listed(others))


def _settled(event: Event) -> Event:
    """Amounts that were rounded, and cancel, must not leave a speck of a flow: it could add a root."""
    if event.cash.denominator.bit_length() < trusted_bits():
        return event
    largest = max(size_in_bits(size) for kind in FLOWS if (size := getattr(event, kind)))
    return event._replace(cash=ZERO) if size_in_bits(event.cash) < largest - trusted_bits() else event


def _named(investment: GivenInvestment, entries: Sequence[Entry]) -> dict[str, list[Entry]]:
    names: dict[Where, str] = {}
    for key, rows in (("flows", investment.written.flows), ("valuations", investment.written.valuations)):
        for index, row in enumerate(rows if isinstance(rows, tuple) else ()):
            if isinstance(row, FlowRow | ValuationRow) and row.name:
                names[*investment.path, key, index] = row.name
    named: dict[str, list[Entry]] = {name: [] for name in names.values()}
    for entry in entries if names else ():
        if entry.where in names:
            named[names[entry.where]].append(entry)
    return named
