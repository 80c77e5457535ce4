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
_WRITTEN = r"(?s)([^0-9]*?)([0-9](?:[0-9.,_'’\s]*[0-9])?\.?|(?<![A-Za-z])[.,][0-9]+)(?:[eE]([-+−]?[0-9]+))?([^0-9]*)"
_GROUPED = r"[1-9][0-9]{0,2}(?:([.,'’\s])[0-9]{3})(?:\1[0-9]{3})*|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}|[0-9]+(?:_[0-9]+)*"
_SIGNS = {"#": False, "+#": False, "#+": False, "-#": True, "#-": True, "(#)": True}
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
        """The digits before and after the `decimal` mark, or None if the number cannot be written that way."""
        whole, _, fraction = self.body.partition(decimal)
        if whole and not whole.isdigit():
            if not re.fullmatch(_GROUPED, whole):
                return None
            whole = re.sub("[^0-9]", "", whole)
        fraction = fraction.replace("_", "")
        return (whole, fraction) if not fraction or fraction.isdigit() else None

    def value(self, decimal: str) -> Exact | None:
        digits = self.digits(decimal)
        if digits is None:
            return None
        whole, fraction = digits
        if len(whole) + len(fraction) > limits.NUMBER_DIGITS:
            raise ValueError(f"a number may have at most {limits.NUMBER_DIGITS} digits")
        size, power = int(whole + fraction), self.exponent - len(fraction) - 2 * self.percent
        size = -size if self.negative else size
        return Exact(size, 10**-power) if power < 0 else Exact(size * 10**power)


@lru_cache(maxsize=256)
def _decoration(around: str) -> tuple[bool, bool, str] | None:
    """Whether what stands around the digits, marked `#`, makes them negative or a percentage, and its currency."""
    currency = re.search(CODE_OR_SIGN, around)
    rest = around.replace(currency[0], "", 1) if currency else around
    rest = re.sub("[−–‒‐‑]", "-", re.sub(r"[\s\u200e\u200f]", "", rest))
    percent = rest.endswith(("#%", "#%)", "#)%", "#%-"))
    sign = _SIGNS.get(rest.replace("%", "", percent))
    if sign is None or (percent and currency):
        return None
    return sign, percent, currency[0] if currency else ""


def written(text: str) -> NumberParts | None:
    """`text` taken apart, or None if it is no number."""
    if len(text) > _LONGEST_TEXT:
        if text.strip("+- ").strip("0123456789.,_ "):
            return None
        raise ValueError(f"a number may have at most {limits.NUMBER_DIGITS} digits")
    found = re.fullmatch(_WRITTEN, text if text.isascii() else text.translate(_FROM_FULL_WIDTH))
    decoration = found and _decoration(f"{found[1]}#{found[4]}")
    if not found or not decoration:
        return None
    exponent = int(found[3].replace("−", "-")) if found[3] else 0
    if abs(exponent) > limits.EXPONENT:
        raise ValueError(f"{quoted(text)} has an exponent past the limit of {limits.EXPONENT}")
    negative, percent, currency = decoration
    if currency in MINOR_UNITS:
        currency, exponent = MINOR_UNITS[currency], exponent - 2
    return NumberParts(negative, found[2], exponent, percent, currency.upper())


def bare_number(text: str) -> Exact | None:
    """The value of digits with at most a minus and a decimal point, which is how most numbers are written."""
    found = BARE(text)
    if not found:
        return None
    whole, fraction = found.groups()
    return Exact(int(whole + fraction), 10 ** len(fraction)) if fraction else Exact(int(whole))


def bare_numbers(texts: Collection[object]) -> list[Exact] | None:
    """The same for many at once, if all are so written."""
    if set(map(type, texts)) != {str}:
        return None
    lines = "\n".join(map(str, texts))
    if lines.count("\n") != len(texts) - 1 or not _ALL_BARE(lines + "\n"):
        return None
    places = [len(text.partition(".")[2]) for text in lines.split("\n")]
    return list(map(Exact, map(int, lines.replace(".", "").split("\n")), map(_POWERS_OF_TEN.__getitem__, places)))


def abbreviated(text: str) -> str | None:
    """What to write for `120k`, `8x` or `50bps`. An m is a thousand to some bankers, and a million to others."""
    found = re.fullmatch(r"(?i)(-?)[$€£]?([0-9]{1,9}(?:\.[0-9]{1,9})?) ?(k|mm|mn|m|bn|b|x|bps|bp)", text.strip())
    if not found:
        return None
    number, suffix = Exact(found[1] + found[2]), found[3].lower()
    if suffix == "x":
        return f"{quoted(text)} is a multiple; write {brief(number)} alone, with * before what it multiplies"
    if suffix in ("bp", "bps"):
        return f"{quoted(text)} is in basis points; write {brief(number / 10_000, 'rate')}"
    zeros = {"k": 3, "b": 9, "bn": 9}.get(suffix, 6)
    meaning = " if that is millions" if suffix == "m" else ""
    return f"{quoted(text)} is abbreviated; write {brief(number * 10**zeros, digits=20).replace(',', '_')}{meaning}"


def _in_scenario(text: str, wanted: str) -> tuple[Exact, NumberParts]:
    parts = written(text)
    if parts is None:
        raise ValueError(abbreviated(text) or f"{quoted(text)} is not {wanted}")
    value = parts.value(".")
    if value is None or (parts.percent and re.fullmatch("[0-9]+,[0-9]+", parts.body)):
        raise ValueError(
            f"{quoted(text)} is in doubt; write a point before the decimals, and commas only between thousands"
        )
    return value, parts


def read_number(text: str) -> Exact:
    value = bare_number(text)
    if value is not None:
        return value
    value, parts = _in_scenario(text, "a number; write one like 1200.50 or -3_000")
    if parts.percent:
        raise ValueError(f"{quoted(text)} is a percentage; write a plain number here")
    return value


def _bare_percentage(text: str) -> Exact | None:
    value = bare_number(text[:-1]) if text.endswith("%") else None
    return None if value is None else value / 100


def read_ratio(text: str) -> Exact:
    return bare_number(text) or _bare_percentage(text) or _in_scenario(text, "a number; write one like 1.25")[0]


def read_rate(text: str) -> Exact:
    bare = _bare_percentage(text)
    if bare is not None:
        return bare
    value, parts = _in_scenario(text, "a rate; write one like 10% or 0.10")
    if parts.currency:
        raise ValueError(f"{quoted(text)} is money; write a rate like 10% or 0.10")
    if not parts.percent and abs(value) >= 1:
        small, large = (brief(rate, "rate").replace(",", "") for rate in (value / 100, value))
        fraction = brief(value / 100)
        if value % 10 == 0 and abs(value) < 100:
            fraction += "0"  # 0.10 reads more like a rate than 0.1.
        cure = f"{small} or {fraction}" if abs(value) < 100 else "the one you mean, with its % sign"
        raise ValueError(f"{text.strip()} could mean {small} or {large}; write {cure}")
    return value


def last_place(text: str) -> Exact:
    """What one unit of the last digit written is worth: 0.0001 for `15.32%`."""
    bare = BARE(text.removesuffix("%"))
    if bare:
        return Exact(1, 10 ** (len(bare[2] or "") + 2 * text.endswith("%")))
    parts = _in_scenario(text, "a number")[1]
    _, fraction = parts.digits(".") or ("", "")
    return exact(Exact(10) ** (parts.exponent - len(fraction) - 2 * parts.percent))
