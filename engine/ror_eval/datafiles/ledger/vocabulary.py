"""The words of a kind column, and the kinds that they stand for."""

import re
from collections.abc import Callable, Mapping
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
    kind: str
    source: str
    """`scenario`, `layout`, `usual` for the words that need neither, or `fund` for those of a private fund."""
    holds_quantity: bool = False
    """Whether the first number in the text is the row's quantity."""
    cases: tuple[tuple[str, str], ...] = ()
    """A word that means several kinds has each condition here, with its kind. `kind` is then the last of them."""


def _meaning(kind: KindSetting, source: str, *, holds_quantity: bool = False) -> Meaning:
    if isinstance(kind, str):
        return Meaning(kind, source, holds_quantity)
    return Meaning([*kind.values()][-1], source, holds_quantity, tuple(kind.items()))


class Words:
    """One `kinds` mapping. Case, accents and punctuation do not count. A whole word beats a pattern."""

    def __init__(self, kinds: Mapping[str, KindSetting], source: str) -> None:
        self._whole = {
            words(word) or word: _meaning(kind, source) for word, kind in kinds.items() if not is_pattern(word)
        }
        longest_first = sorted(filter(is_pattern, kinds), key=lambda word: -len(word.replace(QUANTITY, "0")))
        self._patterns = [
            (word, _meaning(kinds[word], source, holds_quantity=QUANTITY in word)) for word in longest_first
        ]

    @cached_property
    def _match(self) -> re.Pattern[str]:
        return re.compile("|".join(f"({_expression(word)})" for word, _ in self._patterns) or "(?!)")

    def meaning(self, text: str) -> Meaning | None:
        reduced = words(text[:_LONGEST_TEXT])
        known = self._whole.get(reduced or text)
        if known:
            return known
        found = self._match.fullmatch(reduced)
        return self._patterns[found.lastindex - 1][1] if found and found.lastindex else None


class Vocabulary:
    """The scenario's words, then its layout's, then the usual ones. A lone `*` takes whatever none of them knows."""

    def __init__(self, settings: FileSettings, *, may_be_fund: bool = True) -> None:
        said = [(settings.own.kinds, "scenario"), (settings.layout.keys.kinds, "layout")]
        self._layers = [Words({w: kind for w, kind in kinds.items() if w != "*"}, source) for kinds, source in said]
        self._layers += [_usual(), _of_private_funds()] if may_be_fund else [_usual()]
        self._layers += [Words({"*": kinds["*"]}, source) for kinds, source in said if "*" in kinds]
        self._seen: dict[str, Meaning | None] = {}

    def meaning(self, text: str) -> Meaning | None:
        if text not in self._seen:
            self._seen[text] = next(filter(None, (layer.meaning(text) for layer in self._layers)), None)
        return self._seen[text]

    def meaning_in_row(self, text: str, holds: Callable[[str], bool]) -> Meaning | None:
        """`holds` tests a condition. Where none of the scenario's holds, the layout's are tried."""
        for meaning in filter(None, (layer.meaning(text) for layer in self._layers)):
            kind = next((kind for case, kind in meaning.cases if holds(case)), None) if meaning.cases else meaning.kind
            if kind or meaning.source == "layout":
                return meaning._replace(kind=kind, cases=()) if kind else None
        return None


@cache
def _usual() -> Words:
    return Words({word: kind for kind, known in _USUAL.items() for word in known.split(", ")}, "usual")


@cache
def _of_private_funds() -> Words:
    return Words({word: kind for kind, known in _OF_PRIVATE_FUNDS.items() for word in known.split(", ")}, "fund")


@lru_cache(maxsize=4096)
def matches(pattern: str, text: str) -> bool:
    return _one_word(pattern).meaning(text) is not None


@lru_cache(maxsize=256)
def _one_word(pattern: str) -> Words:
    return Words({pattern: "ignore"}, "")


def is_pattern(word: str) -> bool:
    return "*" in word or QUANTITY in word


def _expression(pattern: str) -> str:
    """Each middle piece takes its first match and never gives it back, so no pattern can be made to run long."""
    first, *rest = map(_piece, pattern.split("*"))
    middle = "".join(f"(?>.*?{piece})" for piece in rest[:-1])
    return first + middle + "".join(f".*{last}" for last in rest[-1:])


def _piece(text: str) -> str:
    """A space or a sign beside a `*` ends the word there: `Buy *` does not match `Buyback`."""
    before, quantity, after = text.partition(QUANTITY)
    parts = [re.escape(words(before)), "[0-9]+(?: [0-9]+){0,5}?" if quantity else "", re.escape(words(after))]
    inner = " ".join(filter(None, parts))
    start, end = (r"\b" if edge and not edge.isalnum() else "" for edge in (text[:1], text[-1:]))
    return start + inner + end
