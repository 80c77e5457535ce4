"""An invented account's history, and how each broker would export it."""

# ruff: noqa: RUF005

import csv
import io
from datetime import date, timedelta
from fractions import Fraction
from typing import NamedTuple

ISINS = {"ACME": "XX0000000011", "BETA": "XX0000000029"}


class Event(NamedTuple):
    day: date
    kind: str
    gross: Fraction
    """Signed as it moves the account's cash, before the fee."""
    symbol: str = ""
    quantity: int = 0
    price: Fraction = Fraction(0)
    fee: Fraction = Fraction(0)

    @property
    def net(self):
        return self.gross - self.fee

    @property
    def change(self):
        return -self.quantity if self.kind in ("sell", "out") else self.quantity

    @property
    def isin(self):
        return ISINS.get(self.symbol, "")


def history(rng):
    """Oldest first. All that is bought is sold, and some cash is left."""
    day, held = date(2021, 1, 4), dict.fromkeys(ISINS, 0)

    def cents(low, high):
        return Fraction(rng.randint(100 * low, 100 * high), 100)

    def trade(kind, symbol, quantity):
        price = cents(20, 90)
        held[symbol] += quantity if kind == "buy" else -quantity
        return Event(day, kind, quantity * price * (1 if kind == "sell" else -1), symbol, quantity, price, cents(1, 5))

    events = [Event(day, "deposit", cents(90_000, 99_000)), trade("buy", "ACME", 7)]
    for _ in range(rng.randint(8, 20)):
        day += timedelta(rng.choice([0, 1, 9, 40]))
        kind = rng.choice(["deposit", "withdrawal", "buy", "buy", "sell", "dividend"])
        symbol = rng.choice(list(ISINS))
        if kind in ("deposit", "withdrawal"):
            events.append(Event(day, kind, cents(10, 2000) * (1 if kind == "deposit" else -1)))
        elif kind == "buy" or not held[symbol]:
            events.append(trade("buy", symbol, rng.randint(1, 30)))
        elif kind == "sell":
            events.append(trade("sell", symbol, rng.randint(1, held[symbol])))
        else:
            events.append(Event(day, kind, cents(1, 50), symbol))
    day += timedelta(30)
    return events + [trade("sell", symbol, quantity) for symbol, quantity in held.items() if quantity]


