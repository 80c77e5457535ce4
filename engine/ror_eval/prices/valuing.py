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
from ror_eval.datafiles.ledger.investor_flows import day_of
from ror_eval.datafiles.reading import MissingKey, ReadingLog, to_paste
from ror_eval.prices import obstacles
from ror_eval.prices.marks import PricedAccount, PricedPosition
from ror_eval.prices.positions import Converter, Position, positions_in
from ror_eval.prices.price_tables import Identifiers, spelt_out
from ror_eval.prices.reconciling import Disagreement, Quotes, reconcile
from ror_eval.prices.valuation import HoldingSummary, Prices, Valuation, ValuationGap

_LARGEST_GAP = Exact(1, 100)
_FACTOR_HINT = (
    "What its prices are multiplied by: 0.01 for pence, 4 if they were adjusted for a later split of 4 for 1, or 1 if "
    "they are right."
)


def valued(flows: Series, entries: Sequence[Entry], prices: Prices, converter: Converter, *, asks: bool) -> Valuation:
    """Value a ledger from its prices.

    `entries` are the flows and any valuations that are given. With `asks`, a doubt raises `Refused`.
    """
    ledger = flows.ledger
    assert ledger is not None
    summaries: list[HoldingSummary] = []
    try:
        obstacles.require_dates_and_quantities(ledger)
        obstacles.require_whole_history(ledger, flows.needs, entries)
        positions = positions_in(ledger)
        quotes, notes = _checked_quotes(ledger, positions, prices, converter, asks=asks)
        summaries = [_summarise(position, prices) for position in positions]
        stated = [entry for entry in entries if entry.kind in VALUE_KINDS]
        priced = list(zip(positions, quotes))
        end = _closing_day(ledger, flows.needs, priced, prices, entries)
        holdings = [PricedPosition(position, its_quotes, converter) for position, its_quotes in priced]
        account = PricedAccount(ledger, holdings, converter)
        days = _days_to_value(account, ledger, entries, end, prices)
        worths = dict(zip(days, map(account.worth_at, days)))
        obstacles.require_mostly_long(worths.values())
        valuations = list(_valuation_entries(account, worths, entries, Place(ledger.file)))
        if not prices.are_of_trades and not ledger.total:
            notes += _stale_price_notes(account, worths, set(dates_in(entry.when for entry in stated)))
        summaries = [
            _with_closing_value(summary, holding, account, end) for summary, holding in zip(summaries, account.holdings)
        ]
        gaps = tuple(_valuation_gaps(account, stated, worths))
        return Valuation(valuations, notes, None, summaries, gaps, prices.are_of_trades)
    except NoValue as missing:
        return Valuation(obstacle=missing.result, holdings=summaries)


def _checked_quotes(
    ledger: ScopedLedger, positions: Sequence[Position], prices: Prices, converter: Converter, *, asks: bool
) -> tuple[list[Quotes], list[str]]:
    """Check each position's prices against its trades, and return them with any notes.

    One holding of a total asks and notes nothing, since the total does so for them all.
    """
    factors = Identifiers(ledger.listings).keyed(prices.factors) if prices.factors else {}
    results = [
        reconcile(position, prices.of(position.key), factors.get(position.key), converter) for position in positions
    ]
    disagreements = [result.disagreement for result in results if result.disagreement]
    if disagreements and asks and not ledger.total:
        raise Refused(*_questions(disagreements, ledger, prices))
    quotes = [result.quotes for result in results]
    if not converter.currency:
        clash = first_clash((result.quotes.currency, None) for result in results)
        if clash:
            one, other, _ = clash
            cure = "give the scenario a currency, and exchange_rates that cover both"
            raise NoValue(Result.not_applicable(f"its prices are in {one} and in {other}; {cure}"))
    if ledger.total:
        return quotes, []
    notes = _price_file_notes([series for position in positions if (series := prices.of(position.key))])
    if any(not position.key for position in positions):
        notes.append(f"{ledger.file}: the trades that name no security are taken to be of one; columns can name it")
    for result in results:
        notes += result.notes
    return quotes, notes


def _questions(disagreements: Sequence[Disagreement], ledger: ScopedLedger, prices: Prices) -> list[OpenQuestion]:
    """Turn the disagreements into questions. The last one shows the `price_factors` to fill in."""
    *others, last = sorted(disagreements, key=lambda disagreement: disagreement.place.line or 0)
    factors: dict[str, object] = dict(prices.factors)
    for disagreement in disagreements:
        factors[disagreement.security] = MissingKey((), "", _FACTOR_HINT)
    scenario = to_paste({"price_factors": factors}, ledger.frame, ReadingLog(ledger.file))
    last = last._replace(message="\n".join([last.message, *scenario]))
    return [OpenQuestion(*disagreement.place.problem(disagreement.message)) for disagreement in (*others, last)]


def _closing_day(
    ledger: ScopedLedger,
    needs: MissingValuations | None,
    priced: Sequence[tuple[Position, Quotes]],
    prices: Prices,
    entries: Sequence[Entry],
) -> date:
    """Find the day on which the history ends.

    That is the last valuation that is given, unless flows follow it. Holdings end with their total.
    """
    valued_at = dates_in(entry.when for entry in entries if entry.kind in VALUE_KINDS)
    flows_at = dates_in(entry.when for entry in entries if entry.kind not in VALUE_KINDS)
    if valued_at and max(valued_at) >= max(flows_at, default=date.min):
        return max(valued_at)
    last_row = day_of(ledger.rows[-1])
    held = [(position, quotes) for position, quotes in priced if position.left]
    if not held:
        end = last_row
        for _, quotes in priced:
            if ledger.has_cash and quotes.days:
                end = max(end, quotes.days[-1])
        return end
    if ledger.total:
        (last_row,) = dates_in([ledger.total.last])
        lasts = [series.entries[-1].when for series in map(prices.of, ledger.total.held) if series and series.entries]
        end_of_total = max(last_row, min(dates_in(lasts), default=last_row))
        return min(obstacles.closing_day(last_row, held, "add them"), end_of_total)
    how = "with --value DATE=AMOUNT" if needs and needs.from_command_line else "under valuations"
    return obstacles.closing_day(last_row, held, f"add them, or give a closing valuation {how}")


