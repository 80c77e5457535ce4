"""The usual headers, in English, German, French and Spanish.

Those that give a ledger away are also known in Dutch, Italian and Swedish.
"""

import re
from functools import lru_cache

from ror_eval.base.currencies import CODES
from ror_eval.datafiles.tables.cells import folded

# For each meaning, tiers of names. A header in an earlier tier beats one in a later; two in one tier are a doubt.
_NAMES = {
    "at": (
        "at, date, dates, datum, fecha, datetime, date time, timestamp, as of, as of date, observation date, "
        "trade date, "
        "transaction date, activity date, run date, booking date, payment date, valuation date, month end, period end, "
        "buchungstag, buchungsdatum, handelstag, stichtag, date operation, date d operation, date de l operation, "
        "fecha operacion, fecha de operacion",
        "posting date, posted date, settlement date, settle date, value date, valuta, valutadatum, wertstellung, "
        "date valeur, date de valeur, fecha valor",
    ),
    "period": ("period, time, t, when, periode, periodo, zeit",),
    "year": ("year, years, jahr, annee, ano",),
    "quarter": ("quarter, quartal, trimestre",),
    "month": ("month, months, monat, mois, mes",),
    "week": ("week, woche, semaine, semana",),
    "day": ("day, days, tag, jour, dia",),
    "amount": (
        "amount, amounts, cash flow, cash flows, cashflow, cashflows, flow, flows, net amount, net cash "
        "flow, net flow, "
        "transaction amount, betrag, nettobetrag, umsatz, zahlungsstrom, montant, montant net, flux, "
        "flux de tresorerie, importe, importe neto, monto, flujo, flujo de caja",
        "net, total, payment, payments, cf, zahlung, summe, gesamtbetrag, paiement, pago",
        "total amount, net cash, montant de l operation, belopp, bedrag, importo",
    ),
    "debit": (
        "debit, debits, debit amount, outflow, outflows, cash out, money out, soll, belastung, cargo, debe, debito",
    ),
    "credit": (
        "credit, credits, credit amount, inflow, inflows, cash in, money in, haben, gutschrift, abono, haber, credito",
    ),
    "invest": (
        "invest, invested, investment, deposit, deposits, contribution, contributions, paid in, capital call, "
        "capital calls, einzahlung, einzahlungen, einlage, versement, versements, apport, aportacion, "
        "aportaciones, deposito",
    ),
    "withdraw": (
        "withdraw, withdrawn, withdrawal, withdrawals, taken out, paid out, distribution, distributions, auszahlung, "
        "auszahlungen, entnahme, entnahmen, retrait, retraits, retiro, retiros, retirada, reembolso",
    ),
    "income": (
        "income, dividend, dividends, interest, rent, coupon, ertrag, ertrage, dividende, dividenden, zinsen, miete, "
        "revenu, revenus, dividendes, interets, loyer, ingresos, dividendo, dividendos, intereses, alquiler",
    ),
    "expense": ("expense, expenses, costs, kosten, ausgaben, depenses, charges, gasto, gastos",),
    "fee": ("fee, fees, commission, commissions, gebuhr, gebuhren, gebuehren, provision, frais, comision, comisiones",),
    "tax": ("tax, taxes, withholding tax, steuer, steuern, impot, impots, impuesto, impuestos",),
    "kind": (
        "kind, type, transaction type, activity type, action, typ, art, buchungsart, umsatzart, transaktionsart, "
        "type d operation, tipo, tipo de operacion",
        "buy sell, trans code, type de transaction, transactietype, type mutatie, tipo operazione, typ av transaktion",
    ),
    "note": (
        "note, notes, description, memo, comment, comments, details, text, category, beschreibung, buchungstext, "
        "verwendungszweck, notiz, libelle, concepto, descripcion",
        "transaction, activity, operation, side, vorgang, nature, operacion",
    ),
    "balance": (
        "market value, portfolio value, account value, total value, valuation, valuations, ending value, end value, "
        "closing value, depotwert, marktwert, valorisation, valeur liquidative, valoracion",
        "balance, ending balance, closing balance, account balance, running balance, nav, net asset value, saldo, "
        "kontostand, solde",
    ),
    "value": ("value, values, wert, valeur, valor",),
    "value_before": ("value before",),
    "level": (
        "adj close, adjusted close, adjclose, total return index",
        "close, close last, closing price, last, level, levels, index level, cpi, schluss, schlusskurs, cloture, "
        "dernier, cierre, ultimo",
        "price, prices, index, kurs, preis, cours, prix, indice, precio",
        "unit price, share price, price per share, price share, trade price, execution price, koers, prezzo",
    ),
    "return": (
        "return, returns, total return, monthly return, daily return, net return, performance, rendite, rendement, "
        "rentabilidad, rendimiento, retorno",
    ),
    "yield": ("yield, yields, rate, interest rate, zins, zinssatz, taux, tasa",),
    "currency": (
        "currency, ccy, currency code, account currency, transaction currency, currency primary, wahrung, waehrung, "
        "buchungswahrung, devise, devise du compte, moneda, divisa, transaktionsvaluta, valuta mutatie",
    ),
    "quantity": (
        "quantity, qty, shares, units, no of shares, number of shares, stuck, stueck, stuckzahl, anzahl, nominale, "
        "quantite, parts, cantidad, titulos, participaciones, aantal, quantita, antal",
    ),
    "security": (
        "symbol, ticker, ticker symbol, symbole, simbolo",
        "isin, isin code, code isin, cusip, wkn, sedol",
        "security, security name, instrument, stock, asset name, investment name, wertpapier, wertpapiername, titre",
    ),
    "status": ("status, order status, transaction status, statut, etat, estado",),
    "account": (
        "account, account number, account name, account no, account id, portfolio, konto, kontonummer, compte, "
        "portefeuille, cuenta, cartera",
    ),
    "fund": ("fund, fund name, fonds, fondo",),
    "row": ("unnamed 0, id, no, nr, row, line",),
}


