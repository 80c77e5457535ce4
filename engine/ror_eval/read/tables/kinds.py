"""The words in a kind column, and the flows that they stand for."""

from collections.abc import Mapping

from ror_eval.problems import quoted
from ror_eval.read.tables.headers import words
from ror_eval.read.tables.sheet import Doubt, Sheet
from ror_eval.words import listed

_WORDS = {
    "deposit": "deposit, deposits, contribution, paid in, transfer in, cash in, top up, capital call, "
    "einzahlung, einlage, "
    "versement, depot, apport, deposito, ingreso, aportacion",
    "withdrawal": "withdrawal, withdrawals, withdraw, transfer out, cash out, paid out, auszahlung, entnahme, retrait, "
    "retiro, retirada, reintegro",
    "buy": "buy, bought, purchase, market buy, limit buy, subscription, kauf, achat, souscription, compra, suscripcion",
    "sell": "sell, sold, sale, market sell, limit sell, redemption, verkauf, vente, rachat, venta, reembolso",
    "invest": "invest, investment",
    "income": "income, dividend, dividends, div, cash dividend, qualified dividend, interest, coupon, rent, dividende, "
    "ausschuttung, ausschuettung, zins, zinsen, ertrag, miete, interet, interets, loyer, revenu, dividendo, interes, "
    "intereses, cupon, alquiler",
    "expense": "expense, expenses, cost, costs, kosten, ausgabe, depense, gasto, gastos",
    "fee": "fee, fees, commission, management fee, custody fee, account fee, charge, gebuhr, gebuhren, gebuehr, "
    "gebuehren, depotgebuhr, provision, frais, comision, comisiones",
    "tax": "tax, taxes, withholding, withholding tax, steuer, steuern, quellensteuer, impot, impots, taxe, impuesto, "
    "impuestos, retencion",
    "value": "value, valuation, market value",
    "amount": "amount",
}
_KINDS = {word: kind for kind, known in _WORDS.items() for word in known.split(", ")}
_FLOWS = {
    "deposit": "invest",
    "buy": "invest",
    "withdrawal": "withdraw",
    "sell": "withdraw",
    "dividend": "income",
    "interest": "income",
}
TRANSFERS, TRADES = frozenset(("deposit", "withdrawal")), frozenset(("buy", "sell"))
_KEPT_IN_ACCOUNT = TRANSFERS | {"invest", "withdraw", "amount", "value"}


def all_known(sheet: Sheet, column: int) -> bool:
    return all(words(str(cell)) in _KINDS for cell in set(sheet.column(column)))


def kinds_in(sheet: Sheet, column: int, more: Mapping[str, str], has_amount: list[bool]) -> list[str]:
    """Each row's kind, such as `deposit` or `ignore`."""
    cells = sheet.column(column)
    known = _KINDS | {words(word) or word: kind for word, kind in more.items()}
    kinds = {cell: known.get(words(str(cell)) or str(cell)) for cell in set(cells)}
    if unknown := [row for row, cell in enumerate(cells) if not kinds[cell] and has_amount[row]]:
        sheet.refuse(
            (row, column, "this row has an amount but no kind; add one") for row in unknown if cells[row] == ""
        )
        names = list(dict.fromkeys(quoted(cells[row]) for row in unknown))
        raise Doubt(
            sheet.place(unknown[0], column),
            f"unknown kind {listed(names, most=10)}; a kind is invest, withdraw, income, expense, fee, tax, "
            "amount or ignore",
            f"kinds: {{{names[0]}: invest}}",
        )
    return [kinds[cell] or "ignore" for cell in cells]


def in_scope(sheet: Sheet, column: int, kinds: list[str], scope: str | None) -> list[str]:
    """The kind of flow in each row, or `ignore`."""
    if scope is None and TRANSFERS.intersection(kinds) and TRADES.intersection(kinds):
        row = max(next(row for row, kind in enumerate(kinds) if kind in each) for each in (TRANSFERS, TRADES))
        raise scope_doubt(
            sheet, row, column, "the file has both deposits and trades, which would count the money twice"
        )

    def kept(kind: str) -> bool:
        return kind in _KEPT_IN_ACCOUNT if scope == "account" else scope is None or kind not in TRANSFERS

    return [_FLOWS.get(kind, kind) if kept(kind) else "ignore" for kind in kinds]


def scope_doubt(sheet: Sheet, row: int, column: int, cause: str) -> Doubt:
    choices = "the scope account keeps only deposits and withdrawals, and holdings keeps all but those"
    return Doubt(sheet.place(row, column), f"{cause}; {choices}", "scope: account")
