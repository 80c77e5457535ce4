"""The words of a kind column, and the kinds that they stand for."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from ror_eval.base.file_settings import QUANTITY, FileSettings, KindSetting
from ror_eval.datafiles.tables.headers import words

_LONGEST_TEXT = 300
_USUAL = {
    "deposit": "deposit, deposits, cash deposit, contribution, paid in, transfer in, cash in, top up, capital call, "
    "einzahlung, einlage, einlieferung, versement, depot, apport, deposito, ingreso, aportacion, storting, insattning",
    "withdrawal": "withdrawal, withdrawals, cash withdrawal, withdraw, transfer out, cash out, paid out, auszahlung, "
    "entnahme, auslieferung, retrait, retiro, retirada, reintegro, opname, uttag",
    "buy": "buy, bought, purchase, market buy, limit buy, buy to open, buy to close, buy to cover, subscription, "
    "buy {quantity} *, bought {quantity} *, kauf, achat, souscription, compra, suscripcion, koop, aankoop, acquisto, "
    "kop",
    "sell": "sell, sold, sale, market sell, limit sell, sell to open, sell to close, sell short, redemption, "
    "sell {quantity} *, sold {quantity} *, verkauf, vente, rachat, venta, reembolso, verkoop, vendita, salj",
    "invest": "invest, investment",
    "dividend": "dividend, dividends, div, cash dividend, qualified dividend, coupon, dividende, ausschuttung, "
    "ausschuettung, dividendo, cupon, utdelning",
    "interest": "interest, interests, zins, zinsen, interet, interets, interes, intereses, ranta",
    "income": "income, rent, ertrag, miete, loyer, revenu, alquiler",
    "expense": "expense, expenses, cost, costs, kosten, ausgabe, depense, gasto, gastos",
    "fee": "fee, fees, commission, management fee, custody fee, custody fees, account fee, charge, gebuhr, gebuhren, "
    "gebuehr, gebuehren, depotgebuhr, provision, frais, comision, comisiones",
    "tax": "tax, taxes, withholding, withholding tax, steuer, steuern, quellensteuer, impot, impots, taxe, impuesto, "
    "impuestos, retencion",
    "split": "split, stock split, reverse split, merger, spin off, spinoff, name change, aktiensplit, fusion",
    "ignore": "sweep, cash sweep, sweep in, sweep out, currency exchange, currency conversion, fx credit, fx debit, "
    "forex credit, forex debit",
    "value": "value, valuation, market value",
    "amount": "amount",
}


_OF_PRIVATE_FUNDS = {
    "deposit": "call, drawdown, draw down, takedown, capital contribution, capital drawdown, capital called, "
    "kapitalabruf, appel de fonds",
    "withdrawal": "distribution, distributions, capital distribution, cash distribution, recallable distribution, "
    "return of capital, capital return, realized gain, realised gain, kapitalruckzahlung",
    "income": "income distribution",
    "value": "nav, net asset value, ending nav, fair value, residual value, remaining value, unrealized value, "
    "unrealised value, capital account balance, nettoinventarwert",
    "ignore": "commitment, capital commitment, unfunded commitment, remaining commitment",
}
"""Beside trades these mean other things: a distribution stays in the account, and a NAV is one share's."""


class Meaning(NamedTuple):
    """The kind that a word stands for, and who says so."""

    kind: str
    source: str
    """`scenario`, `layout`, `usual` for the words that need neither, or `fund` for those of a private fund."""
    holds_quantity: bool = False
    """Whether the first number in the text is the row's quantity."""
    cases: tuple[tuple[str, str], ...] = ()
    """A word that means several kinds has each condition here, with its kind. `kind` is then the last of them."""


def _make_meaning(kind: KindSetting, source: str, *, holds_quantity: bool = False) -> Meaning:
    if isinstance(kind, str):
        return Meaning(kind, source, holds_quantity)
    return Meaning([*kind.values()][-1], source, holds_quantity, tuple(kind.items()))


