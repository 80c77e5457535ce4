"""Comparisons that say less than they seem to, and investments that fall short."""

from collections.abc import Iterator
from itertools import product

from ror_eval import Comparison, Context, Finding
from ror_eval_plugins.findings.wording import joined


def not_ranked(comparison: Comparison) -> list[str]:
    """List the investments that have no rank, leaving out sums and the baseline."""
    ranks = comparison.ranks()
    exempt = (*comparison.sums, comparison.baseline)
    return [name for name in comparison.names if name not in ranks and name not in exempt]


def unranked(comparison: Comparison) -> Iterator[Finding]:
    """Report the investments that cannot be ranked and why, and which one leads by a metric that ranks them all."""
    rivals = len(comparison.names) - len(comparison.sums)
    if rivals < 2:
        return
    names = not_ranked(comparison)
    if not names:
        return
    title = comparison.title()
    sentences = []
    valueless = [name for name in names if not comparison.result(name).ok]
    borrowings = [name for name in names if comparison.result(name).borrowing]
    foreign = [name for name in names if name not in (*valueless, *borrowings)]
    if foreign:
        sentences.append(f"The {title} of {joined(foreign)} is in another currency.")
    if borrowings:
        verb = "receive" if len(borrowings) > 1 else "receives"
        sentences.append(f"{joined(borrowings)} {verb} money first, so a lower {title} is better there.")
    if valueless:
        verb = "have" if len(valueless) > 1 else "has"
        sentences.append(f"{joined(valueless)} {verb} no {title} to rank by.")
    fallback_metrics = ("irr",) if foreign else ("npv", "gain")
    for id in fallback_metrics:
        order = comparison.order(id)
        if len(order) == rivals and len(comparison.winners(id)) <= 1:
            figures = " against ".join(comparison.figure(name, id) for name in order[:2])
            sentences.append(f"By {comparison.title(id)}, {order[0]} leads: {figures}.")
            break
    yield Finding(kind="unranked", message=" ".join(sentences), investments=names)


def other_currency(comparison: Comparison) -> Iterator[Finding]:
    """Report the investments in a currency that no exchange rate converts."""
    foreign = comparison.foreign
    if not foreign:
        return
    currencies = joined([f"{name} is in {currency}" for name, currency in foreign.items()])
    message = f"{currencies}, which no rate under exchange_rates converts."
    all_share_a_currency = len(foreign) == len(comparison.names) and len(set(foreign.values())) == 1
    if not all_share_a_currency:
        whose = "Their" if len(foreign) > 1 else "Its"
        message += f" {whose} rates stand, and {whose.lower()} money is not ranked."
    yield Finding(kind="other_currency", message=message, investments=list(foreign))


def what_if_changes_nothing(comparison: Comparison) -> Iterator[Finding]:
    cells = list(product(comparison.metrics, comparison.names))
    for what_if_name, what_if in comparison.what_ifs.items():
        if all(what_if.value(name, id) == comparison.value(name, id) for id, name in cells):
            message = f'"{what_if_name}" changes no result, so it tests nothing.'
            yield Finding(kind="what_if_changes_nothing", message=message, figures={"what_if": what_if_name})


def below_hurdle(comparison: Comparison) -> Iterator[Finding]:
    """Report the investments with a negative NPV."""
    names = _names_below_zero(comparison, "npv")
    if names:
        described = joined([f"{name} (NPV {comparison.figure(name, 'npv')})" for name in names])
        verb = "fall" if len(names) > 1 else "falls"
        message = f"{described} {verb} short of the discount rate."
        yield Finding(kind="below_hurdle", message=message, investments=names)


def below_inflation(comparison: Comparison) -> Iterator[Finding]:
    """Report the investments with a negative real return."""
    names = _names_below_zero(comparison, "real")
    if names:
        described = joined([f"{name} ({comparison.figure(name, 'real')} a year in real terms)" for name in names])
        verb = "fall" if len(names) > 1 else "falls"
        message = f"{described} {verb} behind inflation."
        yield Finding(kind="below_inflation", message=message, investments=names)


def _names_below_zero(comparison: Comparison, id: str) -> list[str]:
    """List the investments whose metric is negative.

    List none if they only cost money, and are not meant to earn any.
    """
    names = [name for name in comparison.names if (comparison.value(name, id) or 0) < 0]
    if names and comparison.only_costs:
        return []
    return names


def timing(comparison: Comparison) -> Iterator[Finding]:
    """Report the investments whose MWRR is more than a percentage point above or below their TWRR."""
    affected: dict[str, list[str]] = {"helped": [], "hurt": []}
    for name in comparison.names:
        if not _has_timing(comparison.context(name)):
            continue
        twrr = comparison.value(name, "twrr")
        if twrr is None:
            continue
        mwrr = comparison.value(name, "mwrr")
        if mwrr is not None and 100 * abs(mwrr - twrr) > 1:
            effect = "helped" if mwrr > twrr else "hurt"
            affected[effect].append(name)
    for effect, names in affected.items():
        if names:
            described = [
                f"{name} (MWRR {comparison.figure(name, 'mwrr')}, TWRR {comparison.figure(name, 'twrr')})"
                for name in names
            ]
            message = f"The timing of money in and out {effect} {joined(described)}."
            yield Finding(kind="timing", message=message, investments=names)


def _has_timing(ctx: Context) -> bool:
    """Say whether the timing of money in and out can be judged.

    Prices have no money in or out. Without valuations on the way, a TWRR is only an estimate.
    """
    if not ctx.has_timeline or not ctx.timeline.sized or ctx.timeline.closing is None:
        return False
    return any(event.valued for event in ctx.timeline.events[1:-1])