def table(header, rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([header.split(separator), *rows])
    return text.getvalue()


def number(value, form="{:.2f}"):
    return form.format(float(value)) if value else ""


def comma(value):
    return number(value, "{:,.2f}").translate(str.maketrans(",.", ".,"))


def dollars(value, negative="-{}"):
    return (negative if value < 0 else "{}").format(number(abs(value), "${:,.2f}"))


def word(event, deposit, withdrawal, buy, sell, dividend):
    words = {"deposit": deposit, "withdrawal": withdrawal, "buy": buy, "sell": sell, "dividend": dividend}
    words |= {way: f"Moved {way} {{e.quantity}} {{e.symbol}}" for way in ("in", "out")}
    return words[event.kind].format(e=event)


def schwab(events):
    words = ("MoneyLink Transfer", "MoneyLink Transfer", "Buy", "Sell", "Qualified Dividend")
    rows = [
        [f"{e.day:%m/%d/%Y}", word(e, *words), e.symbol, "", e.quantity or "", *map(dollars, (e.price, e.fee, e.net))]
        for e in reversed(events)
    ]
    total = ["Transactions Total", *[""] * 6, dollars(sum(e.net for e in events))]
    return table("Date,Action,Symbol,Description,Quantity,Price,Fees & Comm,Amount", [*rows, total])


def fidelity(events):
    words = ("Electronic Funds Transfer Received (Cash)", "Electronic Funds Transfer Paid (Cash)")
    words += tuple(f"{start} {{e.symbol}} INC (Cash)" for start in ("YOU BOUGHT", "YOU SOLD", "DIVIDEND RECEIVED"))
    rows = [
        [f"{e.day:%m/%d/%Y}", word(e, *words), e.symbol, "", "Cash", e.change, number(e.price), number(e.fee), ""]
        + [number(e.net), "Processing"]
        for e in reversed(events)
    ]
    header = "Run Date,Action,Symbol,Description,Type,Quantity,Price ($),Commission ($),Fees ($),Amount ($)"
    footer = '\n\n"For your own use, and not for distribution."\n"Date downloaded" 04/06/2023, 6:29 PM'
    return "\n\n" + table(f"{header},Cash Balance ($)", rows) + footer


def vanguard_us(events):
    words = ("Funds Received", "Withdrawal", "Buy", "Sell", "Dividend")
    rows = [
        [
            1234,
            e.day,
            e.day,
            word(e, *words),
            e.symbol or "CASH",
            e.change,
            *map(number, (e.price, e.gross, e.fee, e.net)),
        ]
        for e in events
    ]
    holdings = table(
        "Account Number,Investment Name,Symbol,Shares,Share Price,Total Value", [[1234, "X", "X", 1, 1, 1]]
    )
    header = "Account Number,Trade Date,Settlement Date,Transaction Type,Investment Name,Shares,Share Price"
    return holdings + "\n\n" + table(f"{header},Principal Amount,Commissions and Fees,Net Amount", rows)


def vanguard_uk(events):
    words = ("Regular Deposit", "Payment by Faster - withdrawal", "Bought {e.quantity} {e.symbol} ETF")
    words += ("Sold {e.quantity} {e.symbol} ETF", "DIV: {e.symbol}.XLON.GB @ GBP 0.41")
    rows = [
        [f"{e.day:%d/%m/%Y}", word(e, *words), number(e.net), number(sum(each.net for each in events[: index + 1]))]
        for index, e in enumerate(events)
    ]
    return table("Date,Details,Amount,Balance", rows)


def interactive_brokers(events):
    words = ("Deposit", "Withdrawal", "Buy", "Sell", "Dividend")
    rows = [
        [
            "Transaction History",
            "Data",
            e.day,
            word(e, *words),
            e.symbol or "-",
            e.change or "-",
            number(e.price) or "-",
        ]
        + [{"ACME": "USD", "BETA": "JPY"}.get(e.symbol, "-"), number(e.gross), number(-e.fee) or "-", number(e.net)]
        for e in reversed(events)
    ]
    header = "Transaction History,Header,Date,Transaction Type,Symbol,Quantity,Price,Price Currency,Gross Amount "
    preamble = "Summary,Header,Field Name,Field Value\nSummary,Data,Starting Cash,0.0\n"
    return preamble + table(f"{header},Commission,Net Amount", rows)


def robinhood(events):
    words = ("ACH", "ACH", "Buy", "Sell", "CDIV")
    rows = [
        [*[f"{e.day.month}/{e.day.day}/{e.day.year}"] * 3, e.symbol, "A name\nCUSIP: 000", word(e, *words)]
        + [e.quantity or "", dollars(e.price), dollars(e.net, "({})")]
        for e in reversed(events)
    ]
    header = "Activity Date,Process Date,Settle Date,Instrument,Description,Trans Code,Quantity,Price,Amount"
    return table(header, [*rows, [""], [*[""] * 9, "The data provided is for informational purposes only."]])


def trading_212(events):
    words = ("Deposit", "Withdrawal", "Market buy", "Limit sell", "Dividend (Dividend)")
    rows = [
        [word(e, *words), f"{e.day} 10:00:00.149", e.isin, e.symbol, e.quantity or "", number(e.price * 2), "USD"]
        + [number(e.net if e.kind == "withdrawal" else abs(e.net)), "EUR", "0.02", "USD", "x", number(e.fee)]
        for e in events
    ]
    header = "Action,Time,ISIN,Ticker,No. of shares,Price / share,Currency (Price / share),Total,Currency (Total)"
    return table(f"{header},Withholding tax,Currency (Withholding tax),ID,Currency conversion fee", rows)


def degiro(events):
    words = ("iDEAL Deposit", "flatex terugstorting", "Koop {e.quantity} @ 1,5 EUR", "Verkoop {e.quantity} @ 1,5 EUR")
    rows = [
        [
            f"{e.day:%d-%m-%Y}",
            "10:00",
            f"{e.day:%d-%m-%Y}",
            e.symbol,
            e.isin,
            text,
            "",
            "EUR",
            comma(amount),
            "EUR",
            1,
            "",
        ]
        for e in reversed(events)
        for text, amount in [
            (word(e, *words, "Dividend"), e.gross),
            ("DEGIRO Transactiekosten en/of kosten van derden", -e.fee),
            ("Degiro Cash Sweep Transfer", e.price),
        ]
        if amount
    ]
    return table("Datum,Tijd,Valutadatum,Product,ISIN,Omschrijving,FX,Mutatie,,Saldo,,Order Id", rows)


def trade_republic(events):
    words = ("Einlage", "Entnahme", "Kauf", "Verkauf", "Dividende")
    rows = [
        [f"{e.day}T16:32:07", word(e, *words), comma(e.net), "", e.isin, e.quantity or "", comma(-e.fee), ""]
        for e in events
    ]
    return table("Datum;Typ;Wert;Notiz;ISIN;Stück;Gebühren;Steuern", rows, ";")


def trade_republic_app(events):
    words = ("CUSTOMER_INBOUND", "TRANSFER_OUTBOUND", "BUY", "SELL", "DIVIDEND")
    rows = [
        [f"{e.day}T12:00:00.000Z", e.day, "DEFAULT", "CASH", word(e, *words), e.symbol, e.isin, e.change or ""]
        + [*map(number, (e.price, e.gross, -e.fee)), "", "EUR"]
        for e in events
    ]
    return table("datetime,date,account_type,category,type,name,symbol,shares,price,amount,fee,tax,currency", rows)


def scalable(events):
    words = ("Deposit", "Withdrawal", "Savings plan", "Sell", "Distribution")
    rows = [
        [e.day, "10:00:00", status, e.symbol, "Security", word(e, *words), e.isin, e.quantity or ""]
        + [*map(comma, (e.price, e.gross, e.fee)), "0,00", "EUR"]
        for e in reversed(events)
        for status in ("Executed", "Cancelled")
    ]
    return table("date;time;status;description;assetType;type;isin;shares;price;amount;fee;tax;currency", rows, ";")


def revolut(events):
    words = ("CASH TOP-UP", "CASH WITHDRAWAL", "BUY - MARKET", "SELL - LIMIT", "DIVIDEND")
    rows = [
        [f"{e.day}T08:23:08.459586Z", e.symbol, word(e, *words), e.quantity or "", number(e.price, "USD {:.2f}")]
        + [number(e.net if e.kind == "withdrawal" else abs(e.net), "USD {:,.2f}"), "USD", "1.1019"]
        for e in events
    ]
    return table("Date,Ticker,Type,Quantity,Price per share,Total Amount,Currency,FX Rate", rows)


def freetrade(events):
    words = ("TOP_UP", "WITHDRAWAL", "ORDER", "ORDER", "DIVIDEND")
    rows = [
        ["A title", word(e, *words), f"{e.day}T10:01:02.811Z", "GBP", number(abs(e.net))]
        + [
            e.kind.upper() if e.kind in ("buy", "sell") else "",
            e.symbol,
            number(e.price),
            number(e.fee),
            e.quantity or "",
        ]
        for e in reversed(events)
    ]
    header = "Title,Type,Timestamp,Account Currency,Total Amount in Account Currency,Buy / Sell,Ticker"
    statement = ["May", "MONTHLY_STATEMENT", "2021-06-01T00:00:00.000Z", *[""] * 7]
    return table(f"{header},Price per Share in Account Currency,Stamp Duty,Quantity", [statement, *rows])


WRITERS = {
    "Schwab": schwab,
    "Fidelity": fidelity,
    "Vanguard US": vanguard_us,
    "Vanguard UK": vanguard_uk,
    "Interactive Brokers": interactive_brokers,
    "Robinhood": robinhood,
    "Trading 212": trading_212,
    "DEGIRO": degiro,
    "Trade Republic": trade_republic,
    "Trade Republic app": trade_republic_app,
    "Scalable": scalable,
    "Revolut": revolut,
    "Freetrade": freetrade,
}
