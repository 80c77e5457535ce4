"""A number in a ledger is taken in its own unit, and as what it is."""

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
