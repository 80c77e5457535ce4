import pytest

from support import A_AND_B


def investments(*rows, top=""):
    return top + "\ninvestments:\n" + "".join(f"  {name}: {row}\n" for name, row in zip("ABCD", rows))


def test_equal_values_share_a_rank_and_keep_file_order(evaluate):
    result = evaluate(investments(*(f"{{flows: {each}}}" for each in ([-1, 2], [-3, 0, 27], [-1, 3], [-1, -1]))))
    assert result.ranking.order == ("B", "C", "A")
    assert [each["irr"].rank for each in result.investments] == [3, 1, 1, None]


def test_ranks_compare_the_digits_asked_for(evaluate):
    text = investments("{flows: [-1, 1.10001]}", "{flows: [-1, 1.10002]}")
    assert (evaluate(text).winners, evaluate(text, digits=3).winners) == (("B",), ("A", "B"))


@pytest.mark.parametrize(
    ("other", "by"),
    [
        ("{initial: 1, final: 2, years: 1}", "npv"),
        ("{valuations: [1, 2]}", "irr"),
        ("{returns: [5%]}", "irr"),
        ("{stats: {return: 5%}}", "annualized"),
        ("{initial: 1, final: 2}", "hpr"),
    ],
)
def test_the_default_metric_applies_to_all(evaluate, other, by):
    assert evaluate(investments("{flows: [-1, 2]}", other, top="discount_rate: 5%")).ranking.by == by


def test_borrowings(evaluate):
    dear, cheap = "{flows: [100, -120]}", "{flows: [100, -110]}"
    assert evaluate(investments(dear, cheap)).ranking.order == ("B", "A")
    assert evaluate(investments(dear, "{flows: [-100, 105]}"), rank_by="mwrr").ranking.order == ("B",)


def test_metrics_that_are_named_always_run(evaluate):
    result = evaluate(A_AND_B + "metrics: [hpr]\nrank_by: payback\nchecks: [{metric: moic, min: 1}]")
    assert list(result["A"].metrics) == ["hpr", "payback", "moic"]
    assert result.winners == ("A",)


@pytest.mark.parametrize(
    ("check", "holds"),
    [
        ("metric: irr, min: 15.28%", True),
        ("metric: irr, min: 15.29%", False),
        ("metric: irr, min: 15.29%, investment: A", True),
        ("metric: hpr, min: 40%, max: 0.5", True),
        ("metric: irr, investment: A, equals: 15%", True),
        ("metric: irr, investment: A, equals: 15.0%", False),
        ("metric: irr, investment: A, equals: 0.1532", True),
        ("metric: npv, investment: A, equals: 1156", True),
        ("metric: npv, investment: A, equals: 1150, within: 5", False),
        ("metric: npv, investment: A, equals: 1150, within: 6", True),
        ("metric: sharpe, max: 100", False),
        ("winner: B", True),
        ("winner: B, by: irr", False),
        ("winner: A, by: income_yield", False),
        ("winner: A, what_if: Dear", True),
        ("winner: B, what_if: all", False),
        ("metric: npv, min: -200, what_if: all", True),
    ],
)
def test_checks(run, check, holds):
    done = run(A_AND_B + f"what_if: {{Dear: {{discount_rate: 16%}}}}\nchecks:\n  - {{{check}}}")
    (found,) = done.scenario["checks"]
    assert (found["passed"], found["line"], done.status) == (holds, 7, 0 if holds else 1)


def test_exactly_ten_percent_meets_both_bounds(evaluate):
    checks = "checks: [{metric: irr, min: 10%, max: 10%}, {metric: npv, min: 0, max: 0}]\ndiscount_rate: 10%"
    assert evaluate(investments("{flows: [-1000, 100, 100, 1100]}", top=checks)).status == "ok"


def test_a_failed_check_shows_enough_digits_to_see_why(evaluate):
    (check,) = evaluate(investments("{flows: [-1, 1.09999]}", top="checks: [{metric: irr, min: 10%}]")).checks
    assert check.message == "IRR must be at least 10%, but A has 9.999%"


@pytest.mark.parametrize(
    ("change", "gain", "twrr"),
    [
        ("inflows: -50%", "25", "0.25"),
        ("outflows: 25%", "5", "0.04"),
        ("final: -25%", "0", "0"),
        ("inflation: 1%", "30", "0.3"),
    ],
)
def test_what_ifs_change_only_what_they_name(evaluate, change, gain, twrr):
    holding = "{initial: 100, final: 120, income: 10, years: 1}"
    text = investments(holding, holding, top=f"metrics: all\nwhat_if: {{W: {{{change}, only: [A]}}}}")
    (case,) = evaluate(text).what_if
    assert (case["A"]["gain"].precise, case["A"]["twrr"].precise, case["B"]["gain"].precise) == (gain, twrr, "30")


def test_a_what_if_replaces_an_investments_own_assumption(evaluate):
    text = investments("{discount_rate: 4%, flows: [-100, 150]}", top="what_if: {W: {discount_rate: 25%}}")
    assert evaluate(text).what_if[0]["A"]["npv"].precise == "20"
