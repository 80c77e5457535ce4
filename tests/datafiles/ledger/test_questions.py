"""What a file cannot tell is asked all at once, and never guessed."""

import re

import pytest
import yaml

A, B, C = "2021-01-01", "2021-07-01", "2022-01-01"


def to_complete(errors):
    return errors.rpartition("run that:\n")[2]


def gaps(scenario):
    return re.findall(r"(?m)^ *([^#\s].*): \?$", scenario)


@pytest.mark.parametrize(
    ("content", "asked"),
    [
        (f"Date,Type,Amount\n{A},Zorp,1\n{B},zorp,1\n{C},Blick,2\n{C},,3\n{C},Memo,\n", ["Zorp", "Blick", '""']),
        (f"Date,Type,Symbol,Quantity,Amount\n{A},Buy,X,1,-9\n{B},Gift,X,5,\n", ["Gift"]),
        (f"Date,Type,Symbol,Quantity,Amount\n{A},Buy,X,1,-9\n{B},Merger,X,-1,12\n", ["Merger"]),
        (f"Date,Type,Symbol,Quantity,Amount\n{A},Transfer in,X,1,\n{C},Sell,X,1,12\n", ["Transfer in"]),
        (f"Date,Memo,Amount\n{A},Deposit,9\n{A},Bought Acme 12,-4\n{B},Bought Acme 13,-4\n", ['"Bought Acme *"']),
        (f"Date,Type,Amount\n{A},Deposit,9\n{A},Buy,-9\n", ["scope"]),
        (f"Date,Type,Amount\n{A},Deposit,100\n{B},Interest,5\n{C},Withdrawal,105\n", ["scope"]),
        (f"Date,Type,Amount,Fee\n{A},Buy,-100,1\n{C},Sell,110,1\n", ["amounts"]),
        (f"Date,Amount,Status\n{A},-100,Held\n{C},110,Done\n", ["Status"]),
        (f"Date,Amount,Currency\n{A},-100,USD\n{C},110,JPY\n", ["Currency"]),
        (f"Date,Amount,Unit\n{A},-100,USD\n{C},110,JPY\n", ["currency"]),
        (f"Date,Ticker,Close\n{A},X,1\n{B},Y,2\n", ["Ticker"]),
        (f"Date,Owner,Balance\n{A},Al,1\n{A},Bo,2\n{C},Al,3\n{C},Bo,4\n", ["Owner"]),
        (f"Fund,Date,Type,Amount\nX,{A},Invest,1\nX,{C},Value,2\nY,{C},Value,3\n", ["Fund"]),
        ("No,Paid date,Amount\n1,4th of the month,-100\n2,Easter,110\n", ["at"]),
        ("Type,Booked,Amount\nDeposit,15.I.2021,100\nWithdrawal,15.VI.2022,110\n", ["at"]),
        (f"Date,Symbol,Quantity,Price\n{A},X,10,10\n{C},X,10,11\n", ["kind"]),
        (f"Date,Type,A,B,Amount\n{A},Buy,10,10,-100\n{C},Sell,2,11,22\n", ["quantity"]),
        (f"Date,Amount\n{A},-100\n{B},5\n\nOthers\nDate,Flow\n{C},110\n", ["table"]),
        ("Item,2025,2026\nCost,-100,\nSales,,110\n", ["row"]),
        (
            "Date;Type;Amount;Fee;Status\n01/02/2021;Deposit;1,000;;Done\n01/03/2021;Buy;1,000;;Done\n"
            "01/04/2021;Zorp;1,000;;Done\n01/05/2021;Withdrawal;1,000;5;Held\n",
            ["Status", "Zorp", "dates", "decimal", "scope", "amounts"],
        ),
    ],
)
def test_each_doubt_is_a_gap_in_one_scenario_that_will_not_run(write, command, run, content, asked):
    done = command(write("f.csv", content))
    assert done.status == 2
    assert done.err.count("investments:") == 1
    assert gaps(scenario := to_complete(done.err)) == asked
    assert max(map(len, scenario.splitlines())) <= 80
    assert "a question that is still open" in run(scenario).err


def test_the_scenario_keeps_what_was_given_and_users_text_stays_text(write, command, run):
    words = ["a: b", "#c", '"d"', "e\\f", "null", "é*\x1b[31m", "- g", "::h"]
    rows = "".join(f'{B},"{word.replace(chr(34), 2 * chr(34))}",1\n' for word in words)
    file = write("my: file.csv", f"Date,Type,Amount\n{A},Deposit,100\n{A},Buy,-100\n{rows}")
    scenario = to_complete(command(file, "--value", f"{C}=110").err).replace(": ?", ": ignore")
    assert "\x1b" not in scenario
    assert yaml.safe_load(scenario)["investments"]["my: file"]["flows"]["scope"] == "account"
    assert run(scenario).cell("irr")["precise"] == "0.1"


