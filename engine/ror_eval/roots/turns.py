"""The nearest value of an input at which something turns. Only signs are relied on, so kinks and steps do no harm."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from ror_eval.arithmetic.exact import ZERO, Exact, Number, exact, real
from ror_eval.arithmetic.rounding import rounded, significant

Margin: TypeAlias = Callable[[Exact], Number | None]
"""From an input's value to a figure that is negative beyond the turn, or None where there is no figure."""
Estimates: TypeAlias = Mapping[Exact, Number | None]
"""Rough figures at some of the `steps`, whose signs are sure. They spare the search from working those steps out."""
Reach: TypeAlias = tuple[Exact, Exact]

DIGITS = 10
FEWEST_TRIES, MOST_TRIES = 5, 100
"""About how many values one search works out: with estimates, and with none."""
_CLOSE = Exact(1, 10 ** (DIGITS + 2))
_LEAST_STEP, _GROWTH = Exact(1, 50), Exact(1, 8)
"""A step is a share of the value, or of the distance already covered if that is longer."""
_HALVINGS_TOWARDS_GAP = 12
_POINTS_INTERPOLATED = 10
_HOPEFUL_ROUNDS = 4
"""After so many rounds of interpolation, the figure is taken not to be smooth, and most rounds halve the turn."""


class Turn(NamedTuple):
    before: Exact
    beyond: Exact
    is_pole: bool = False

    @property
    def value(self) -> Exact:
        return exact(rounded(self.before, DIGITS)) if self.before * self.beyond > 0 else ZERO


def steps(value: Exact, reach: Reach) -> list[Exact]:
    """The values that a search tries before it finds a turn, the nearest first."""
    found = (step for end in reach for step in _outwards(value, end, _scale(value, reach)))
    return sorted(found, key=lambda at: abs(at - value))


def nearest_turn(margin: Margin, value: Exact, reach: Reach, estimates: Estimates, *, is_zero: bool) -> Turn | None:
    """With `is_zero`, the figure must pass or jump through 0: a pole, or a stretch with no figure, does not count."""
    sides = (_Side(margin, estimates, _scale(value, reach), is_zero).turns(value, end) for end in reach)
    turns = heapq.merge(*sides, key=lambda turn: abs(turn.before - value))
    found = next((turn for turn in turns if turn.before != turn.beyond and not turn.is_pole), None)
    if found and any(_sign(margin(at)) != _sign(estimates[at]) for at in found[:2] if at in estimates):
        return nearest_turn(margin, value, reach, {}, is_zero=is_zero)
    return found


def nearest_zero(figure: Margin, value: Exact, reach: Reach, estimates: Estimates) -> Exact | None:
    """The figure may have either sign at the `value`. With none there, the search starts nearby, where it has one."""
    start = next((at for at in (value, *steps(value, reach)) if figure(at) is not None), None)
    sign = None if start is None else _sign(figure(start))
    if start is None or not sign:
        return start
    signed = {at: each and sign * each for at, each in estimates.items()}
    turn = nearest_turn(lambda at: (found := figure(at)) and sign * found, start, reach, signed, is_zero=True)
    return turn.value if turn else None


def zeros(margin: Margin, value: Exact, reach: Reach, scale: Exact) -> list[Exact]:
    """Every value at which the figure passes through 0, up to the nearest pole on each side."""
    found = set()
    for end in reach:
        turns = _Side(margin, {}, scale, is_zero=True).turns(value, end)
        before_pole = itertools.takewhile(lambda turn: not turn.is_pole, turns)
        found |= {turn.value for turn in before_pole if turn.before != turn.beyond}
    return sorted(found)


def _sign(figure: Number | None) -> int | None:
    return None if figure is None else (figure > 0) - (figure < 0)


def _scale(value: Exact, reach: Reach) -> Exact:
    return abs(value) or reach[1] - reach[0]


def _outwards(value: Exact, end: Exact, scale: Exact) -> Iterator[Exact]:
    distance, whole = ZERO, abs(end - value)
    while distance < whole:
        distance = min(whole, exact(rounded(distance + max(_LEAST_STEP * scale, _GROWTH * distance), 3)))
        yield value + distance if end > value else value - distance


