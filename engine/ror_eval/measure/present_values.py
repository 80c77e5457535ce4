"""The present values of a sum, or of a difference from the baseline, whose streams are not discounted alike."""

from dataclasses import replace
from functools import cache

from ror_eval.arithmetic.exact import ZERO, Exact, exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.result import NoValue, Result
from ror_eval.base.times import When
from ror_eval.base.words import listed
from ror_eval.measure.discounting import discounting_of
from ror_eval.normalise.accounts.baseline import difference, timeline_from
from ror_eval.normalise.history.postings import postings, to_discount
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.rules import in_pocket
from ror_eval.normalise.timeline import Timeline, when_of


def present_values(whole: Investment, timeline: Timeline) -> Timeline:
    """Discount each stream on its own, and then combine their present values as their flows were combined."""
    sizes: dict[int, list[tuple[When, str, Exact]]] = {1: [], -1: []}
    for sign, part in whole.streams:
        try:
            sizes[sign] += _discounted_sizes(part)
        except NoValue as missing:
            raise NoValue(replace(missing.result, reason=f"for {part.name}, {missing.result.reason}")) from None
    incremental = difference(sizes[1], sizes[-1], [when_of(timeline.start), when_of(timeline.end)], ZERO)
    combined = timeline_from(incremental, timeline.origin or ZERO, whole.assumptions)
    return replace(combined, offset=timeline.offset, is_discounted=True)


def _discounted_sizes(part: Investment) -> list[tuple[When, str, Exact]]:
    """List the time, the kind and the discounted size of each of a stream's amounts."""
    if part.timeline is None:
        raise NoValue(part.lacks or Result.not_applicable("needs flows"))
    factor = cache(discounting_of(part, part.timeline))
    posted = list(postings(part.timeline))
    flows = part.timeline.from_as_of([to_discount(part.timeline, posting) for posting in posted])
    sizes = []
    for posting, flow in zip(posted, flows):
        size = in_pocket(posting.kind, flow.amount) * factor(flow.time)
        sizes.append((when_of(posting.event), posting.kind, exact(size)))
    return sizes


def rates_in_words(whole: Investment) -> str:
    """Say how each stream is discounted, as in "Project at 12% and Tax shield at 5%"."""
    phrases = [f"{part.name} {_rate_in_words(part)}" for _, part in whole.streams]
    return listed(list(dict.fromkeys(phrases)))


def _rate_in_words(part: Investment) -> str:
    rate = part.assumptions.discount_rate
    words = "at rates that change" if rate is None else f"at {brief(rate, 'rate')}"
    if part.timeline and part.timeline._mid_period:
        words += " from mid-period"
    return words
