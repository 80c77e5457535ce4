import math
import random

import pytest
from scipy import stats

from support import A_AND_B, root_near

KINKED = """
discount_rate: 8%
inputs: {{price: {price}, volume: {volume}}}
lines: {{sold: "min(cap, volume * 1.05 ^ t)", margin: "sold * (price - 11) - if(price > 19, 900, 0)"}}
investments:
  Big:
    inputs: {{cap: 1500, cost: {big}}}
    flows: &rows [{{at: 0, invest: cost}}, {{from: 1, to: 5, amount: margin}}]
  Small: {{inputs: {{cap: 700, cost: {small}}}, flows: *rows}}
"""


def one(evaluate, flows, x="10", head="discount_rate: 0%"):
    result = evaluate(f"{head}\nsensitivity: x\ninputs: {{x: {x}}}\ninvestments: {{P: {{flows: {flows}}}}}")
    assert result.status == "ok", result
    return result.sensitivity[0]


def test_each_turn_has_a_what_if_on_either_side(evaluate):
    rng, turns = random.Random(15), 0
    for _ in range(8):
        text = KINKED.format(
            price=rng.randint(15, 25), volume=rng.randint(600, 1400), big=rng.randint(20, 40) * 1000, small=15_000
        )
        base = evaluate(text + "sensitivity: all")
        for moved in base.sensitivity:

            def around(value, moved=moved, text=text):
                only = f", only: {moved.investment}" if moved.investment else ""
                step = 2e-9 * value * (1 if value > moved.value else -1)
                sides = [f"{{inputs: {{{moved.input}: {value + sign * step!r}}}{only}}}" for sign in (-1, 1)]
                return evaluate(text + f"what_if: {{near: {sides[0]}, far: {sides[1]}}}").what_if

            if moved.switch:
                near, far = around(moved.switch.value)
                assert (near.winners, far.winners) == (base.winners, (moved.switch.winner,))
                turns += 1
            for swing in moved.results:
                if swing.break_even:
                    at_base, near, far = (c[swing.investment]["npv"].value for c in (base, *around(swing.break_even)))
                    assert at_base * near > 0 > at_base * far
                    turns += 1
    assert turns > 60


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ("[-50, x ^ 2]", 50**0.5),
        ('[-1, "if(x < 12.5, 3, 0)"]', None),  # It only jumps.
        ('[-1, "if(x < 12.5, x / 4, 0)"]', 4),  # The jump is nearer.
        ('[-1, "if(x < 12.5, 3, x / 20)"]', 20),  # Beyond the jump.
        ('[-1, "if(x < 12.5, 3, 1)"]', 12.5),  # It jumps to 0.
        ('[-1, "if(x <= 12.5, 3, 1)"]', 12.50000001),
        ('[0, "if(x < 12.5, x - 12.5, 9)"]', None),  # It nears 0, and never gets there.
        ('[0, "if(x < 37 / 3, -sqrt(37 / 3 - x), 1e4 * (x - 37 / 3))"]', 37 / 3),  # Steep on both sides.
        ('[-1234.565, "round(100 * x, 2)"]', 12.34565),  # It misses by half a cent.
        ('[-120000500, "1e7 * x + if(x > 12, 1000, 0)"]', None),  # A small jump on a steep slope is still a jump.
        ("[-0.0001, (x - 11.13) ^ 2]", 11.12),  # It dips below 0 between two steps.
        ("[9, 0 - (x - 11) ^ 2]", 8),  # And 14, which is further.
        ("[9, 0 - (x - 9) ^ 2]", 12),
        ("[-1, 1 / (x - 9.05)]", 10.05),
        ("[1, 5 / (x - 9.05)]", 4.05),  # Past a pole.
        ("[100, -3 / x]", 0.03),  # Beside a division by zero.
        ("[0, x]", 0),
        ("[-1, 1 + x]", 0),
        ("[-1, x ^ 3 / 1000000]", 100),
        ("[-10, x]", 10),
        ("[101, -x]", None),
        ("[1, x]", None),
    ],
)
def test_the_nearest_break_even(evaluate, flows, expected):
    found = one(evaluate, flows).results[0].break_even
    assert found is None if expected is None else found == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_jump_past_0_is_told_as_one(evaluate):
    text = "discount_rate: 0%%\nsensitivity: x\ninputs: {x: 10}\ninvestments: {P: {flows: [-1, 'if(x < 12.5, %s, 0)']}}"
    for before, break_even in (("3", None), ("x / 4", 4)):
        result = evaluate(text % before)
        assert result.sensitivity[0].results[0][3:] == (break_even, 12.5)
        assert "Its NPV jumps past 0 at x = 12.5" in " ".join(str(result).split())
        assert "the NPV of P jumps past 0 where x is 12.5" in str(result)


