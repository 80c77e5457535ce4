"""The assumptions of a report, in words."""

from collections import Counter
from collections.abc import Iterable, Sequence

from ror_eval.base.words import listed
from ror_eval.results.report import InvestmentResult


def _in_words(key: str, value: str) -> str:
    if key == "currency":
        return f"amounts in {value}"
    if key == "baseline":
        return f"flows less those of {value}"
    if key == "mid_period":
        return "flows at mid-period"
    return f"{key_in_words(key)} {value}"


def key_in_words(key: str) -> str:
    if key.startswith("options."):
        return f"{key.removeprefix('options.')} options"
    return "risk-free" if key == "risk_free" else key.replace("_", " ")


def assumptions(investments: Sequence[InvestmentResult], currency: str | None) -> list[str]:
    """What most investments assume, and then the exceptions."""

    def words(assumed: Iterable[tuple[str, str]]) -> str:
        return "; ".join(_in_words(key, value) for key, value in assumed)

    counts = Counter(pair for each in investments for pair in each.assumptions.items())
    usual = [pair for pair, count in counts.items() if 2 * count > len(investments)]
    exceptions: dict[str, list[str]] = {}
    for each in investments:
        own = words(pair for pair in each.assumptions.items() if pair not in usual)
        if own:
            exceptions.setdefault(own, []).append(each.name)
    if currency and not any(key == "currency" for key, _ in usual):
        usual.append(("amounts in", currency))
    lines = [f"{listed(names)}: {own}." for own, names in exceptions.items()]
    return [f"Assumes {words(usual)}.", *lines] if usual else lines
