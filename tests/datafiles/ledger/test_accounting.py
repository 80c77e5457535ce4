"""A ledger gives a number only when all that could change the number is accounted for."""

# ruff: noqa: RUF005

import json
import random
from fractions import Fraction as F

import pytest

A, B, C = "2021-01-01", "2021-07-01", "2022-01-01"
TRADES = "Date,Action,Symbol,Quantity,Price,Amount"
WITH_FEES = "Date,Type,Quantity,Price,Amount,Fee"


def scenario(keys="", more=""):
    return f"investments:\n  P:\n    flows: {{file: f.csv, {keys}}}\n    {more}"


@pytest.fixture
def table(write):
    return lambda *lines: write("f.csv", "\n".join(lines) + "\n")


@pytest.mark.parametrize(
    ("lines", "keys", "flows"),
    [
        pytest.param(
            ["Date,Code,Amount", f"{A},Buy,100", f"{C},Sell,110"], "", {A: -100, C: 110}, id="kinds under any header"
        ),
        pytest.param(
            ["Date,Note,Amount", f"{A},Deposit on the flat,-10", f"{A},Bought the flat,-90", f"{C},Sold it,110"],
            "",
            {A: -100, C: 110},
            id="notes are no ledger",
        ),
        pytest.param(
            ["Date,Category,Amount", f"{A},Purchase,-100", f"{B},Repairs,-5", f"{B},Rent,9", f"{C},Sale,110"],
            "",
            {A: -100, B: 4, C: 110},
            id="categories beside signed amounts",
        ),
        pytest.param(
            ["Date,Type,Amount", f"{A},Purchase,100", f"{B},Income,60", f"{C},Income,60"],
            "",
            {A: -100, B: 60, C: 60},
            id="a machine that wears out",
        ),
        pytest.param(
            ["Date,Symbol,Quantity,Price", f"{A},X,10,10", f"{C},X,-10,11"],
            "",
            {A: -100, C: 110},
            id="signed quantities",
        ),
        pytest.param(
            ["Date,Type,Amount,Status", f"{A},Deposit,100,Done", ",Deposit,7,Pending", f"{C},Withdrawal,110,Done"],
            "",
            {A: -100, C: 110},
            id="status",
        ),
        pytest.param(
            ["Date,Amount,Status", f"{A},-100,Good", f"{B},-7,Bad", f"{C},110,Fine"],
            "where: {Status: [good, Fine]}",
            {A: -100, C: 110},
            id="status settled",
        ),
        pytest.param(
            [TRADES, f"{A},Buy,X,10,10,-100", f"{B},Split,X,10,,", f"{C},Sell,X,20,5.5,110"],
            "",
            {A: -100, C: 110},
            id="split",
        ),
        pytest.param(
            [TRADES, f"{A},Buy,X,10,10,-100", f"{B},Odd,X,-9,,", f"{C},Sell,X,1,110,110"],
            "kinds: {Odd: ignore}",
            {A: -100, C: 110},
            id="ignored split",
        ),
        pytest.param(
            [TRADES, f"{A},Buy,X,10,10,-100", f"{B},SPR,X,10S,,", f"{B},SPR,Y,1,,", f"{C},Sell,Y,1,110,110"],
            "kinds: {SPR: split}",
            {A: -100, C: 110},
            id="shares surrendered",
        ),
        pytest.param(
            [TRADES, f"{A},Move,X,10,10,", f"{B},Move,X,-4,12,", f"{C},Sell,X,6,11,66"],
            "kinds: {Move: transfer}",
            {A: -100, B: 48, C: 66},
            id="shares moved",
        ),
        pytest.param(
            [TRADES, f"{A},Buy,X,10,10,-100", f"{B},J,X,-5,,", f"{B},J,X,5,,", f"{C},Sell,X,10,11,110"],
            "kinds: {J: transfer}",
            {A: -100, C: 110},
            id="shares moved out and back",
        ),
        pytest.param(
            [TRADES, f"{A},Buy,X,10,10,-100", f"{C},Sell,X,-10,,", f"{C},Sell,X,,,110"],
            "",
            {A: -100, C: 110},
            id="a trade in two rows",
        ),
        pytest.param(
            [TRADES, f"{A},Sell short,X,10,11,110", f"{C},Buy to cover,X,10,10,-100"], "", {A: 110, C: -100}, id="short"
        ),
        pytest.param(
            ["Date,Type,Amount", f"{A},Buy,-100", f"{A},Tax,3", f"{B},Tax,-5", f"{B},Interest,-1", f"{C},Sell,110"],
            "",
            {A: -97, B: -6, C: 110},
            id="a refund that comes first, and interest that is charged",
        ),
        pytest.param(
            ["Date,Type,Amount", f"{A},Buy,100", f"{B},Dividend,-5", f"{C},Sell,-110"],
            "",
            {A: -100, B: 5, C: 110},
            id="signs the other way round",
        ),
        pytest.param(
            ["Date,Details,Paid in,Paid out", f"{A},Deposit,100,", f"{A},Bought 9 X,,100", f"{C},Sold 9 X,110,"],
            "scope: holdings",
            {A: -100, C: 110},
            id="a cash statement's two columns",
        ),
        pytest.param([WITH_FEES, f"{A},Buy,10,10,-102,2", f"{C},Sell,10,11,107,3"], "", {A: -102, C: 107}, id="net"),
        pytest.param([WITH_FEES, f"{A},Buy,10,10,-100,2", f"{C},Sell,10,11,110,3"], "", {A: -102, C: 107}, id="gross"),
        pytest.param(
            [WITH_FEES, f"{A},Buy,10,10,-100,2", f"{B},Dividend,,,9,1", f"{C},Sell,10,11,110,3"],
            "column: Amount",
            {A: -102, B: 8, C: 107},
            id="the arithmetic contradicts a named amount",
        ),
        pytest.param(
            [WITH_FEES, f"{A},Buy,10,10,-102,2", f"{C},Sell,10,11,107,3"],
            "columns: {amount: Amount, fee: Fee}",
            {A: -102, C: 107},
            id="the arithmetic contradicts a named fee",
        ),
        *(
            pytest.param([WITH_FEES, f"{A},Buy,,,-100,2", f"{C},Sell,,,110,3"], keys, flows, id=keys)
            for keys, flows in [
                ("amounts: net", {A: -100, C: 110}),
                ("amounts: gross", {A: -102, C: 107}),
                ("column: Amount", {A: -100, C: 110}),
                ("columns: {amount: Amount, fee: Fee}", {A: -102, C: 107}),
            ]
        ),
        pytest.param(
            ["Date,A,B,Sum,F,G", f"{A},ORDER,BUY,100,1,2", f"{C},ORDER,SELL,110,3,"],
            'columns: {kind: [A, B], amount: "#4", fee: [F, G]}, kinds: {"* buy": buy, order sell: sell}',
            {A: -103, C: 107},
            id="lists, positions and patterns",
        ),
        pytest.param(
            ["Date,Type,Amount (EUR),Currency", f"{A},Buy,-100,USD", f"{C},Sell,110,JPY"],
            "",
            {A: -100, C: 110},
            id="the amount's header names its currency",
        ),
        pytest.param(
            ["Date,Amount,Fund", "13/01/2021,-5,Y", "01/02/2021,-100,X", "01/02/2022,110,X"],
            "where: {Fund: X}",
            {"2021-02-01": -100, "2022-02-01": 110},
            id="rows left out show the order of dates",
        ),
    ],
)
def test_flows(table, flows_of, lines, keys, flows):
    table(*lines)
    assert flows_of(scenario(keys)) == flows


