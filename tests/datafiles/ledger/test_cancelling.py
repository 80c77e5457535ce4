"""Money that never left is no flow."""

import random
from datetime import timedelta
from fractions import Fraction

import pytest

import ror_eval
from exports import WRITERS, Event, history


def measured(write, text, scope, kinds=()):
    write("f.csv", text)
    valuations = {"2030-01-01": 100_000} if scope == "account" else None
    investment = {"flows": {"file": "f.csv", "scope": scope, "kinds": dict(kinds)}} | (
        {"valuations": valuations} if valuations else {}
    )
    result = ror_eval.evaluate({"investments": {"P": investment}}, metrics=["all"])
    assert not result.errors and result["P"]["irr"].status == "ok", result
    return {id: (cell.status, cell.precise) for id, cell in result["P"].metrics.items()}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("seed", range(3))
def test_rows_that_cancel_and_a_footer_change_no_metric(write, name, seed):
    rng = random.Random(seed)
    events = history(rng)
    day, size = rng.choice(events).day, Fraction(rng.randint(1, 99_999), 100)
    more = [*events, Event(day, "withdrawal", -size), Event(day, "deposit", size)]
    text = WRITERS[name](sorted(more, key=lambda event: event.day))
    footer = rng.choice(['"1000000.4.0"', "Notes,Data,1. Figures are provisional", "Exported for your own use"])
    for scope in ("account", "holdings"):
        assert measured(write, f"{text}\n{footer}\n", scope) == measured(write, WRITERS[name](events), scope)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("seed", range(3))
def test_a_change_of_custodian_changes_no_metric(write, name, seed):
    rng = random.Random(seed)
    events = history(rng)
    day, arrives = events[1].day, events[1].day + timedelta(rng.randint(0, 7))
    moves = [
        Event(day, "out", Fraction(-70), "ACME", 7, Fraction(10)),
        Event(arrives, "in", Fraction(77), "ACME", 7, Fraction(11)),
    ]
    text = WRITERS[name](sorted([*events, *moves], key=lambda event: event.day))
    kinds = {"Moved out {quantity} *": "withdrawal", "Moved in {quantity} *": "deposit"}
    for scope in ("account", "holdings"):
        assert measured(write, text, scope, kinds) == measured(write, WRITERS[name](events), scope)


HEAD = "Date,Type,Description,Symbol,Amount\n2024-01-02,Deposit,,,1000\n"


@pytest.mark.parametrize(
    ("rows", "keys", "paid_in"),
    [
        ("2024-03-01,Withdrawal,,,-500\n2024-03-08,Withdrawal,,,500", "", 1000),
        ("2024-03-01,Deposit,,,500\n2024-03-04,Deposit,,,-500", "", 1000),
        ("2024-03-01,Wire,,,-500\n2024-03-04,Wire,Wire reversal,,500", "Wire: transfer", 1000),
        ("2024-03-01,Held withdrawal,,,-500\n2024-03-04,Held withdrawal,,,500", "Held*: transfer", 1000),
        ("2024-03-01,Wire,,,-500\n2024-03-04,Wire,,,500", "Wire: transfer", 1500),
        ("2024-03-01,Withdrawal,,,-500\n2024-03-04,Deposit,,,500", "", 1500),
        ("2024-03-01,Wire,,,-500\n2024-03-09,Wire,Wire reversal,,500", "Wire: transfer", 1500),
        ("2024-03-01,Withdrawal,,,-500\n2024-03-01,Deposit,,,501", "", 1501),
    ],
)
def test_only_a_reversal_cancels_on_another_day(write, evaluate, rows, keys, paid_in):
    write("f.csv", HEAD + rows)
    text = f"investments: {{P: {{flows: {{file: f.csv, kinds: {{{keys}}}}}, valuations: {{2024-12-31: 1100}}}}}}"
    found = evaluate(text, metrics=["hpr", "gain"])["P"]
    assert found["gain"].value / found["hpr"].value == pytest.approx(paid_in)
    assert any("went out and came back at lines 3 and 4" in note for note in found.notes) == (paid_in == 1000)


def test_what_is_in_transit_counts_in_the_value(write, evaluate):
    write("f.csv", HEAD + "2024-06-28,Withdrawal,,,-500\n2024-07-02,Withdrawal,,,500")
    text = "investments: {P: {flows: {file: f.csv}, valuations: {2024-06-30: 550, 2024-12-31: 1100}}}"
    assert evaluate(text, metrics=["max_drawdown"])["P"]["max_drawdown"].value == 0


def test_a_funds_call_and_distribution_on_one_day_stay_gross(write, evaluate):
    write(
        "f.csv", "Date,Type,Amount\n2020-03-16,Capital call,100\n2021-06-15,Capital call,50\n2021-06-15,Distribution,50"
    )
    text = "investments: {P: {flows: {file: f.csv}, valuations: {2023: 200}}}"
    assert evaluate(text, metrics=["dpi"])["P"]["dpi"].value == pytest.approx(1 / 3)


def test_two_currencies_on_one_day_may_be_an_exchange(write, refusal, flows_of):
    rows = ["2023-01-03,Deposit,1000,EUR", "2023-01-10,Transfer out,-1000,EUR", "2023-01-10,Transfer in,1020,USD"]
    write("f.csv", "\n".join(["Date,Type,Amount,Currency", *rows]))
    text = "currency: EUR\nexchange_rates: {EUR/USD: 2}\n"
    text += "investments: {P: {flows: {file: f.csv}, valuations: {2024: $1020}}}"
    assert "f.csv:4:3: EUR goes out and USD comes in on one day" in refusal(text)
    assert flows_of(text.replace("f.csv", "f.csv, kinds: {Transfer *: ignore}")) == {"2023-01-03": -1000, "2024": 510}
