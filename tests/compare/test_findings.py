import pytest

from support import A_AND_B, root_near

PAIR = "investments: {{A: {{flows: {}}}, B: {{flows: {}}}}}"


def test_the_crossover_is_the_root_of_the_difference(evaluate):
    (finding,) = evaluate(A_AND_B).findings
    crossover = root_near("0.15", (1, -1), (2, -1), (3, -1), (4, 4))
    assert finding.figures == {"crossover": (float(crossover),)}
    assert finding.message == "IRR prefers A. Their NPVs cross at 15.09%: below that rate B is worth more."


def test_every_crossover_is_listed(evaluate):
    result = evaluate("discount_rate: 15%\n" + PAIR.format([-200, 430, -82], [-100, 200, 50]))
    assert result.findings[0].figures == {"crossover": (0.1, 0.2)}


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        (PAIR.format([-100, 0, 0, 0, 200], [-125, 0, 0, 0, 0, 200]), []),
        (PAIR.format([-100, 0, 0, 200], [-100, 0, 0, 0, 200]), ["unequal_lives"]),
        (PAIR.format([-100, 200], [-126, 200]), ["unequal_scale"]),
        (PAIR.format([-100, 200], [-126, 200]).replace("flows", "valuations").replace("-", ""), []),
        (PAIR.format("{2020-01: -1, 2024-01: 2}", "{2020-02: -1, 2024-02: 3}"), []),
        (PAIR.format("{2020-01: -1, 2024-01: 2}", "{2020-03: -1, 2024-03: 3}"), ["unequal_periods"]),
        ("discount_rate: 10%\ninflation: 10%\n" + PAIR.format([-100, 110], [-100, 111]), []),
        ("discount_rate: 10%\n" + PAIR.format([-100, 109], [-100, 111]), ["below_hurdle"]),
        ("inflation: 10%\n" + PAIR.format([-100, 109], [-100, 111]), ["below_inflation"]),
        ("investments: {A: {flows: {1: -1000}, valuations: [500, 2000, 1500]}}", ["timing"]),
        ("what_if: {W: {inflows: 9%, only: [A]}}\n" + PAIR.format([-100, 109], [-100, 111]), ["winner_changes"]),
        ("what_if: {W: {inflows: 9%}}\n" + PAIR.format([-100, 109], [-100, 111]), []),
    ],
)
def test_each_finding_is_made_only_past_its_threshold(evaluate, text, kinds):
    result = evaluate(text)
    assert (result.status, [finding.kind for finding in result.findings]) == ("ok", kinds)
