import operator
import random
from fractions import Fraction

from ror_eval.arithmetic.exact import Exact


def test_each_operator_gives_what_a_fraction_does():
    rng = random.Random(29)
    for _ in range(500):
        a, b = (Fraction(rng.randint(-40, 40), rng.choice([1, 1, 2, 6, 10**30])) for _ in "ab")
        for name in ("add", "sub", "mul", "eq", "ne", "lt", "ge"):
            expected, found = getattr(operator, name)(a, b), getattr(operator, name)(Exact(a), Exact(b))
            assert (str(found), hash(found)) == (str(expected), hash(expected))
        assert Exact(a) == a and a == Exact(a) and str(-Exact(a)) == str(-a)


def test_a_float_is_its_shortest_decimal_to_every_operator():
    rng = random.Random(34)
    for _ in range(500):
        a, b = (Fraction(rng.choice([-1, 1]) * rng.randint(1, 12), 10) for _ in "ab")
        for name in ("eq", "ne", "le", "ge", "mod", "floordiv"):
            operate = getattr(operator, name)
            assert str(operate(Exact(a), float(b))) == str(operate(float(a), Exact(b))) == str(operate(a, b))
        assert divmod(Exact(a), float(b)) == divmod(float(a), Exact(b)) == divmod(a, b)
        assert type(Exact(a) % Exact(b)) is Exact
    assert Exact(1) != float("nan") and Exact(1) != float("inf")