@pytest.mark.parametrize(
    ("lines", "keys", "reason"),
    [
        ([TRADES, f"{A},Buy,X,10,10,-100", f"{C},Sell,X,2,11,22"], "", "still holds 8 X; give a closing"),
        ([TRADES, f"{A},Buy,X,10,10,-100", f"{C},Sell,X,10,1,10", f"{C},Sell,Y,3,1,3"], "", "sells 3 Y"),
        ([TRADES, f"{A},Sell,X,10,10,100", f"{C},Buy,X,15,10,-150"], "", "an opening valuation before 2021-01-01"),
        (["Date,Type,Amount", f"{A},Buy,100", f"{C},Dividend,7"], "", "still holds what it buys"),
        (["Date,Type,Symbol,Amount", f"{A},Buy,X,9", f"{A},Buy,Y,9", f"{C},Sell,X,20"], "", "still holds Y"),
        (["Date,Ticker,Amount", f"{A},X,-9", f"{A},Y,-9", f"{C},X,20"], "", "still holds Y"),
        (["Date,Type,Symbol,Amount", f"{A},Tax,X,-1", f"{C},Dividend,X,7"], "", "only the income and costs of X"),
        (["Date,Type,Amount", f"{A},Deposit,100", f"{B},Deposit,100"], "", "200.00 in cash"),
        (
            ["Date,Type,Amount", f"{A},Deposit,100", f"{A},Buy,-100", f"{C},Sell,110", f"{C},Withdrawal,-60"],
            "scope: account",
            "50.00 in cash",
        ),
        (
            ["Pvm;Laji;Kpl;Kurs;Summa", f"{A};Osto;10;10;-100", f"{C};Myynti;2;11;22"],
            "column: Summa, columns: {kind: Laji}, kinds: {Osto: buy, Myynti: sell}",
            "still holds 8 units",
        ),
    ],
)
def test_no_return_until_what_is_held_has_a_value(table, evaluate, lines, keys, reason):
    table(*lines)
    result = evaluate(scenario(keys), metrics="all")
    assert result.status == "ok"
    assert {cell.status for cell in result["P"].metrics.values()} == {"not_applicable"}
    assert reason in result["P"]["irr"].reason


