"""A number in a ledger is taken in its own unit, and as what it is."""

import json

import pytest

A, B, C = "2021-01-01", "2021-07-01", "2022-01-01"


@pytest.fixture
def ledger(write):
    """Writes the file, and gives a scenario that reads it."""

    def ledger(*lines, keys="", more=""):
        write("f.csv", "\n".join(lines) + "\n")
        return f"investments:\n  P:\n    flows: {{file: f.csv, {keys}}}\n    {more}"

    return ledger


TAXED = [
    "Date,Type,Quantity,Price,Amount,Fee,Tax",
    f"{A},Buy,4,25,100,1,",
    f"{B},Dividend,,,8,,2",
    f"{C},Sell,4,30,120,1,",
]


def test_net_or_gross_is_settled_for_each_kind(ledger, flows_of, evaluate):
    assert flows_of(ledger(*TAXED, keys="amounts: {dividend: net}")) == {A: -101, B: 8, C: 119}
    assert flows_of(ledger(*TAXED)) == {A: -101, B: 6, C: 119}
    assert "if not, set amounts: {dividend: net}" in " ".join(evaluate(ledger(*TAXED))["P"].notes)


def test_scalables_dividends_are_net_and_its_trades_gross(ledger, flows_of):
    rows = [
        f"{A};Buy;4;25,00;-100,00;1,00;0,00",
        f"{B};Distribution;;;8,00;0,00;2,00",
        f"{C};Sell;4;30,00;120,00;1,00;3,00",
    ]
    header = "date;type;shares;price;amount;fee;tax;status;assetType;isin;currency"
    assert flows_of(ledger(header, *(f"{row};Executed;S;X;EUR" for row in rows))) == {A: -101, B: 8, C: 116}


@pytest.mark.parametrize("keys", ["", "amounts: gross"])
def test_one_rows_rounding_does_not_outvote_the_rest(ledger, flows_of, keys):
    """The second buy is 1,000 at 10.011, which looks as if its amount held the fee."""
    rows = [f"{A},Buy,4,25,100,1", f"{B},Buy,1000,10.01,10011,1", f"{C},Sell,1004,11,11044,1", f"{C},Sell,,,5,1"]
    found = flows_of(ledger("Date,Type,Quantity,Price,Amount,Fee", *rows, keys=keys))
    assert found == {A: -101, B: -10012, C: 11047}


@pytest.mark.parametrize(
    "lines",
    [
        ["Date,Type,Amount,Currency", f"{A},Buy,25000,GBp", f"{C},Sell,275,GBP"],
        ["Date,Type,Amount,Fee,Currency", f"{A},Buy,24900,100,GBX", f"{C},Sell,27500,0,GBX"],
        ["Date,Type,Amount,Currency", f"{A},Buy,25000,ZAc", f"{C},Sell,275,ZAR"],
        ["Date,Type,Amount", f"{A},Buy,25000 ILA", f"{C},Sell,275 ILS"],
        ["Date,Type,Quantity,Price (p)", f"{A},Buy,100,250", f"{C},Sell,100,275"],
        ["Date,Type,Quantity,Price,Currency", f"{A},Buy,100,250,GBp", f"{C},Sell,100,2.75,GBP"],
        ["Date,Type,Quantity,Price,Amount,Currency", f"{A},Buy,100,250,250,GBX", f"{C},Sell,100,275,,GBX"],
        ["Date,Amount GBX", f"{A},-25000", f"{C},27500"],
    ],
)
def test_pence_are_a_hundredth_of_a_pound(ledger, flows_of, lines):
    assert flows_of(ledger(*lines, keys="amounts: gross" * ("Fee" in lines[0]))) == {A: -250, C: 275}


def test_a_scenario_in_pence_stays_so_and_needs_no_rate_to_pounds(ledger, flows_of):
    lines = ["Date,Type,Amount,Currency", f"{A},Buy,25000,GBX", f"{C},Sell,27500,GBX"]
    assert flows_of(ledger(*lines, more="currency: GBX")) == {A: -25000, C: 27500}
    assert flows_of("currency: GBP\n" + ledger(*lines, more="currency: GBp")) == {A: -250, C: 275}


def test_amounts_with_no_code_beside_some_that_have_one(ledger, flows_of, refusal):
    lines = ["Date,Type,Amount", f"{A},Deposit,1300000", f"{B},Deposit,USD 1000"]
    error = refusal(ledger(*lines))
    assert "f.csv:3:3: this is in USD, and other amounts name no currency" in error and "\n    currency: ?" in error
    rates = "currency: KRW\nexchange_rates: {USD/KRW: 1200}\n"
    assert flows_of(rates + ledger(*lines, more=f"valuations: {{{C}: 1}}")) == {A: -1300000, B: -1200000, C: 1}
    assert flows_of(ledger(lines[0], f"{A},Buy,USD 5", f"{C},Sell,6")) == {A: -5, C: 6}


NO_AMOUNTS = "Date,Type,Symbol,Description,Quantity,Price,Amount"