class _Side:
    """The search on one side of the value."""

    def __init__(self, margin: Margin, estimates: Estimates, scale: Exact, is_zero: bool) -> None:
        self._margin, self._known, self._is_zero = margin, dict(estimates), is_zero
        self._least = _CLOSE * _CLOSE * scale
        """A turn that is closer than this to 0 is at 0."""
        self._scale, self._sign = scale, 1

    def turns(self, value: Exact, end: Exact) -> Iterator[Turn]:
        """Each step gives a turn of no width too, so that the caller can stop the search there."""
        near = value
        for step in _outwards(value, end, self._scale):
            far = step
            if self._figure(far) is None and self._figure(near) is not None:
                far = self._last_with_figure(near, far)
            if self._has_turned(far):
                turn = self._narrowed(near, far)
                yield turn._replace(is_pole=self._is_zero and self._is_pole(turn, Turn(near, far)))
                self._sign = -self._sign
            near = step
            yield Turn(near, near)

    def _figure(self, at: Exact) -> Number | None:
        if at not in self._known:
            self._known[at] = self._margin(at)
        return self._known[at]

    def _has_turned(self, at: Exact) -> bool:
        sign = _sign(self._figure(at))
        return sign == -self._sign or (self._is_zero and sign == 0)

    def _last_with_figure(self, near: Exact, far: Exact) -> Exact:
        """A turn may lie just before the values that give no figure, as it may before a division by zero."""
        for _ in range(_HALVINGS_TOWARDS_GAP):
            middle = (near + far) / 2
            if self._has_turned(middle):
                return middle
            near, far = (near, middle) if self._figure(middle) is None else (middle, far)
        return near

    def _narrowed(self, before: Exact, beyond: Exact) -> Turn:
        """The turn is narrowed until both its ends have the same digits.

        Interpolation guesses the digits of a smooth figure, and two tries then confirm them. Halving is sure on any.
        """
        self._figure(before)
        for count in itertools.count():
            close = max(_CLOSE * abs(before), self._least)
            if rounded(before, DIGITS) == rounded(beyond, DIGITS) or abs(beyond - before) <= 2 * close:
                break
            middle = exact(rounded((before + beyond) / 2, DIGITS + 5))
            is_hopeful = count < _HOPEFUL_ROUNDS or not count % _HOPEFUL_ROUNDS
            guesses = self._ends_of_digits(self._interpolated(middle)) if is_hopeful else []
            for guess in [each for each in guesses if (each - before) * (each - beyond) < 0] or [middle]:
                if (guess - before) * (guess - beyond) < 0:
                    before, beyond = (before, guess) if self._has_turned(guess) else (guess, beyond)
        return Turn(before, beyond)

    def _interpolated(self, near: Exact) -> Number:
        """Where the figure is 0 on Lagrange's polynomial through the nearest points, which gives value from figure."""
        points = ((at, figure) for at, figure in self._known.items() if figure is not None)
        nearest = heapq.nsmallest(_POINTS_INTERPOLATED, points, key=lambda point: abs(point[0] - near))
        by_figure = {real(figure): at for at, figure in nearest}
        terms = (
            real(at) * math.prod(other / (other - figure) for other in by_figure if other != figure)
            for figure, at in by_figure.items()
        )
        return sum(terms, real(0))

    def _ends_of_digits(self, guess: Number) -> list[Exact]:
        """The least and the greatest value that round as the guess does, or nearly."""
        if abs(guess) <= self._least:
            return [-self._least, self._least]
        digits = exact(rounded(guess, DIGITS))
        # Below a power of ten, the last place is a tenth as wide as above it.
        sides = ((side, significant(digits + side * _CLOSE * abs(digits), 2 * DIGITS).magnitude) for side in (-1, 1))
        return [digits + side * Exact(499, 1000) * exact(Exact(10) ** (power + 1 - DIGITS)) for side, power in sides]

    def _is_pole(self, turn: Turn, step: Turn) -> bool:
        """At a pole, the figure grows without bound as the turn is narrowed."""
        inner, outer = ([self._figure(each.before), self._figure(each.beyond)] for each in (turn, step))
        largest = max((abs(figure) for figure in outer if figure is not None), default=ZERO)
        return any(figure is None or abs(figure) > 1000 * largest for figure in inner)