@pytest.mark.parametrize(
    "lines",
    [
        ["Date,Type,Amount", f"{A},Buy,-900", f"{B},Deposit,100"],
        ["Date,Type,Amount", f"{A},Buy,-900", f"{B},Sell,950", f"{B},Deposit,100"],
        ["Date,Type,Amount,Balance", f"{B},Deposit,100,1000", f"{B},Buy,-50,950"],
    ],
)
def test_an_export_that_starts_with_money_in_it_needs_an_opening_value(table, command, lines):
    file, closing = table(*lines), ["--format", "json", "--value", f"{C}=1200"]
    assert "opening valuation" in command(file, *closing).cell("irr")["reason"]
    assert command(file, *closing, "--value", "2020-12-31=900", "--metrics", "gain").cell("gain")["precise"] == "200"


def test_an_opening_value_of_0_is_no_closing_value(table, command):
    file = table(TRADES, f"{B},Buy,X,10,10,-100")
    assert "still holds 10 X" in command(file, "--format", "json", "--value", f"{A}=0").cell("irr")["reason"]


def test_an_investment_that_waits_for_a_value_does_not_change_the_deciding_metric(table, evaluate):
    table(TRADES, f"{A},Buy,X,10,10,-100")
    assert evaluate("discount_rate: 5%\n" + scenario() + "\n  Q: {flows: [-1, 2]}").ranking == ("npv", ("Q",))


@pytest.mark.parametrize(
    ("lines", "twrr"),
    [
        (["Date,Type,Amount,Balance", f"{A},Buy,100,100", f"{C},Buy,50,160"], "0.1"),
        (["Date,Type,Amount,Account value", f"{A},Deposit,100,100", f"{A},Buy,-90,100", f"{C},Fee,-1,110"], "0.1"),
        (["Date,Type,Amount,Balance", f"{A},Deposit,100,100", f"{A},Buy,-90,10", f"{C},Fee,-1,9"], None),
        (["Date,Type,Units,Amount,Balance", f"{A},Buy,10,100,10", f"{C},Buy,4,50,14"], None),
        (["Date,Type,Units,Amount,Market value", f"{A},Buy,10,100,100", f"{C},Buy,4,50,50"], None),
    ],
)
def test_a_balance_is_the_valuation_only_if_it_is_what_the_holdings_are_worth(table, evaluate, lines, twrr):
    table(*lines)
    keys = "scope: account" if "Deposit" in lines[1] else ""
    assert evaluate(scenario(keys))["P"]["twrr"].precise == twrr


