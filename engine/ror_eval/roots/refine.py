"""Newton's method inside a bracket, run until an error bound proves the digits."""

from fractions import Fraction
from math import isqrt

from ror_eval.roots.exponentials import Bracket, Exponentials, sign


def refine(f: Exponentials, bracket: Bracket, bits: int) -> Fraction:
    """The root in `bracket`, with a relative error under 2 ** −`bits`."""
    extra = 32
    while True:
        y, proved = _newton(f, bracket, bits, bits + extra)
        if proved:
            return y
        bracket, extra = bracket._replace(guess=y), 4 * extra


def _newton(f: Exponentials, bracket: Bracket, bits: int, working: int) -> tuple[Fraction, bool]:
    """The root and True, or the best guess and False where cancellation calls for more `working` bits."""
    shift = working + max(bracket.low.denominator.bit_length(), bracket.high.denominator.bit_length())

    def fixed(point: Fraction) -> int:
        return (point.numerator << shift) // point.denominator

    def middle() -> int:
        return isqrt(low * high) if high > 4 * low else (low + high) >> 1

    floor, roof = low, high = fixed(bracket.low), fixed(bracket.high)
    y = fixed(bracket.guess) if bracket.guess else low
    if not low < y < high:
        y = middle()
    last_step = step_before = high - low
    while high - low > 2:
        terms = f.terms(y, shift, working)
        value, slope = terms.moments(bracket.order, 2)
        noise, slope_noise = terms.error(bracket.order), terms.error(bracket.order + 1)
        step = high - low
        if abs(slope) > 2 * slope_noise:
            # Kantorovich: where the slope barely changes over the step, a root lies within twice its length,
            # and what is left after it is of the order of its square.
            step, least_slope = (value << shift) // slope, abs(slope) - slope_noise
            radius = (abs(value) + noise << shift) // least_slope + 1
            drift = (terms.ceiling * terms.reach ** (bracket.order + 2) * radius >> shift) + 1
            error = ((2 * drift + slope_noise) * radius + (noise << shift)) // least_slope + 2
            if 4 * drift < least_slope and error < y >> bits + 1 and floor < y - 2 * radius and y + 2 * radius < roof:
                return Fraction(y + step, 1 << shift), True
        if abs(value) <= noise or not step:
            break
        low, high = (y, high) if sign(value) == bracket.sign_at_low else (low, y)
        if not low < y + step < high or 2 * abs(step) > step_before:
            step = middle() - y
        y, last_step, step_before = y + step, abs(step), last_step
    return Fraction(y, 1 << shift), False
