"""Numbers read exactly from their text."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact, exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.currencies import CODE_OR_SIGN, MINOR_UNITS
from ror_eval.base.problems import quoted

BARE = re.compile(r"(-?[0-9]{1,40})(?:\.([0-9]{1,40}))?").fullmatch
_ALL_BARE = re.compile(r"(?:-?[0-9]{1,40}+(?:\.[0-9]{1,40}+)?\n)++").fullmatch
_POWERS_OF_TEN = [10**places for places in range(41)]
_NUMBER_PARTS = (
    r"(?s)([^0-9]*?)([0-9](?:[0-9.,_'’\s]*[0-9])?\.?|(?<![A-Za-z])[.,][0-9]+)(?:[eE]([-+−]?[0-9]+))?([^0-9]*)"
)
_GROUPED = r"[1-9][0-9]{0,2}(?:([.,'’\s])[0-9]{3})(?:\1[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}|[0-9]+(?:_[0-9]+)*"
_IS_NEGATIVE = {"#": False, "+#": False, "#+": False, "-#": True, "#-": True, "(#)": True}
_FROM_FULL_WIDTH = {0xFEE0 + code: code for code in range(ord("!"), ord("~"))}
_LONGEST_TEXT = 3 * limits.NUMBER_DIGITS


class NumberParts(NamedTuple):
    """A number taken apart, before its decimal mark is known."""

    negative: bool
    body: str
    exponent: int
    percent: bool
    currency: str

    def digits(self, decimal: str) -> tuple[str, str] | None:
        """Return the digits before and after the `decimal` mark, or None if the number cannot be written so."""
        whole, _, fraction = self.body.partition(decimal)
        if whole and not whole.isdigit():
            if not re.fullmatch(_GROUPED, whole):
                return None
            whole = re.sub("[^0-9]", "", whole)
        fraction = fraction.replace("_", "")
        if fraction and not fraction.isdigit():
            return None
        return whole, fraction

    def value(self, decimal: str) -> Exact | None:
        """Return the number as it reads with this `decimal` mark, or None if it cannot be written that way."""
        digits = self.digits(decimal)
        if digits is None:
            return None
        whole, fraction = digits
        if len(whole) + len(fraction) > limits.NUMBER_DIGITS:
            raise ValueError(f"a number may have at most {limits.NUMBER_DIGITS} digits")
        size = int(whole + fraction)
        if self.negative:
            size = -size
        power = self.exponent - len(fraction) - 2 * self.percent
        if power < 0:
            return Exact(size, 10**-power)
        return Exact(size * 10**power)


@lru_cache(maxsize=256)
def _read_decoration(around: str) -> tuple[bool, bool, str] | None:
    """Read what stands around a number's digits, which are marked `#`.

    Return whether it is negative, whether it is a percentage, and its currency. Return None if it is no number.
    """
    match = re.search(CODE_OR_SIGN, around)
    currency = match[0] if match else ""
    rest = around.replace(currency, "", 1)
    rest = re.sub(r"[\s\u200e\u200f]", "", rest)
    rest = re.sub("[−–‒‐‑]", "-", rest)
    percent = rest.endswith(("#%", "#%)", "#)%", "#%-"))
    if percent:
        rest = rest.replace("%", "", 1)
    negative = _IS_NEGATIVE.get(rest)
    if negative is None or (percent and currency):
        return None
    return negative, percent, currency


def written(text: str) -> NumberParts | None:
    """Take `text` apart as a number. Return None if it is no number."""
    if len(text) > _LONGEST_TEXT:
        if text.strip("+- ").strip("0123456789.,_ "):
            return None
        raise ValueError(f"a number may have at most {limits.NUMBER_DIGITS} digits")
    match = re.fullmatch(_NUMBER_PARTS, text if text.isascii() else text.translate(_FROM_FULL_WIDTH))
    if not match:
        return None
    prefix, body, exponent_text, suffix = match.groups()
    decoration = _read_decoration(f"{prefix}#{suffix}")
    if not decoration:
        return None
    exponent = int(exponent_text.replace("−", "-")) if exponent_text else 0
    if abs(exponent) > limits.EXPONENT:
        raise ValueError(f"{quoted(text)} has an exponent past the limit of {limits.EXPONENT}")
    negative, percent, currency = decoration
    if currency in MINOR_UNITS:
        currency = MINOR_UNITS[currency]
        exponent -= 2
    return NumberParts(negative, body, exponent, percent, currency.upper())


def bare_number(text: str) -> Exact | None:
    """Read digits with at most a minus and a decimal point, as most numbers are written. Else return None."""
    match = BARE(text)
    if not match:
        return None
    whole, fraction = match.groups()
    return Exact(int(whole + fraction), 10 ** len(fraction)) if fraction else Exact(int(whole))


def bare_numbers(texts: Collection[object]) -> list[Exact] | None:
    """Do what `bare_number` does for many texts at once. Return None unless all are so written."""
    if set(map(type, texts)) != {str}:
        return None
    lines = "\n".join(map(str, texts))
    if lines.count("\n") != len(texts) - 1 or not _ALL_BARE(lines + "\n"):
        return None
    places = [len(text.partition(".")[2]) for text in lines.split("\n")]
    numerators = map(int, lines.replace(".", "").split("\n"))
    denominators = map(_POWERS_OF_TEN.__getitem__, places)
    return list(map(Exact, numerators, denominators))


def abbreviated(text: str) -> str | None:
    """Say what to write for `120k`, `8x` or `50bps`. Return None for any other text.

    An m is a thousand to some bankers, and a million to others.
    """
    match = re.fullmatch(r"(?i)(-?)[$€£]?([0-9]{1,9}(?:\.[0-9]{1,9})?) ?(k|mm|mn|m|bn|b|x|bps|bp)", text.strip())
    if not match:
        return None
    number = Exact(match[1] + match[2])
    suffix = match[3].lower()
    if suffix == "x":
        return f"{quoted(text)} is a multiple; write {brief(number)} alone, with * before what it multiplies"
    if suffix in ("bp", "bps"):
        return f"{quoted(text)} is in basis points; write {brief(number / 10_000, 'rate')}"
    zeros = {"k": 3, "b": 9, "bn": 9}.get(suffix, 6)
    meaning = " if that is millions" if suffix == "m" else ""
    return f"{quoted(text)} is abbreviated; write {brief(number * 10**zeros, digits=20).replace(',', '_')}{meaning}"


def _read_scenario_number(text: str, expected: str) -> tuple[Exact, NumberParts]:
    """Read a number as a scenario writes it, with a decimal point. `expected` describes it in an error."""
    parts = written(text)
    if parts is None:
        raise ValueError(abbreviated(text) or f"{quoted(text)} is not {expected}")
    value = parts.value(".")
    if value is None or (parts.percent and re.fullmatch("[0-9]+,[0-9]+", parts.body)):
        raise ValueError(
            f"{quoted(text)} is in doubt; write a point before the decimals, and commas only between thousands"
        )
    return value, parts


def read_number(text: str) -> Exact:
    """Read a plain number in a scenario. Raise `ValueError` for anything else, a percentage included."""
    value = bare_number(text)
    if value is not None:
        return value
    value, parts = _read_scenario_number(text, "a number; write one like 1200.50 or -3_000")
    if parts.percent:
        raise ValueError(f"{quoted(text)} is a percentage; write a plain number here")
    return value


def _bare_percentage(text: str) -> Exact | None:
    value = bare_number(text[:-1]) if text.endswith("%") else None
    return None if value is None else value / 100


def read_ratio(text: str) -> Exact:
    """Read a plain number or a percentage in a scenario."""
    return (
        bare_number(text) or _bare_percentage(text) or _read_scenario_number(text, "a number; write one like 1.25")[0]
    )


def read_rate(text: str) -> Exact:
    """Read a rate such as `10%` or `0.10`. Refuse a bare size of 1 or more, which could mean either."""
    bare = _bare_percentage(text)
    if bare is not None:
        return bare
    value, parts = _read_scenario_number(text, "a rate; write one like 10% or 0.10")
    if parts.currency:
        raise ValueError(f"{quoted(text)} is money; write a rate like 10% or 0.10")
    if not parts.percent and abs(value) >= 1:
        small = brief(value / 100, "rate").replace(",", "")
        large = brief(value, "rate").replace(",", "")
        fraction = brief(value / 100)
        if value % 10 == 0 and abs(value) < 100:
            fraction += "0"  # 0.10 reads more like a rate than 0.1.
        cure = f"{small} or {fraction}" if abs(value) < 100 else "the one you mean, with its % sign"
        raise ValueError(f"{text.strip()} could mean {small} or {large}; write {cure}")
    return value


def last_place(text: str) -> Exact:
    """Return what one unit of the last digit written is worth: 0.0001 for `15.32%`."""
    bare = BARE(text.removesuffix("%"))
    if bare:
        return Exact(1, 10 ** (len(bare[2] or "") + 2 * text.endswith("%")))
    parts = _read_scenario_number(text, "a number")[1]
    _, fraction = parts.digits(".") or ("", "")
    return exact(Exact(10) ** (parts.exponent - len(fraction) - 2 * parts.percent))
