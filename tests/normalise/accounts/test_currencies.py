import pytest

RATES = """
currency: USD
metrics: [gain, twrr_total, currency_effect]
exchange_rates:
  EUR/USD: {levels: {2021: 1.25, 2022: 1, 2023: 1.1}}
  USD/JPY: 125
  GBP/EUR: 1.2
"""


@pytest.mark.parametrize(
    ("investment", "gain"),
    [
        ("currency: EUR, flows: {2021: -1000, 2022: 1100}", -150),
        ("flows: {2021: -€1000, 2022: 1100}", -150),
        ("flows: {2021: -€1000, 2022: $1100, 2023: 5}", -145),
        ("currency: eur, flows: [{at: 2021, invest: 1000}, {at: 2023, withdraw: £1000, fee: 125 JPY}]", 69),
        ("currency: JPY, initial: 1000, final: 1250", 2),
        ("flows: {file: plain.csv}", 80),
        ("flows: {file: ledger.csv}", 220),
    ],
)
def test_each_amount_is_converted_at_its_own_date(write, evaluate, investment, gain):
    write("plain.csv", "Date,Amount,Currency\n2021-12-31,-100,EUR\n2021-12-31,-125,JPY\n2022-12-31,206,USD\n")
    write(
        "ledger.csv",
        "Date,Type,Amount,Currency\n2021-12-31,Buy,-100,EUR\n2021-12-31,Buy,-1000,USD\n"
        "2023-12-31,Sell,1180,USD\n2023-12-31,Sell,150,EUR\n",
    )
    assert evaluate(f"{RATES}investments: {{P: {{{investment}}}}}")["P"]["gain"].value == gain


def test_returns_are_converted_and_the_effect_follows_a_window(evaluate):
    text = RATES + "investments: {P: {currency: EUR, returns: {2022: 10%, 2023: 20%}}}\n"
    assert evaluate(text)["P"]["twrr_total"].value == pytest.approx(1.1 * 1.2 * 1.1 / 1.25 - 1)
    assert evaluate(text + "window: {from: 2022}")["P"]["currency_effect"].value == pytest.approx(1.2 * 1.1 - 1.2)


def test_a_rate_that_falls_short_gives_no_number(evaluate):
    cell = evaluate(RATES + "investments: {P: {currency: EUR, flows: {2021: -1, 2026: 2}}}")["P"]["gain"]
    assert cell.status == "undefined" and "the rate EUR/USD ends at 2023" in cell.reason


@pytest.mark.parametrize("head", ["currency: USD", ""])
def test_money_with_no_rate_is_not_ranked(evaluate, head):
    result = evaluate(f"""{head}
discount_rate: 0%
investments: {{Home: {{flows: [-$100, 120]}}, Japan: {{flows: [-¥1000, 1300]}}, Both: {{sum: [Home, Japan]}}}}
""")
    assert (result.ranking.order, result["Japan"]["irr"].rank, result["Both"]["npv"].status) == (
        ("Home",),
        1,
        "undefined",
    )
    assert "other_currency" in [each.kind for each in result.findings] and "No winner by NPV" in repr(result)


def test_those_in_one_other_currency_are_still_ranked(evaluate):
    text = "currency: USD\ndiscount_rate: 0%\ninvestments: {A: {flows: [-€100, 120]}, B: {flows: [-€100, 130]}}"
    assert evaluate(text).ranking.order == ("B", "A")


def test_a_rate_can_be_an_uncertain_input(evaluate):
    result = evaluate("""
currency: USD
discount_rate: 0%
inputs: {fx: {value: 1.2, low: 1, high: 1.4, distribution: uniform}}
exchange_rates: {EUR/USD: fx}
sensitivity: fx
simulation: {draws: 40}
investments: {A: {currency: EUR, flows: [-100, 200]}, B: {flows: [-100, 210]}, Both: {sum: [A, B]}}
""")
    assert result.sensitivity[0].switch == (1.1, "B")
    assert [each.chance_first for each in result.simulation.investments] == [0.75, 0.25, 0]
    assert result.simulation.investments[2].mean == pytest.approx(230, abs=0.2)


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("exchange_rates: {EUR/USD: 1.1}", "set currency"),
        ("currency: USD\nexchange_rates: {EUR: 1.1}", "is no pair"),
        ("currency: USD\nexchange_rates: {EUR/USD: 1.1, USD/EUR: 0.9}", "has a rate already"),
        ("currency: USD\nexchange_rates: {EUR/USD: 0}", "must be above 0"),
        ("currency: USD\nexchange_rates: {EUR/USD: {file: a.csv}}", "under levels"),
        ("currency: USD\nexchange_rates: {GBP/USD: 1.1}", "set currency and exchange_rates"),
    ],
)
def test_refusals(refusal, text, says):
    assert says in refusal(text + "\ninvestments: {P: {flows: [-€1, $2]}}")


def test_a_row_with_no_currency_among_several_is_refused(write, refusal):
    write("f.csv", "Date,Amount,Currency\n2021-12-31,-100,EUR\n2022-06-30,-5,\n2022-12-31,206,USD\n")
    assert refusal(RATES + "investments: {P: {flows: {file: f.csv}}}").startswith("f.csv:3:2: this names no currency")


def test_apr(evaluate):
    flows = "[{at: 0, amount: 10000}, {from: 1, to: 36, amount: 'pmt(7% / 12, 36, 10000)'}]"
    assert evaluate(f"period: month\nmetrics: apr\ninvestments: {{P: {{flows: {flows}}}}}")["P"]["apr"].value == 0.07


DOLLAR_RISES = "currency: EUR\nexchange_rates: {USD/EUR: {levels: {2022-12-31: 1, 2023-12-31: 1.1}}}\n"


@pytest.mark.parametrize(
    ("benchmarks", "growth"),
    [
        ("B: {levels: {file: b.csv}}", 1.32),
        ("B: {levels: {2000: 1, 2022: 100, 2023: 120}, currency: USD}", 1.32),
        ("B: {returns: {2023: 20%}, currency: USD}", 1.32),
        ("B: {levels: {2022: 100, 2023: 120}, currency: EUR}", 1.2),
        ("B: {blend: {US: 50%, Cash: 50%}}, US: {levels: {file: b.csv}}, Cash: 0%", 1.16),
    ],
)
def test_a_benchmark_is_converted_like_an_investment(write, evaluate, benchmarks, growth):
    write("b.csv", "Date,Close\n2022-12-31,$100.00\n2023-12-31,$120.00")
    text = f"{DOLLAR_RISES}benchmarks: {{{benchmarks}}}\ninvestments: {{P: {{valuations: {{2022: 1, 2023: 1}}}}}}"
    assert evaluate(text, metrics=["benchmark_return"])["P"]["benchmark_return"].value == pytest.approx(growth - 1)


def test_a_benchmark_with_no_rate_stands_with_a_note(evaluate):
    text = "currency: EUR\nbenchmarks: {B: {levels: {2022: 100, 2023: 120}, currency: USD}}\n"
    found = evaluate(text + "investments: {P: {valuations: {2022: 1, 2023: 1}}}", metrics=["benchmark_return"])["P"]
    assert found["benchmark_return"].value == 0.2
    assert found.notes == ("B is in USD and not in EUR; add exchange_rates that cover it to convert it",)
