"""The step from a ledger and its prices to valuations."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date

from ror_eval.arithmetic.exact import ZERO, Exact
from ror_eval.arithmetic.figures import figure
from ror_eval.base.currencies import first_clash
from ror_eval.base.problems import OpenQuestion, Place, Refused
from ror_eval.base.result import NoValue, Result
from ror_eval.base.series import VALUE_KINDS, Entry, MissingValuations, ScopedLedger, Series
from ror_eval.base.times import dates_in
from ror_eval.base.words import listed
from ror_eval.datafiles.reading import MissingKey, ReadingLog, to_paste
from ror_eval.prices import obstacles
from ror_eval.prices.marks import PricedAccount, PricedPosition
from ror_eval.prices.positions import Converter, Position, day_of, positions_in
from ror_eval.prices.price_tables import Identifiers, spelt_out
from ror_eval.prices.reconciling import Disagreement, Quotes, reconciled
from ror_eval.prices.valuation import HoldingSummary, Prices, Valuation, ValuationGap

_LARGEST_GAP = Exact(1, 100)
_FACTOR_HINT = (
    "What its prices are multiplied by: 0.01 for pence, 4 if they were adjusted for a later split of 4 for 1, or 1 if "
    "they are right."
)


def source_of(prices: Series) -> str:
    place = prices.entries[0].where
    return place.file if isinstance(place, Place) else "the scenario"


def of_price_files(prices: Sequence[Series]) -> list[str]:
    """What was noted alike in several downloads is said once."""
    files: dict[str, dict[str, None]] = {}
    for series in (price for price in prices if price.entries):
        file = source_of(series)
        for note in series.notes:
            files.setdefault(note.removeprefix(file), {})[file] = None
    return [listed(list(each), most=2) + note for note, each in files.items()]


def carried(account: PricedAccount, worths: Mapping[date, Exact], given: Collection[date]) -> Iterator[str]:
    """This names each security that is valued at a stale price, with its largest share of the account meanwhile."""
    stale: dict[PricedPosition, list[date]] = {}
    for day in (worth for worth in worths if worth not in given):
        for holding in account.held_at(day):
            if day not in holding.closes and not holding.quotes.is_fresh_at(day):
                stale.setdefault(holding, []).append(day)
    for holding, days in stale.items():
        shares = (
            account.worth_of({holding: holding.quantities.at(day)}, day) / worths[day] for day in days if worths[day]
        )
        share = max(map(abs, shares), default=None)
        size = "" if share is None else f"; it is then at most {figure(share, 'rate', 1)} of the account"
        span = f"at {days[0]}" if len(days) == 1 else f"on {len(days):,} dates from {days[0]} to {days[-1]}"
        yield f"{spelt_out(holding.position.listing)} has no price {span}, and is carried at its last{size}"


def valued(flows: Series, entries: Sequence[Entry], prices: Prices, converter: Converter, *, asks: bool) -> Valuation:
    """`entries` are the flows and any valuations that are given. With `asks`, a doubt raises `Refused`."""
    ledger = flows.ledger
    assert ledger is not None
    summaries: list[HoldingSummary] = []
    try:
        obstacles.require_dates_and_quantities(ledger)
        obstacles.require_whole_history(ledger, flows.needs, entries)
        positions = positions_in(ledger)
        quotes, notes = _checked_quotes(ledger, positions, prices, converter, asks=asks)
        summaries = [_summary(position, prices) for position in positions]
        given = [entry for entry in entries if entry.kind in VALUE_KINDS]
        end = _end(ledger, flows.needs, list(zip(positions, quotes)), prices, entries)
        account = PricedAccount(
            ledger, [PricedPosition(*pair, converter) for pair in zip(positions, quotes)], converter
        )
        days = _days(account, ledger, entries, end, prices)
        worths = dict(zip(days, map(account.worth_at, days)))
        obstacles.require_mostly_long(worths.values())
        found = list(_entries(account, worths, entries, Place(ledger.file)))
        if not prices.are_of_trades and not ledger.total:
            notes += carried(account, worths, set(dates_in(entry.when for entry in given)))
        summaries = [_at_close(summary, holding, account, end) for summary, holding in zip(summaries, account.holdings)]
        gaps = tuple(_gaps(account, given, worths))
        return Valuation(found, notes, None, summaries, gaps, prices.are_of_trades)
    except NoValue as missing:
        return Valuation(obstacle=missing.result, holdings=summaries)


def _checked_quotes(
    ledger: ScopedLedger, positions: Sequence[Position], prices: Prices, converter: Converter, *, asks: bool
) -> tuple[list[Quotes], list[str]]:
    """One holding of a total asks and notes nothing, since the total does so for them all."""
    factors = Identifiers(ledger.listings).keyed(prices.factors) if prices.factors else {}
    found = [
        reconciled(position, prices.of(position.key), factors.get(position.key), converter) for position in positions
    ]
    open_ones = [each.disagreement for each in found if each.disagreement]
    if open_ones and asks and not ledger.total:
        raise Refused(*_questions(open_ones, ledger, prices))
    clash = None if converter.currency else first_clash((each.quotes.currency, None) for each in found)
    if clash:
        cure = "give the scenario a currency, and exchange_rates that cover both"
        raise NoValue(Result.not_applicable(f"its prices are in {clash[0]} and in {clash[1]}; {cure}"))
    if ledger.total:
        return [each.quotes for each in found], []
    notes = of_price_files([series for position in positions if (series := prices.of(position.key))])
    if any(not position.key for position in positions):
        notes.append(f"{ledger.file}: the trades that name no security are taken to be of one; columns can name it")
    return [each.quotes for each in found], [*notes, *(note for each in found for note in each.notes)]


def _questions(open_ones: Sequence[Disagreement], ledger: ScopedLedger, prices: Prices) -> list[OpenQuestion]:
    *others, last = sorted(open_ones, key=lambda disagreement: disagreement.place.line or 0)
    factors = {**prices.factors, **{one.security: MissingKey((), "", _FACTOR_HINT) for one in open_ones}}
    scenario = to_paste({"price_factors": factors}, ledger.frame, ReadingLog(ledger.file))
    last = last._replace(message="\n".join([last.message, *scenario]))
    return [OpenQuestion(*disagreement.place.problem(disagreement.message)) for disagreement in (*others, last)]


def _end(
    ledger: ScopedLedger,
    needs: MissingValuations | None,
    priced: Sequence[tuple[Position, Quotes]],
    prices: Prices,
    entries: Sequence[Entry],
) -> date:
    """The history ends at the last valuation that is given, unless flows follow it. Holdings end with their total."""
    valued_at = dates_in(entry.when for entry in entries if entry.kind in VALUE_KINDS)
    flows_at = dates_in(entry.when for entry in entries if entry.kind not in VALUE_KINDS)
    if valued_at and max(valued_at) >= max(flows_at, default=date.min):
        return max(valued_at)
    last_row, held = day_of(ledger.rows[-1]), [(position, quotes) for position, quotes in priced if position.left]
    if not held:
        return max([last_row, *(day for _, quotes in priced for day in quotes.days[-1:] if ledger.has_cash)])
    if ledger.total:
        lasts = (series.entries[-1].when for series in map(prices.of, ledger.total.held) if series and series.entries)
        (last_row,) = dates_in([ledger.total.last])
        return min(
            obstacles.closing_day(last_row, held, "add them"), max(last_row, min(dates_in(lasts), default=last_row))
        )
    how = "with --value DATE=AMOUNT" if needs and needs.from_command_line else "under valuations"
    return obstacles.closing_day(last_row, held, f"add them, or give a closing valuation {how}")


def _days(
    account: PricedAccount, ledger: ScopedLedger, entries: Sequence[Entry], end: date, prices: Prices
) -> list[date]:
    """These are the days with a flow, a valuation or a price. The price of what is not held counts if nothing is."""
    moves = [day for holding in account.holdings for day in holding.position.quantities]
    start = min(dates_in(entry.when for entry in entries if entry.kind not in VALUE_KINDS) or moves)
    fixed = {start, end, *dates_in(entry.when for entry in entries), *(moves if prices.are_of_trades else ())}

    def counts(day: date) -> bool:
        held = account.held_at(day)
        return day in fixed or not held or any(day in position.closes for position in held)

    needs_every_day = not ledger.total or ledger.total.needs_every_day
    days = fixed.union(*(holding.closes for holding in account.holdings if needs_every_day))
    return sorted(day for day in days if start <= day <= end and counts(day))


def _entries(
    account: PricedAccount, worths: Mapping[date, Exact], entries: Sequence[Entry], place: Place
) -> Iterator[Entry]:
    """A valuation that is given stands.

    A day's gain on new money would be a wild return on a far smaller account. So where over twice the account's value
    comes in, the value before it is given too.
    """
    given = {entry.when for entry in entries if entry.kind in VALUE_KINDS}
    paid_in = {entry.when for entry in entries if entry.kind in ("invest", "amount")}
    start = min(worths, default=None)
    for (day, worth), last in zip(worths.items(), [ZERO, *worths.values()]):
        if day in given:
            continue
        yield Entry(day, "value", worth, place)
        if day == start:
            yield Entry(day, "value_before", ZERO, place)
        elif day in paid_in and last and 0 < 3 * (before := worth - account.added_at(day)) < worth:
            yield Entry(day, "value_before", before, place)


def _gaps(account: PricedAccount, given: Sequence[Entry], worths: Mapping[date, Exact]) -> Iterator[ValuationGap]:
    """A valuation is compared only where all that is held has a fresh price."""
    for day, kind, amount, _, currency in given:
        if kind == "value" and not currency and isinstance(day, date) and day in worths:
            is_known = all(position.quotes.is_fresh_at(day) for position in account.held_at(day))
            if is_known and abs(amount - worths[day]) > _LARGEST_GAP * abs(worths[day]):
                yield ValuationGap(day, amount, worths[day])


def _summary(position: Position, prices: Prices) -> HoldingSummary:
    series = prices.of(position.key)
    days = dates_in(entry.when for entry in (*series.entries[:1], *series.entries[-1:])) if series else []
    source, priced = (source_of(series), (days[0], days[1])) if series and days else (None, None)
    held = min(position.quantities), None if position.left else max(position.quantities)
    return HoldingSummary(position.label, position.listing, source, priced, held, position.left)


def _at_close(summary: HoldingSummary, holding: PricedPosition, account: PricedAccount, end: date) -> HoldingSummary:
    quantity = holding.quantities.at(end)
    return summary._replace(quantity=quantity, value=account.worth_of({holding: quantity}, end) if quantity else ZERO)
