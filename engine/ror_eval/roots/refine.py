"""Newton's method inside a bracket, run until an error bound proves the digits."""

from fractions import Fraction
from math import isqrt

from ror_eval.roots.exponentials import Bracket, Exponentials, Terms, sign

_MOST_TERMS = 10


def refine(f: Exponentials, bracket: Bracket, bits: int) -> Fraction:
    """Find the root in `bracket`, with a relative error under 2 ** −`bits`."""
    extra = 32
    while True:
        y, proved = _newton(f, bracket, bits, bits + extra)
        if proved:
            return y
        bracket, extra = bracket._replace(guess=y), 4 * extra


def _newton(f: Exponentials, bracket: Bracket, bits: int, working: int) -> tuple[Fraction, bool]:
    """Return the root and True, or the best guess and False where cancellation calls for more `working` bits."""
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
            # Kantorovich: where the slope barely changes over the step, a root lies within twice its length.
            step, least_slope = (value << shift) // slope, abs(slope) - slope_noise
            radius = (abs(value) + noise << shift) // least_slope + 1
            drift = (terms.ceiling * terms.reach ** (bracket.order + 2) * radius >> shift) + 1
            if 4 * drift < least_slope and floor < y - 2 * radius and y + 2 * radius < roof:
                # There the slope is over half of the least, so a point where f is this small is near enough.
                tolerance = (y - 2 * radius >> bits + 1) * least_slope >> shift + 1
                to_root = _taylor_step(terms, bracket.order, 2 * radius, shift, tolerance)
                if to_root is not None:
                    return Fraction(y + to_root, 1 << shift), True
        if abs(value) <= noise or not step:
            break
        low, high = (y, high) if sign(value) == bracket.sign_at_low else (low, y)
        if not low < y + step < high or 2 * abs(step) > step_before:
            step = middle() - y
        y, last_step, step_before = y + step, abs(step), last_step
    return Fraction(y, 1 << shift), False


def _taylor_step(terms: Terms, order: int, radius: int, shift: int, tolerance: int) -> int | None:
    """Find a step within `radius` after which moment `order` is surely under `tolerance`, if a short series finds one.

    More moments at one point cost far less than the terms at another.
    """
    gain = shift - (terms.reach * radius).bit_length()  # In bits, from one term of the series to the next.
    room = tolerance - 2 * terms.error(order) - 2 * _MOST_TERMS
    if gain < 1 or room < 2:
        return None
    ceiling = terms.ceiling * terms.reach**order
    count = max(2, -(-(2 * ceiling // room).bit_length() // gain))
    if count > _MOST_TERMS:
        return None
    moments, step = terms.moments(order, count), 0
    for length in range(1, count + 1):  # Each round gains as much as one more term does.
        step += (_series(moments[:length], step, shift) << shift) // moments[1]
    remainder = (ceiling >> gain * count) + 1
    return step if abs(step) <= radius and abs(_series(moments, step, shift)) + remainder <= room else None


def _series(moments: list[int], step: int, shift: int) -> int:
    """Work out Σ moment j × (−step) ** j ÷ j!, off by under two for each term."""
    value = 0
    for power in range(len(moments), 0, -1):
        value = moments[power - 1] - (value * step >> shift) // power
    return value