def test_the_discount_rate_breaks_even_at_the_irr(evaluate):
    (moved,) = evaluate(A_AND_B + "sensitivity: discount_rate").sensitivity
    assert (moved.low, moved.high, moved.switch.winner) == (0.09, 0.11, "A")
    irr = root_near(0.1, *enumerate([-10000, 3000, 4000, 5000, 2000]))
    crossover = root_near(0.1, *enumerate([0, 1000, 1000, 1000, -4000]))
    assert [moved.results[0].break_even, moved.switch.value] == pytest.approx([float(irr), float(crossover)], rel=1e-9)


def test_moves(evaluate):
    assert one(evaluate, "[-1, -x]", "-10")[2:5] == (-10, -11, -9)
    moved = one(evaluate, "[1, x * 100]", "{value: 0%, low: -2%, high: 3%}")
    assert (*moved.results[0][1:4], moved.unit) == (-1, 4, -0.01, "rate")


SIGMA = math.sqrt(math.log(1 + 0.5**2))


@pytest.mark.parametrize(
    ("x", "ends"),
    [
        ("{value: 1, sd: 5}", stats.norm(1, 5).ppf([0.1, 0.9])),
        (
            "{value: 10, sd: 5, distribution: lognormal}",
            stats.lognorm(SIGMA, scale=10 * math.exp(-(SIGMA**2) / 2)).ppf([0.1, 0.9]),
        ),
        ("{value: 1, outcomes: {9: 55%, -1: 25%, 2: 20%}}", (-1, 9)),
        ("{value: 10, low: x * 70%, high: x + 1}", (7, 11)),
    ],
)
def test_the_tornado_follows_the_spread(evaluate, x, ends):
    moved = one(evaluate, "[0, x]", x)
    assert ([moved.low, moved.high], moved.notes) == (pytest.approx(ends), ())


def test_the_search_covers_four_deviations_below_zero_too(evaluate):
    moved = one(evaluate, "[18.5, x]", "{value: 1, sd: 5}")
    assert (moved.searched, moved.results[0].break_even) == ((-19, 21), -18.5)


def test_a_life_with_a_deviation_moves_by_whole_steps(evaluate):
    moved = one(evaluate, "[{from: 1, to: x, income: 1}]", "{value: 10, sd: 1.5}")
    assert moved.results[0][1:3] == (moved.low, moved.high) == (8, 12)


@pytest.mark.parametrize("x", ["10", "{value: 10, low: 2}"])
def test_a_default_range_is_marked(evaluate, x):
    assert one(evaluate, "[0, x]", x).notes == ("its range is only the default, 10% each way",)


def test_inputs_of_investments_are_moved_apart_and_ordered_by_effect(evaluate):
    result = evaluate("""
discount_rate: 0%
sensitivity: all
inputs: {x: 10, double: 2 * size, idle: 1}
investments:
  A: {inputs: {size: 1}, flows: [-1, x + double]}
  B: {inputs: {size: 100, x: 30}, flows: [-1, x + double]}
""")
    found = [(each.input, each.investment) for each in result.sensitivity]
    assert set(found[:2]) == {("double", "B"), ("size", "B")}
    assert found[2:4] == [("x", "B"), ("x", None)] and found[-1] == ("idle", None)
    assert [each[1:3] for each in result.sensitivity[3].results] == [(10, 12), (229, 229)]


def test_an_input_that_sets_a_time(evaluate, refusal):
    flows = "[{from: 1, to: end, income: 1}]"
    head = f"discount_rate: 0%\ninvestments: {{P: {{inputs: {{end: x + 1}}, flows: {flows}}}}}\n"
    (moved,) = evaluate(head + "sensitivity: all\ninputs: {x: {value: 5, low: -3, high: 7}}").sensitivity
    assert (moved.results[0][1:4], moved.searched) == ((None, 8, None), None)
    assert "a time cannot be before 0" in moved.notes[0]
    assert "s.yaml:3:15: sensitivity: x sets a time" in refusal(head + "sensitivity: [x]\ninputs: {x: 5}")


@pytest.mark.parametrize(
    ("head", "says"),
    [
        ("sensitivity: [prise]\ninputs: {price: 1}", "did you mean price?"),
        ("sensitivity: [y]\nlines: {y: t}", "y is a line"),
        ("sensitivity: [discount_rate]", "only a constant discount_rate"),
        ("inputs: {x: {value: 40, low: -10%, high: 10%}}", "must be from low to high"),
        ("inputs: {x: {value: 4, low: 5, high: 3}}", "swap them"),
    ],
)
def test_refusals(refusal, head, says):
    error = refusal(head + "\ninvestments: {P: {flows: [-1, 2]}}")
    assert says in error and error.startswith("s.yaml:1:")