def test_in_a_scenario_the_keys_to_complete_hold_those_already_given(write, refusal):
    write("f.csv", f"Date,Type,Amount\n{A},Plan,100\n{C},Zorp,110\n")
    error = refusal("investments: {P: {flows: {file: f.csv, dates: ymd, kinds: {Plan: buy}}}}")
    keys = yaml.safe_load(error.rpartition("scenario:\n")[2].replace("?", "sell"))
    assert keys == {"flows": {"file": "f.csv", "dates": "ymd", "kinds": {"Plan": "buy", "Zorp": "sell"}}}


def test_a_value_may_be_that_of_one_account_or_of_all(write, command):
    file = write("f.csv", f"Account,Date,Type,Amount\nX,{A},Deposit,100\nY,{A},Deposit,50\n")
    assert gaps(to_complete(command(file, "--value", f"{C}=110").err)) == ["Account"]


def test_to_one_currency_an_exchange_may_be_capital(write, refusal):
    write("f.csv", f"Date,Type,Amount,Currency\n{A},Deposit,100,EUR\n{B},FX Debit,-50,EUR\n{B},FX Credit,55,USD\n")
    assert "FX Debit: ?" in refusal("investments: {P: {flows: {file: f.csv, scope: account, where: {Currency: EUR}}}}")


@pytest.mark.parametrize(
    ("rows", "keys", "cure"),
    [
        (f"{A},Buy,X,10,10,-102,2", "amounts: gross", "its amount is not gross"),
        (f"{A},Buy,X,10,,,", "", "neither an amount nor a price"),
        (f"{A},Buy,X,ten,10,-100,", "", "not a number"),
        (f"{A},Move,X,10,,,\n{B},Move,,,,5,", "kinds: {Move: transfer}", "write that day's price in line 2"),
        (f"{A},Move,,,,5,", "kinds: {Move: split}", "an amount and no quantity"),
        (f"{A},Buy,X,10,10,-100,", "where: {Symbol: Z}", "choose from X"),
        (f"{A},Buy,X,10,10,-100,", "columns: {amount: [Amount, Fee]}", "give one header"),
        (f"{A},Buy,X,10,10,-$100,€2", "", "one currency"),
    ],
)
def test_what_no_key_can_settle_is_a_fault(write, refusal, rows, keys, cure):
    write("f.csv", f"Date,Type,Symbol,Quantity,Price,Amount,Fee\n{rows}\n")
    assert cure in refusal(f"investments: {{P: {{flows: {{file: f.csv, {keys}}}}}}}")


def test_a_pattern_cannot_be_made_to_run_long(write, refusal):
    write("f.csv", f"Date,Type,Amount\n{A},{'a' * 299},1\n")
    assert "unknown kind" in refusal(f"investments: {{P: {{flows: {{file: f.csv, kinds: {{'{'*a' * 40}b': buy}}}}}}}}")


def test_a_pattern_that_is_offered_keeps_the_quantity(write, command):
    rows = [f"{A},Deposit,100", f"{A},Order: Bought 12 Acme @ 5,-60", f"{B},Order: Bought 3 Acme @ 6,-18"]
    asked = to_complete(command(write("f.csv", "\n".join(["Date,Type,Amount", *rows])), "--value", f"{C}=110").err)
    assert gaps(asked) == ['"Order: Bought {quantity} *"']
    assert "15 Acme" in command("inspect", write("s.yaml", re.sub(r"(?m)^    ", "", asked).replace("?", "buy"))).out


def test_a_rows_context_is_not_its_time_of_day(write, command):
    error = command(write("f.csv", f"Date,Clock,Who,Type,Amount\n{A},10:31,Aunt Agatha,Zorp,1\n{C},11:00,,Sell,2")).err
    assert "Aunt Agatha" in error and "10:31" not in error


def test_a_file_with_only_questions_is_not_called_invalid(write, command):
    write("a.csv", f"Date,Type,Amount\n{A},Zorp,1\n{C},Sell,2"), write("b.csv", f"Date,Amount\n{A},x\n{C},2")
    done = command("a.csv", "b.csv", "--jobs", "2")
    assert done.status == 2 and "1 with questions, 1 invalid" in done.out
    assert "This file needs an answer before it can be measured." in done.out
