"""What one broker writes in a way of its own. The rows are invented."""

import json

import pytest

SCHWAB = "Date,Action,Symbol,Description,Quantity,Price,Fees & Comm,Amount"
FIDELITY = "Run Date,Action,Symbol,Description,Type,Price ($),Quantity,Commission ($),Fees ($),Amount ($)"
ROBINHOOD = "Activity Date,Instrument,Description,Trans Code,Quantity,Price,Amount"
TRADE_REPUBLIC = "datetime;date;account_type;category;type;asset_class;name;symbol;shares;price;amount;fee;tax;currency"
SCALABLE = "date;time;status;reference;description;assetType;type;isin;shares;price;amount;fee;tax;currency"
DEGIRO = "Data,Ora,Data Valore,Prodotto,ISIN,Descrizione,Borsa,Variazioni,,Saldo,,ID Ordine"


def republic(*rows):
    return [TRADE_REPUBLIC, *(f"2024-01-02T00:00:00Z;2024-01-02;DEFAULT;CASH;{row};EUR" for row in rows)]


def scalable(*rows):
    return [SCALABLE, *(f"2025-01-02;10:00:00;Executed;R;Acme;Cash;{row};EUR" for row in rows)]


def degiro(*rows):
    return [
        DEGIRO,
        *(f'16-04-2024,09:10,16-04-2024,{name},{name},"{text}",,EUR,"{cash}",EUR,0,' for name, text, cash in rows),
    ]


