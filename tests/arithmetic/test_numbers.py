import math
import operator
import pickle
import random
from fractions import Fraction

import mpmath
import pytest

import ror_eval
from ror_eval import compound, figure, total
from ror_eval.arithmetic.exact import Exact
from ror_eval.arithmetic.precision import working_precision
from ror_eval.arithmetic.rounding import significant
from support import agrees, precise

OPERATIONS = [getattr(operator, name) for name in ("add", "sub", "mul", "truediv", "lt", "le", "gt", "ge", "eq")]


def test_exact_numbers_calculate_as_fractions_do():
    rng = random.Random(0)
    for _ in range(300):
        a, b, c, d = (rng.choice((-1, 1)) * rng.randint(1, 40) for _ in range(4))
        for operation in OPERATIONS:
            for other, plain in ((Exact(c, d), Fraction(c, d)), (Fraction(c, d), Fraction(c, d)), (c, c)):
                assert operation(Exact(a, b), other) == operation(Fraction(a, b), plain)
                assert operation(other, Exact(a, b)) == operation(plain, Fraction(a, b))
        assert hash(Exact(a, b)) == hash(Fraction(a, b))
        assert pickle.loads(pickle.dumps(Exact(a, b))) == Fraction(a, b)


def test_no_operation_decays_to_a_float():
    with working_precision(30):
        assert Exact(3) * 0.1 == Fraction(3, 10)
        assert agrees(Exact(2) ** 0.5, precise.sqrt(2), 60)
        assert agrees(1.1 ** Exact(1, 3), precise.cbrt(precise.mpf("1.1")), 60)
        assert agrees(Exact(1, 3) + mpmath.mpf(1), Fraction(4, 3), 60)


def test_a_sum_that_cancels_is_zero_and_a_tiny_rate_keeps_its_digits():
    with working_precision(30):
        assert total([mpmath.sqrt(2) ** 2, -2]) == 0
        assert agrees(compound(Exact(1, 10**70), 3), "3e-70")


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [("0.125", 2, "0.13"), ("-0.125", 2, "-0.13"), ("0.9996", 3, "1.00"), ("1/3", 4, "0.3333"), ("1e40", 5, "1e+40")],
)
def test_rounding_is_half_away_from_zero(value, digits, text):
    assert str(significant(Exact(value), digits)) == text


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [("1400.865", "money", "1,400.87"), ("0.15325", "rate", "15.33%"), ("-0.00001", "rate", "-0.001%")],
)
def test_figures_never_show_a_value_as_zero(value, unit, text):
    assert figure(Exact(value), unit) == text


def test_a_long_product_of_fractions_is_the_product():
    draw = random.Random(3)
    factors = [Fraction(draw.randint(1, 10**6), draw.randint(1, 10**6)) for _ in range(150)]
    with mpmath.workdps(80):
        assert ror_eval.product(map(ror_eval.number, factors)) == math.prod(factors)


def test_numbers_read_in_bulk_are_those_read_one_by_one(flows_of):
    texts = ["-0.50", "007", "12.345", "-1", "0." + "0" * 30 + "1", "1" * 40]
    found = flows_of(f"investments: {{A: {{flows: [{', '.join(texts)}]}}}}")
    assert list(found.values()) == list(map(Fraction, texts))