def _index_names() -> dict[str, tuple[str, int]]:
    """Map each usual header to its meaning and its tier."""
    meanings = {}
    for meaning, tiers in _NAMES.items():
        for tier, names in enumerate(tiers):
            for name in names.split(", "):
                meanings[name] = (meaning, tier)
    return meanings


_MEANINGS = _index_names()
PERIOD_NAMES = ("year", "quarter", "month", "week", "day")
TIME_MEANINGS = ("at", "period", *PERIOD_NAMES)
_TOTAL = (
    r"(?:grand |sub ?|net |sous |transactions )?"
    r"(?:totale?s?|totaux|suma?|(?:zwischen|gesamt)?summe|(?:ins)?gesamt|somme)\b"
)


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Reduce `text` to its words, so that `Cash_Flow` is `cash flow`."""
    return " ".join(re.findall(r"[^\W_]+", folded(text)))


@lru_cache(maxsize=1024)
def meaning_of(header: str) -> tuple[str, int]:
    """Return what a header stands for and its tier, whatever unit follows it. An unknown one means `""`."""
    without_unit = re.sub(
        rf"(?i)\([^)]*\)|\[[^]]*\]|(?:\bin )?(?:(?<![a-z])(?:{CODES}|GBX|ZAC|ILA|pence)\b|[%$€£])", " ", header[:200]
    )
    known = _MEANINGS.get(words(without_unit)) or _MEANINGS.get(header_words(without_unit))
    return known or ("", 0)


@lru_cache(maxsize=4096)
def header_words(header: str) -> str:
    """Reduce a header to its words, and split camel case too: `SettleDate` is `settle date`."""
    return words(re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", header))


def is_adjusted(header: str) -> bool:
    """Tell whether the header is that of prices with the dividends added back."""
    return meaning_of(header) == ("level", 0) or bool(re.search(r"\b(?:adj|adjusted)\b", header_words(header)))


def says_total(text: str) -> bool:
    """Tell whether the text starts with a word for a total or a subtotal."""
    return bool(re.match(_TOTAL, words(text)))


def speaks_of_a_fund(text: str) -> bool:
    """Tell whether the text has the words of a private fund's kinds of row, or of its headers."""
    return bool(re.search(r"\b(?:calls?|draw ?downs?|takedown|distributions?|commitment|kapitalabruf)\b", words(text)))