class Words:
    """One `kinds` mapping. Case, accents and punctuation do not count. A whole word beats a pattern."""

    def __init__(self, kinds: Mapping[str, KindSetting], source: str) -> None:
        self._whole: dict[str, Meaning] = {}
        for word, kind in kinds.items():
            if not is_pattern(word):
                self._whole[words(word) or word] = _make_meaning(kind, source)
        longest_first = sorted(filter(is_pattern, kinds), key=lambda word: -len(word.replace(QUANTITY, "0")))
        self._patterns = [
            (word, _make_meaning(kinds[word], source, holds_quantity=QUANTITY in word)) for word in longest_first
        ]

    @cached_property
    def _regex(self) -> re.Pattern[str]:
        """Compile one expression that has a group for each pattern. With no patterns, it matches nothing."""
        return re.compile("|".join(f"({_pattern_regex(word)})" for word, _ in self._patterns) or "(?!)")

    def meaning(self, text: str) -> Meaning | None:
        reduced = words(text[:_LONGEST_TEXT])
        known = self._whole.get(reduced or text)
        if known:
            return known
        match = self._regex.fullmatch(reduced)
        if not match or not match.lastindex:
            return None
        _, meaning = self._patterns[match.lastindex - 1]
        return meaning


class Vocabulary:
    """The scenario's words, then its layout's, then the usual ones. A lone `*` takes whatever none of them knows."""

    def __init__(self, settings: FileSettings, *, may_be_fund: bool = True) -> None:
        sources = {"scenario": settings.own.kinds, "layout": settings.layout.keys.kinds}
        self._layers: list[Words] = []
        for source, kinds in sources.items():
            self._layers.append(Words({word: kind for word, kind in kinds.items() if word != "*"}, source))
        self._layers.append(_usual_words())
        if may_be_fund:
            self._layers.append(_private_fund_words())
        for source, kinds in sources.items():
            if "*" in kinds:
                self._layers.append(Words({"*": kinds["*"]}, source))
        self._seen: dict[str, Meaning | None] = {}

    def meaning(self, text: str) -> Meaning | None:
        if text not in self._seen:
            self._seen[text] = next(self._meanings(text), None)
        return self._seen[text]

    def meaning_in_row(self, text: str, holds: Callable[[str], bool]) -> Meaning | None:
        """Settle a word that means several kinds, for one row.

        `holds` tests a condition. Where none of the scenario's holds, the layout's are tried.
        """
        for meaning in self._meanings(text):
            kind = _kind_that_holds(meaning, holds)
            if kind:
                return meaning._replace(kind=kind, cases=())
            if meaning.source == "layout":
                return None
        return None

    def _meanings(self, text: str) -> Iterator[Meaning]:
        """Yield the text's meaning in each layer that knows it."""
        for layer in self._layers:
            meaning = layer.meaning(text)
            if meaning:
                yield meaning


def _kind_that_holds(meaning: Meaning, holds: Callable[[str], bool]) -> str | None:
    if not meaning.cases:
        return meaning.kind
    for condition, kind in meaning.cases:
        if holds(condition):
            return kind
    return None


@cache
def _usual_words() -> Words:
    return _built_in_words(_USUAL, "usual")


@cache
def _private_fund_words() -> Words:
    return _built_in_words(_OF_PRIVATE_FUNDS, "fund")


def _built_in_words(words_by_kind: Mapping[str, str], source: str) -> Words:
    kinds = {}
    for kind, known in words_by_kind.items():
        for word in known.split(", "):
            kinds[word] = kind
    return Words(kinds, source)


@lru_cache(maxsize=4096)
def matches(pattern: str, text: str) -> bool:
    """Tell whether the text fits a word or a pattern, as those under `kinds` are matched."""
    return _one_word(pattern).meaning(text) is not None


@lru_cache(maxsize=256)
def _one_word(pattern: str) -> Words:
    return Words({pattern: "ignore"}, "")


def is_pattern(word: str) -> bool:
    return "*" in word or QUANTITY in word


def _pattern_regex(pattern: str) -> str:
    """Turn a pattern into a regular expression.

    Each middle piece takes its first match and never gives it back, so no pattern can be made to run long.
    """
    first, *rest = map(_piece_regex, pattern.split("*"))
    if not rest:
        return first
    middle = "".join(f"(?>.*?{piece})" for piece in rest[:-1])
    return f"{first}{middle}.*{rest[-1]}"


def _piece_regex(text: str) -> str:
    """Turn the text between two `*` into a regular expression.

    A space or a sign beside a `*` ends the word there: `Buy *` does not match `Buyback`.
    """
    before, quantity, after = text.partition(QUANTITY)
    number = "[0-9]+(?: [0-9]+){0,5}?" if quantity else ""
    expression = " ".join(filter(None, [re.escape(words(before)), number, re.escape(words(after))]))
    if text and not text[0].isalnum():
        expression = r"\b" + expression
    if text and not text[-1].isalnum():
        expression += r"\b"
    return expression
