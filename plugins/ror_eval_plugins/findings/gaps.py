"""Comparisons that say less than they seem to, and investments that fall short."""

from collections.abc import Iterator

from ror_eval import Comparison, Context, Finding
from ror_eval_plugins.findings.wording import joined


def not_ranked(comparison: Comparison) -> list[str]:
    ranks = comparison.ranks()
    return [
        name for name in comparison.names if name not in ranks and name not in (*comparison.sums, comparison.baseline)
    ]


def unranked(comparison: Comparison) -> Iterator[Finding]:
    rivals = len(comparison.names) - len(comparison.sums)
    names = not_ranked(comparison) if rivals > 1 else []
    if not names:
        return
    title, sentences = comparison.title(), []
    valueless = [name for name in names if not comparison.result(name).ok]
    borrowings = [name for name in names if comparison.result(name).borrowing]
    foreign = [name for name in names if name not in (*valueless, *borrowings)]
    if foreign:
        sentences.append(f"The {title} of {joined(foreign)} is in another currency.")
    if borrowings:
        verb = "receive" if borrowings[1:] else "receives"
        sentences.append(f"{joined(borrowings)} {verb} money first, so a lower {title} is better there.")
    if valueless:
        sentences.append(f"{joined(valueless)} {'have' if valueless[1:] else 'has'} no {title} to rank by.")
    for id in ("irr",) if foreign else ("npv", "gain"):
        order = comparison.order(id)
        if len(order) == rivals and not comparison.winners(id)[1:]:
            figures = " against ".join(comparison.figure(name, id) for name in order[:2])
            sentences.append(f"By {comparison.title(id)}, {order[0]} leads: {figures}.")
            break
    yield Finding(kind="unranked", message=" ".join(sentences), investments=names)


def other_currency(comparison: Comparison) -> Iterator[Finding]:
    foreign = comparison.foreign
    if foreign:
        each = joined([f"{name} is in {currency}" for name, currency in foreign.items()])
        whose = "Their" if len(foreign) > 1 else "Its"
        is_ranked = len(foreign) == len(comparison.names) and len(set(foreign.values())) == 1
        money = "" if is_ranked else f" {whose} rates stand, and {whose.lower()} money is not ranked."
        yield Finding(
            kind="other_currency",
            message=f"{each}, which no rate under exchange_rates converts.{money}",
            investments=list(foreign),
        )


def what_if_changes_nothing(comparison: Comparison) -> Iterator[Finding]:
    cells = [(name, id) for id in comparison.metrics for name in comparison.names]
    for name, what_if in comparison.what_ifs.items():
        if all(what_if.value(*cell) == comparison.value(*cell) for cell in cells):
            message = f'"{name}" changes no result, so it tests nothing.'
            yield Finding(kind="what_if_changes_nothing", message=message, figures={"what_if": name})


def _negative(comparison: Comparison, id: str) -> list[str]:
    """What only costs money is not meant to earn anything."""
    names = [name for name in comparison.names if (comparison.value(name, id) or 0) < 0]
    return [] if names and comparison.only_costs else names


def _has_timing(ctx: Context) -> bool:
    """Prices have no money in or out. Without valuations on the way, a TWRR is only an estimate."""
    if not ctx.has_timeline or not ctx.timeline.sized or ctx.timeline.closing is None:
        return False
    return any(event.valued for event in ctx.timeline.events[1:-1])


def below_hurdle(comparison: Comparison) -> Iterator[Finding]:
    names = _negative(comparison, "npv")
    if names:
        each = joined([f"{name} (NPV {comparison.figure(name, 'npv')})" for name in names])
        message = f"{each} {'fall' if names[1:] else 'falls'} short of the discount rate."
        yield Finding(kind="below_hurdle", message=message, investments=names)


def below_inflation(comparison: Comparison) -> Iterator[Finding]:
    names = _negative(comparison, "real")
    if names:
        each = joined([f"{name} ({comparison.figure(name, 'real')} a year in real terms)" for name in names])
        message = f"{each} {'fall' if names[1:] else 'falls'} behind inflation."
        yield Finding(kind="below_inflation", message=message, investments=names)


def timing(comparison: Comparison) -> Iterator[Finding]:
    affected: dict[str, list[str]] = {"helped": [], "hurt": []}
    for name in comparison.names:
        twrr = comparison.value(name, "twrr") if _has_timing(comparison.context(name)) else None
        mwrr = None if twrr is None else comparison.value(name, "mwrr")
        if twrr is None or mwrr is None:
            continue
        if 100 * abs(mwrr - twrr) > 1:
            affected["helped" if mwrr > twrr else "hurt"].append(name)
    for effect, names in affected.items():
        if names:
            each = [f"{n} (MWRR {comparison.figure(n, 'mwrr')}, TWRR {comparison.figure(n, 'twrr')})" for n in names]
            message = f"The timing of money in and out {effect} {joined(each)}."
            yield Finding(kind="timing", message=message, investments=names)