EXPORTS = {
    "a journal that is a tax": (
        [
            SCHWAB,
            "10/26/2022,Journaled Shares,,TDA TRAN - W-8 WITHHOLDING (ACME),,,,-$15.00",
            "10/26/2022,Journaled Shares,,TDA TRAN - CASH MOVEMENT OF OUTGOING ACCOUNT TRANSFER,,,,-$5.00",
            "01/03/2022,Journaled Shares,ACME,ACME,10,$7.00,,",
            "01/03/2022,Wire Received,,WIRE,,,,$100.00",
        ],
        {"deposit": 170, "withdrawal": 5, "tax": 15},
        ["10 ACME", "80.00 in cash"],
    ),
    "mergers for shares and for cash": (
        [
            FIDELITY,
            "09/01/2025,MERGER MER PAYOUT #REOR BETA (Cash),BETA,BETA,Cash,,-4,,,90",
            "08/01/2025,DISTRIBUTION NEWCO (NEW) (Cash),NEW,NEWCO,Shares,,5,,,1300",
            "08/01/2025,RETURN OF CAPITAL NEWCO (NEW) (Cash),NEW,NEWCO,Cash,,0.000,,,7",
            "08/01/2025,ADVISORY FEE (Cash),,No Description,Cash,,0.000,,,-2",
            "07/01/2025,MERGER MER FROM 111#REOR NEWCO (NEW) (Cash),NEW,NEWCO,Cash,,5,,,1200",
            "07/01/2025,MERGER MER PAYOUT #REOR OLDCO (OLD) (Cash),OLD,OLDCO,Cash,,-10,,,-1200",
            "01/15/2025,YOU BOUGHT BETA (Cash),BETA,BETA,Cash,20,4,,,-80",
            "01/15/2025,YOU BOUGHT OLDCO (OLD) (Cash),OLD,OLDCO,Cash,100,10,,,-1000",
            "01/15/2025,Electronic Funds Transfer Received (Cash),,No Description,Cash,,,,,1080",
            "",
            '"1000000.4.0"',
        ],
        {"deposit": 1080, "buy": 1080, "sell": 90, "dividend": 7, "fee": 2},
        ["10 NEW", "95.00 in cash"],
    ),
    "the fee on an instant withdrawal": (
        [
            ROBINHOOD,
            "6/2/2026,,Instant bank transfer - withdrawal fee,RTP,,,($4.00)",
            "6/2/2026,,Instant bank transfer - account ending in 1,RTP,,,($96.00)",
            "5/2/2026,,ACH Deposit,ACH,,,$150.00",
        ],
        {"deposit": 150, "withdrawal": 96, "fee": 4},
        ["50.00 in cash"],
    ),
    **{
        f"a bond that matures, with {units or 'no'} units beside its cash": (
            republic(
                "CUSTOMER_INBOUND;;;;;;980.00;;",
                "BUY;BOND;Bond;DE0000000001;1000;0.98;-980.00;;",
                f"FINAL_MATURITY;BOND;Bond;DE0000000001;{units};;1000.00;;-5",
                "REDEMPTION;BOND;Bond;DE0000000001;-1000;1.00;;;",
            ),
            {"deposit": 980, "buy": 980, "sell": 1000},
            ["995.00 in cash"],
        )
        for units in ("1000", "")
    },
    "a card, gifts and taxes": (
        republic(
            "CUSTOMER_INBOUND;;;;;;100.00;;",
            "CARD_ORDERING_FEE;;;;;;0.00;-5;",
            "CARD_TRANSACTION_INTERNATIONAL;;;;;;-30.00;;",
            "CARD_REFUND;;;;;;4.00;;",
            "TRANSFER_DIRECT_DEBIT_INBOUND;;;;;;-10.00;;",
            "BENEFITS_SAVEBACK;;;;;;1.00;;",
            "BONUS;;;;;;2.00;;",
            "EARNINGS;FUND;;;;;0.00;;-3",
            "TAX_OPTIMIZATION;;;;;;0.00;;1",
            "DISTRIBUTION;FUND;Fund;LU0000000001;24;;11.00;;",
        ),
        {"deposit": 104, "withdrawal": 40, "income": 3, "dividend": 11},
        ["71.00 in cash"],
    ),
    "corporate actions": (
        scalable(
            "Cash Transfer In;;;;100,00;;",
            "Cash Transfer Out;;;;-10,00;;",
            "Buy;US0000000001;3;10,00;-30,00;;",
            "Buy;US0000000003;2;10,00;-20,00;;",
            "Corporate action;US0000000001;-3;12,00;-36,00;;",
            "Corporate action;US0000000002;12;3,00;36,00;;",
            "Corporate action;US0000000003;-2;0,50;-1,00;;",
            "Corporate action;US0000000003;;;1,00;;",
        ),
        {"deposit": 100, "withdrawal": 10, "buy": 50, "sell": 1},
        ["12 Acme (US0000000002)", "41.00 in cash"],
    ),
    "in Italian": (
        degiro(
            ("", "Deposito flatex", "100,00"),
            ("OLD", "Acquisto 3 Old@20 EUR", "-60,00"),
            ("OLD", "DEGIRO costi di transazione e/o di terze parti", "-2,00"),
            ("", "DEGIRO Costi di connessione 2024 (Xetra)", "-1,00"),
            ("", "Trasferisci dal tuo conto deposito: 5 EUR", ""),
            ("OLD", "FUSIONE: Vendita 3 Old@22 EUR", "66,00"),
            ("NEW", "FUSIONE: Acquisto 6 New@11 EUR", "-66,00"),
        ),
        {"deposit": 100, "buy": 60, "fee": 3},
        ["6 NEW", "37.00 in cash"],
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_each_row_has_its_kind_and_the_holdings_add_up(write, command, name):
    lines, totals, held = EXPORTS[name]
    done = command("inspect", write("f.csv", "\n".join(lines)), "--value", "2030-01-01=1", "--format", "json")
    (file,) = json.loads(done.out)["files"]
    found = {each["kind"]: float(each["sum"]) for each in file["kinds"] if each["kind"] != "split" and each["sum"]}
    assert (done.status, {kind: total for kind, total in found.items() if total and kind != "split_out"}) == (0, totals)
    assert file["held"] == held


def test_a_word_with_several_meanings_is_asked_about_by_its_description(write, command, flows_of):
    rows = [
        "10/26/2022,Journaled Shares,,TDA TRAN - MARK TO MARKET (X),,,,-$1.00",
        *EXPORTS["a journal that is a tax"][0][1:],
    ]
    error = command(write("f.csv", "\n".join([SCHWAB, *rows])), "--value", "2023-01-03=9").err
    scenario = "\n".join(line[4:] for line in error.partition("run that:\n")[2].splitlines())
    assert '"TDA TRAN - MARK TO MARKET*": ?' in scenario
    assert flows_of(scenario.replace("?", "fee")) == {"2022-01-03": -170, "2022-10-26": 5, "2023-01-03": 9}