def test_a_ledger_is_no_price_history(table, refusal, command):
    file = table("Pvm;Laji;Kpl;Kurs;Summa", f"{A};Osto;10;10;-100", f"{C};Myynti;10;11;110")
    assert "kind: ?" in command(file).err
    table(TRADES, f"{A},Buy,X,10,10,-100", f"{C},Sell,X,10,11,110")
    assert "this is a ledger" in refusal("investments: {P: {valuations: {file: f.csv}}}")


@pytest.mark.parametrize(
    ("investment", "line"),
    [
        ("flows: [-€100, $110]", 3),
        ("flows:\n    - {at: 0, invest: CAD 100}\n    - {at: 1, withdraw: $5, income: USD 1}", 5),
        ("initial: £100\n    final: 110 EUR", 4),
        (f"flows: {{file: f.csv}}\n    valuations: {{{C}: $110}}", 4),
    ],
)
def test_one_investment_is_in_one_currency(table, refusal, investment, line):
    table("Date,Amount,Currency", f"{A},-100,EUR")
    assert refusal(f"investments:\n  P:\n    {investment}").startswith(f"s.yaml:{line}:")


def test_a_sign_agrees_with_any_currency_that_it_stands_for(evaluate):
    assert evaluate("investments: {P: {flows: [-$100, CAD 110]}}")["P"]["irr"].precise == "0.1"


def test_a_file_is_read_and_analysed_once(table, evaluate, monkeypatch):
    from ror_eval.datafiles import store, to_series

    calls = []
    for module, name in ((store, "opened"), (to_series, "ledger_columns"), (to_series, "ledger_in")):
        step = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given, step=step, name=name: calls.append(name) or step(*given))
    table("Date,Type,Amount", f"{A},Deposit,100", f"{A},Buy,-100", f"{C},Sell,110", f"{C},Withdrawal,-110")
    rows = [
        f"  I{n}: {{flows: {{file: f.csv, scope: {scope}}}}}" for n, scope in enumerate(["account", "holdings"] * 3)
    ]
    assert len(evaluate("\n".join(["investments:", *rows])).winners) == 6
    assert calls == ["opened", "ledger_columns", "ledger_in"]


@pytest.mark.parametrize("seed", range(60))
def test_no_row_with_an_amount_is_both_uncounted_and_unreported(table, write, command, flows_of, seed):
    """Each row has a day of its own, so the flows show which rows were counted."""
    rng = random.Random(seed)
    words = ["Deposit", "Withdrawal", "Buy", "Sell", "Dividend", "Fee", "Tax", "Sweep", "Move", "Skip"]
    rows = {
        line: [f"{2000 + line}-03-04", rng.choice(words), F(rng.randint(1, 999)), rng.choice("XXXY")]
        + [rng.choice(["Done", "Done", "Done", "", "Cancelled"])]
        for line in range(2, 30)
    }
    rows[2][1:] = ["Deposit", 1, "X", "Done"]
    rows[15][:2] = ["", "Total"]
    table("Date,Type,Amount,Desk,Status", *(",".join(map(str, row)) for row in rows.values()))
    keys = f"scope: {rng.choice(['account', 'holdings'])}, kinds: {{Move: transfer, Skip: ignore}}"
    text = scenario(keys + rng.choice(["", ", where: {Desk: X}"]), "valuations: {1999-01-01: 1, 2040-01-01: 1}")

    flows = flows_of(text)
    counted = {line for line, row in rows.items() if abs(flows.get(row[0], 0)) == row[2]}
    (file,) = json.loads(command("inspect", write("s.yaml", text), "--format", "json").out)["files"]
    left_out = [line for each in file["left_out"] for line in each["lines"]]
    assert sorted([*counted, *left_out]) == list(rows)
    assert len(flows) == len(counted) + 2