def _days_to_value(
    account: PricedAccount, ledger: ScopedLedger, entries: Sequence[Entry], end: date, prices: Prices
) -> list[date]:
    """List the days with a flow, a valuation or a price. The price of what is not held counts if nothing is."""
    moves: list[date] = []
    for holding in account.holdings:
        moves += holding.position.quantities
    start = min(dates_in(entry.when for entry in entries if entry.kind not in VALUE_KINDS) or moves)
    fixed = {start, end, *dates_in(entry.when for entry in entries)}
    if prices.are_of_trades:
        fixed.update(moves)

    def counts(day: date) -> bool:
        held = account.held_at(day)
        return day in fixed or not held or any(day in position.closes for position in held)

    days = set(fixed)
    if not ledger.total or ledger.total.needs_every_day:
        for holding in account.holdings:
            days.update(holding.closes)
    return sorted(day for day in days if start <= day <= end and counts(day))


def _valuation_entries(
    account: PricedAccount, worths: Mapping[date, Exact], entries: Sequence[Entry], place: Place
) -> Iterator[Entry]:
    """Yield a valuation for each day that has none. One that is given stands.

    A day's gain on new money would be a wild return on a far smaller account. So where over twice the account's value
    comes in, the value before it is given too.
    """
    valued_days = {entry.when for entry in entries if entry.kind in VALUE_KINDS}
    paid_in = {entry.when for entry in entries if entry.kind in ("invest", "amount")}
    start = min(worths, default=None)
    for (day, worth), previous in zip(worths.items(), [ZERO, *worths.values()]):
        if day in valued_days:
            continue
        yield Entry(day, "value", worth, place)
        if day == start:
            yield Entry(day, "value_before", ZERO, place)
        elif day in paid_in and previous:
            before = worth - account.added_at(day)
            if 0 < 3 * before < worth:
                yield Entry(day, "value_before", before, place)


def _valuation_gaps(
    account: PricedAccount, stated: Sequence[Entry], worths: Mapping[date, Exact]
) -> Iterator[ValuationGap]:
    """Yield each stated valuation that differs from the one worked out.

    A valuation is compared only where all that is held has a fresh price.
    """
    for day, kind, amount, _, currency in stated:
        if kind == "value" and not currency and isinstance(day, date) and day in worths:
            is_known = all(position.quotes.is_fresh_at(day) for position in account.held_at(day))
            if is_known and abs(amount - worths[day]) > _LARGEST_GAP * abs(worths[day]):
                yield ValuationGap(day, amount, worths[day])


def _summarise(position: Position, prices: Prices) -> HoldingSummary:
    series = prices.of(position.key)
    source = priced = None
    if series and series.entries:
        source = _source_of(series)
        first, last = dates_in([series.entries[0].when, series.entries[-1].when])
        priced = (first, last)
    sold_at = None if position.left else max(position.quantities)
    held = (min(position.quantities), sold_at)
    return HoldingSummary(position.label, position.listing, source, priced, held, position.left)


def _with_closing_value(
    summary: HoldingSummary, holding: PricedPosition, account: PricedAccount, end: date
) -> HoldingSummary:
    """Add to a summary the quantity and the value on the last day."""
    quantity = holding.quantities.at(end)
    value = account.worth_of({holding: quantity}, end) if quantity else ZERO
    return summary._replace(quantity=quantity, value=value)


def _price_file_notes(prices: Sequence[Series]) -> list[str]:
    """Gather the notes on the files of prices. What was noted alike in several downloads is said once."""
    files_by_note: dict[str, dict[str, None]] = {}
    for series in prices:
        if not series.entries:
            continue
        file = _source_of(series)
        for note in series.notes:
            files_by_note.setdefault(note.removeprefix(file), {})[file] = None
    return [listed(list(files), most=2) + note for note, files in files_by_note.items()]


def _source_of(prices: Series) -> str:
    """Name the file that the prices come from, or the scenario."""
    place = prices.entries[0].where
    return place.file if isinstance(place, Place) else "the scenario"


def _stale_price_notes(
    account: PricedAccount, worths: Mapping[date, Exact], valued_days: Collection[date]
) -> Iterator[str]:
    """Yield a note of each security that is valued at a stale price, with its largest share of the account then."""
    stale: dict[PricedPosition, list[date]] = {}
    for day in worths:
        if day in valued_days:
            continue
        for holding in account.held_at(day):
            if day not in holding.closes and not holding.quotes.is_fresh_at(day):
                stale.setdefault(holding, []).append(day)
    for holding, days in stale.items():
        shares = []
        for day in days:
            if worths[day]:
                worth = account.worth_of({holding: holding.quantities.at(day)}, day)
                shares.append(abs(worth / worths[day]))
        size = ""
        if shares:
            size = f"; it is then at most {figure(max(shares), 'rate', 1)} of the account"
        span = f"at {days[0]}" if len(days) == 1 else f"on {len(days):,} dates from {days[0]} to {days[-1]}"
        yield f"{spelt_out(holding.position.listing)} has no price {span}, and is carried at its last{size}"
