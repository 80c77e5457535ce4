"""Every way to write an investment, seen as the cash flows that a plugin gets."""

from fractions import Fraction as F

import pytest

from ror_eval import Metric, Result
from ror_eval.testing import evaluate_metric
from support import agrees, real


def cash_flows(investment):
    seen = []

    def compute(ctx):
        seen.extend((flow.time, flow.amount, str(flow.when)) for flow in ctx.cash_flows)
        return Result.of(0)

    assert evaluate_metric(Metric(id="spy", title="", unit="ratio", better="lower", compute=compute), investment).ok
    return seen


@pytest.mark.parametrize(
    "investment",
    [
        "flows: [-100, 10, 120]",
        "flows: {2: 120, 0: -100, 1: 10}",
        "flows: {2031: 10, 2030: -100, 2032: 120}",
        "flows: {2030-06: -100, 2031-06: 10, 2032-06: 120}",
        "{period: quarter, flows: {0: -100, 4: 10, 8: 120}}",
        "{periods_per_year: 252, flows: {0: -100, 252: 10, 504: 120}}",
        "flows: [{at: 0, invest: 99, fee: 1}, {from: 1, to: 2, income: 12, tax: 2}, {at: 2, withdraw: 110}]",
        "{initial: 100, final: 115, income: 9, expenses: 4, months: 24, flows: [{at: 1, income: 10}]}",
        "{initial: 100, final: 120, start: 2021-03-01, end: 2023-03-01, flows: {2022-03-01: 10}}",
        "{valuations: [100, 95, 120], flows: {1: 10}}",
        "{flows: {0: -40, 1: 10}, valuations: [{at: 0, value_before: 60}, {at: 2, value: 120}]}",
    ],
)
def test_every_spelling_gives_one_timeline(investment):
    assert [flow[:2] for flow in cash_flows(investment)] == [(0, -100), (1, 10), (2, 120)]


@pytest.mark.parametrize(
    ("row", "whens"),
    [
        ("from: 2024-01-31, to: 2024-04-29, every: month", ["2024-01-31", "2024-02-29", "2024-03-31"]),
        ("from: 2024-04-30, to: 2024-05-31, every: month", ["2024-04-30", "2024-05-30"]),
        ("from: 2024-02-29, to: 2026-02-28", ["2024-02-29", "2025-02-28", "2026-02-28"]),
        ("from: 2024-01-01, to: 2024-01-15, every: week", ["2024-01-01", "2024-01-08", "2024-01-15"]),
        ("from: 2024-03, to: 2024-10, every: quarter", ["2024-03", "2024-06", "2024-09"]),
        ("from: 2024, to: 2028, every: 2", ["2024", "2026", "2028"]),
        ("from: 0, to: 0.5, every: quarter", ["0", "1/4", "1/2"]),
    ],
)
def test_recurring_rows(row, whens):
    assert [when for *_, when in cash_flows(f"flows: [{{{row}, invest: 1}}]")] == whens


@pytest.mark.parametrize("times", ["from: 1, to: 5", "from: 2024-03-15, to: 2026-03-15"])
def test_growth_applies_on_each_anniversary(times):
    flows = cash_flows(f"{{period: half-year, flows: [{{{times}, income: 100, growth: 10%}}]}}")
    assert [amount for _, amount, _ in flows] == [100, 100, 110, 110, 121]


def test_returns_are_one_unit_over_count_by_periods_per_year():
    assert cash_flows("returns: {2024-01-31: 10%, 2024-02-29: 10%}") == [
        (0, -1, "2023-12-31"),
        (F(1, 6), F("1.21"), "2024-02-29"),
    ]


def test_dated_investments_are_valued_on_one_date(evaluate):
    text = "discount_rate: 10%\ninvestments: {A: {flows: {2025: -10, 2026: 22}}, B: {flows: {2027: -10, 2028: 22}}}\n"
    assert agrees(evaluate(text)["B"]["npv"].precise, 10 / real("1.21"))
    assert agrees(evaluate(text + "as_of: 2027")["A"]["npv"].precise, "12.1")


def test_an_investments_period_beats_the_scenarios_count(evaluate):
    result = evaluate("periods_per_year: 252\ninvestments: {A: {period: half-year, flows: [-100, 110]}}")
    assert result["A"]["irr"].precise == "0.21"


@pytest.mark.parametrize(
    ("investment", "cure"),
    [
        ("{valuations: [100, 110], flows: {2: -5}}", "add a valuation"),
        ("{flows: [-1000], valuations: [1051, 1100]}", "value_before: 51"),
        ("{flows: {1: 200}, valuations: [{at: 0, value: 90}, {at: 1, value_before: 100}]}", "less than nothing"),
        ("{valuations: [{at: 1, value: 1}, {at: 1, value: 2}]}", "two valuations"),
        ("{flows: [-1], valuations: {2024-01-01: 2}}", "dates throughout"),
        ("{initial: 1, years: 1}", "final: 0"),
        ("{initial: 1, final: 2, flows: [1]}", "needs a span"),
        ("{initial: 1, final: 2, years: 1, months: 3}", "one way"),
        ("{initial: 1, final: 2, years: 1, flows: {3: 1}}", "outside the span"),
        ("{initial: 1, final: 2, start: 2024-01-01, end: 2023-01-01}", "after the start"),
        ("{returns: [1%], flows: [1]}", "beside returns"),
        ("{returns: [-101%]}", "more than everything"),
        ("{returns: {2024-01: 1%, 2024-02: 1%, 2024-04: 1%}}", "2024-04 follows 2024-02"),
        ("{flows: [{from: 3, to: 1, invest: 1}]}", "swap"),
        ("{description: nothing}", "nothing to measure"),
    ],
)
def test_a_history_that_contradicts_itself_is_refused_at_its_line(refusal, investment, cure):
    errors = refusal(f"investments:\n  Sound: {{flows: [-1, 2]}}\n  A: {investment}")
    assert errors.startswith("s.yaml:3:")
    assert cure in errors