@pytest.mark.parametrize(
    ("security", "quantity", "price", "others", "multiplier"),
    [
        ("OAK 240119C00050000,", 2, 3, [], 100),
        ("OAK,OAK 1/19/2024 Call $50.00", 2, 3, [], 100),
        ("912828XX1,US TREASURY NOTE 2.5% 2030", 1000, 60, [], 0.01),
        ("OAK,", 1000, 60, [f"{B},Buy,ELM,,100,200,200", f"{B},Sell,ELM,,100,200,200"], 0.01),
    ],
)
def test_a_price_that_may_not_be_per_unit_is_a_question(
    ledger, flows_of, refusal, security, quantity, price, others, multiplier
):
    lines = [
        NO_AMOUNTS,
        f"{A},Buy,{security},{quantity},{price},",
        *others,
        f"{C},Sell,{security},{quantity},{2 * price},",
    ]
    assert "f.csv:2:7: this row has no amount, and its price may not be for one unit" in refusal(ledger(*lines))
    for keys in (f"multiplier: {multiplier}", f"multiplier: {{{security[:3]}*: {multiplier}, '*': 0.01}}"):
        assert flows_of(ledger(*lines, keys=keys)) == {A: -600, C: 1200}
    lines[1] += "600"
    assert flows_of(ledger(*lines)) == {A: -600, C: 1200}


def test_a_fund_of_bonds_is_priced_per_share(ledger, flows_of):
    rows = [f"{day},{kind},BND,Total Bond Market ETF,100,70," for day, kind in ((A, "Buy"), (C, "Sell"))]
    assert flows_of(ledger(NO_AMOUNTS, *rows)) == {A: -7000, C: 7000}


def test_an_option_is_not_netted_against_its_shares(ledger, evaluate):
    rows = [f"{A},Buy,OAK,Oak Inc,2,50,100", f"{B},Buy,OAK,OAK 1/21/2022 Put $45.00,2,1,200"]
    rows += [
        f"{C},Sell,OAK,OAK 1/21/2022 Put $45.00,2,2,400",
        f"{C},Sell to open,OAK,OAK 3/18/2022 Call $60.00,2,1,200",
    ]
    reason = evaluate(ledger(NO_AMOUNTS, *rows))["P"]["irr"].reason
    assert "still holds 2 OAK and 2 OAK 3/18/2022 Call $60.00 sold short; give a closing valuation" in reason


def test_a_dividend_that_looks_like_a_purchase_is_a_question(ledger, flows_of, refusal):
    rows = [
        f"{A},Buy,OAK,,100,10,1000",
        f"{B},Dividend,OAK,,5,10,50",
        f"{B},Dividend,OAK,,,,7",
        f"{C},Sell,OAK,,105,11,1155",
    ]
    assert "Dividend:\n          # Choose reinvest if it bought those 5 shares" in refusal(ledger(NO_AMOUNTS, *rows))
    keys = "kinds: {Dividend: {'{quantity}': reinvest}}"
    assert flows_of(ledger(NO_AMOUNTS, *rows, keys=keys)) == {A: -1000, B: 7, C: 1155}
    rows[1], rows[3] = f"{B},Dividend,OAK,,100,0.5,50", f"{C},Sell,OAK,,100,11,1100"
    assert flows_of(ledger(NO_AMOUNTS, *rows)) == {A: -1000, B: 57, C: 1100}
    rows[1] = f"{B},Dividend,OAK,,1,50,50"
    assert flows_of(ledger(NO_AMOUNTS, *rows)) == {A: -1000, B: 57, C: 1100}


@pytest.mark.parametrize("figures", ["5,10,50", ",10,-50", "5,,"])
def test_income_that_is_reinvested_adds_to_the_holding(ledger, evaluate, figures):
    rows = [f"{A},Buy,OAK,,100,10,1000", f"{B},Scrip,OAK,,{figures}"]
    assert (
        "still holds 105 OAK" in evaluate(ledger(NO_AMOUNTS, *rows, keys="kinds: {Scrip: reinvest}"))["P"]["irr"].reason
    )


SALES = ["Date,Type,Symbol,Quantity,Price,Amount", f"{B},Sell,OAK,10,10,100"]
VALUES = ("--value", f"{A}=1000", "--value", f"{C}=1000", "--format", "json", "--metrics", "gain")


def test_an_opening_value_beside_trades_alone_needs_a_scope(ledger, command):
    ledger(*SALES)
    done = command("f.csv", *VALUES)
    assert done.status == 2 and "with or without the account's cash; set scope" in done.err
    ledger(f"{SALES[0]},Cash balance", f"{SALES[1]},400")
    assert json.loads(command("f.csv", *VALUES).out)["scenarios"][0]["investments"][0]["metrics"]["gain"]["value"] == 0


def test_an_account_that_starts_by_paying_out_needs_an_opening_value(ledger, evaluate, flows_of):
    lines = ["Date,Type,Symbol,Amount", f"{B},Withdrawal,,200", f"{C},Deposit,,300"]
    reason = evaluate(ledger(*lines, more=f"valuations: {{{C}: 1000}}"))["P"]["irr"].reason
    assert "pays out 200.00 before anything is paid in; give an opening valuation" in reason
    assert flows_of(ledger(*lines, more=f"valuations: {{{A}: 900, {C}: 1000}}")) == {A: -900, B: 200, C: 700}


def test_a_pattern_that_matches_the_name_of_the_account_does_not_make_that_the_kind(ledger, flows_of):
    rows = [f"ISA deposit,,{A},100,ISA", f"Buy,OAK,{A},-100,ISA", f"Sell,OAK,{B},120,ISA", f"Withdrawal,,{C},-120,ISA"]
    keys = "scope: account, kinds: {ISA*: deposit}"
    assert flows_of(ledger("Type,Ticker,Time,Amount,Product", *rows, "Total,,,0,", keys=keys)) == {A: -100, C: 120}
