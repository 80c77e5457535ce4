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
