"""Currency codes and signs, and whether two of them can mean the same money."""

import re
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")

CODES = (
    "AED|ARS|AUD|BGN|BRL|CAD|CHF|CLP|CNY|COP|CZK|DKK|EGP|EUR|GBP|HKD|HUF|IDR|ILS|INR|ISK|JPY|KES|KRW|MXN|MYR|NGN|NOK|"
    "NZD|PEN|PHP|PKR|PLN|RMB|RON|RUB|SAR|SEK|SGD|THB|TRY|TWD|UAH|USD|VND|ZAR"
)
MINOR_UNITS = {"GBp": "GBP", "GBX": "GBP", "GBx": "GBP", "ZAc": "ZAR", "ZAC": "ZAR", "ILA": "ILS", "ILa": "ILS"}
"""Each is a hundredth of its currency. London, Johannesburg and Tel Aviv quote prices in them."""
CODE_OR_SIGN = (
    rf"(?i:{CODES})|GB[Xx]|ZA[Cc]|IL[Aa]|[A-Z]{{0,2}}[$€£¥￥₹₩₽₺₪฿₫₴₦₱]|kr\.?|zł|Kč|S?Fr\.|Rs\.?|Ft|lei|元|円"
)

_CODES_OF_SIGN = {
    "$": "USD AUD CAD NZD HKD SGD TWD MXN ARS CLP COP",
    "US$": "USD", "A$": "AUD", "AU$": "AUD", "C$": "CAD", "CA$": "CAD", "NZ$": "NZD", "HK$": "HKD", "S$": "SGD",
    "NT$": "TWD", "MX$": "MXN", "R$": "BRL", "€": "EUR", "£": "GBP", "¥": "JPY CNY", "￥": "JPY CNY", "円": "JPY",
    "元": "CNY TWD", "RMB": "CNY", "₹": "INR", "RS": "INR PKR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "₪": "ILS",
    "฿": "THB", "₫": "VND", "₴": "UAH", "₦": "NGN", "₱": "PHP", "KR": "SEK NOK DKK ISK", "ZŁ": "PLN", "KČ": "CZK",
    "FR": "CHF", "SFR": "CHF", "FT": "HUF", "LEI": "RON",
}  # fmt: skip


def named_in(text: str) -> str:
    """Return the currency that a header or a cell format names, as in `Amount (EUR)`, or `""`."""
    match = re.search(rf"(?<![^\W\d_])(?:{CODE_OR_SIGN})(?![^\W\d_])", text)
    return match[0].upper() if match else ""


def currency_in(label: str) -> str:
    """Return the code or sign in a label such as `USD thousands`, or `""`. Alone, any code in capitals counts."""
    if label == "GBp":
        return "GBX"
    if label in MINOR_UNITS:
        return label.upper()
    if re.fullmatch("[A-Z]{3,4}", label):
        return label
    return named_in(label)


def major_in(header: str) -> str:
    """Return the currency of which a header names the hundredth, as `Price (p)` and `Close GBX` do, or `""`."""
    if re.search(r"(?i)[(\[](?:in )?(?:p|pence)[)\]]|\bpence\b", header):
        return "GBP"
    for word in re.findall(r"[^\W\d_]+", header):
        if word in MINOR_UNITS:
            return MINOR_UNITS[word]
    return ""


def codes_of(currency: str) -> set[str]:
    """Return the codes that a currency's code or sign may stand for."""
    return set(_CODES_OF_SIGN.get(currency.rstrip("."), currency).split())


def agree(one: str, other: str) -> bool:
    """Tell whether two currencies can be the same money. One that is not known can be any."""
    return not one or not other or not codes_of(one).isdisjoint(codes_of(other))


def first_clash(amounts: Iterable[tuple[str, T]]) -> tuple[str, str, T] | None:
    """Find the first of the (currency, place) pairs that cannot be in the same money as those before it.

    Return the earlier currency, the other one, and its place. `$` agrees with `CAD`, but not with both `CAD` and `USD`.
    """
    possible: set[str] = set()
    earlier = ""
    for currency, place in amounts:
        if currency in ("", earlier):
            continue
        codes = codes_of(currency)
        if earlier and possible.isdisjoint(codes):
            return earlier, currency, place
        if not earlier or not possible <= codes:
            earlier = currency
            possible = (possible or codes) & codes
    return None
