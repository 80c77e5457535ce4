"""The nearest value of an input at which something turns. Only signs are relied on, so kinks and steps do no harm."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple, TypeAlias

from ror_eval.arithmetic.exact import ZERO, Exact, Number, exact, real
from ror_eval.arithmetic.rounding import rounded, significant

Margin: TypeAlias = Callable[[Exact], Number | None]
"""From an input's value to a figure that is negative beyond the turn, or None where there is no figure."""
Estimates: TypeAlias = Mapping[Exact, Number | None]
"""Rough figures at some of the `steps`, whose signs are sure. They spare the search from working those steps out."""

DIGITS = 10
FEWEST_TRIES, MOST_TRIES = 5, 100
"""About how many values one search works out: with estimates, and with none."""
_CLOSE = Exact(1, 10 ** (DIGITS + 2))
_FIRST_STEP = Exact(1, 50)
_HALVINGS_TOWARDS_GAP = 12
_POINTS_INTERPOLATED = 10
_HOPEFUL_ROUNDS = 4
"""After so many rounds of interpolation, the figure is taken not to be smooth, and most rounds halve the turn."""
_LAST_DIGITS, _NEIGHBOURHOOD = Exact(1, 10 ** (DIGITS - 2)), Exact(1, 1000)
"""Both are shares of the input's value."""
_FEWEST_STAIRS = 100
_TRIES_IN_DIP = 16


class Reach(NamedTuple):
    """How far a search goes on each side, and in what steps."""

    low: Exact
    high: Exact
    scale: Exact
    """A step is a fiftieth of this at least."""
    growth: Exact = Exact(1, 8)
    """A step is this share of the distance already covered, if that is longer."""

    @property
    def ends(self) -> tuple[Exact, Exact]:
        return self.low, self.high


class Turn(NamedTuple):
    """Two values of the input between which the figure changes sign."""

    before: Exact
    beyond: Exact
    is_pole: bool = False

    @property
    def value(self) -> Exact:
        return exact(rounded(self.before, DIGITS)) if self.before * self.beyond > 0 else ZERO


class ZeroSearch(NamedTuple):
    """What a search for a zero found."""

    value: Exact | None = None
    """The nearest value at which the figure is 0. It has been tested there."""
    jump: Turn | None = None
    """The nearest place at which the figure jumps past 0, if that is nearer than any such value."""


def steps(value: Exact, reach: Reach) -> list[Exact]:
    """List the values that a search tries before it finds a turn, the nearest first."""
    values: list[Exact] = []
    for end in reach.ends:
        values += _outwards(value, end, reach)
    return sorted(values, key=lambda at: abs(at - value))


def nearest_turn(margin: Margin, value: Exact, reach: Reach, estimates: Estimates) -> Turn | None:
    """Find the nearest place beyond which the figure is negative, whether it passes through 0 or jumps."""
    turn = next(_turns(margin, value, reach, estimates, is_zero=False), None)
    if turn and _belies(estimates, margin, turn):
        return nearest_turn(margin, value, reach, {})
    return turn


def nearest_zero(figure: Margin, value: Exact, reach: Reach, estimates: Estimates) -> ZeroSearch:
    """Find the nearest value at which the figure is 0, and pass over any jump on the way.

    The figure may have either sign at the `value`. With none there, the search starts nearby, where it has one.
    """
    may_start = (at for at in (value, *steps(value, reach)) if estimates.get(at, ZERO) is not None)
    start = next((at for at in may_start if figure(at) is not None), None)
    sign = None if start is None else _sign(figure(start))
    if start is None or not sign:
        return ZeroSearch(start)

    def margin(at: Exact) -> Number | None:
        there = figure(at)
        return None if there is None else sign * there

    signed = {at: None if estimate is None else sign * estimate for at, estimate in estimates.items()}
    jump = None
    for turn in _turns(margin, start, reach, signed, is_zero=True):
        if _belies(signed, margin, turn):
            return nearest_zero(figure, value, reach, {})
        for answer in _answers_at(turn):
            if _is_zero_at(answer, turn, figure, reach.scale):
                return ZeroSearch(answer, jump)
        jump = jump or turn
    return ZeroSearch(None, jump)


def first_zero(
    figure: Margin, value: Exact, reaches: Iterable[Reach], estimate: Callable[[Reach], Estimates]
) -> ZeroSearch:
    """Search each reach in turn, until one has a zero.

    Only the first reach that has any width gives a jump. One further off, as at a negative volume, says nothing.
    """
    searched: list[ZeroSearch] = []
    for reach in reaches:
        if reach.low >= reach.high:
            continue
        searched.append(nearest_zero(figure, value, reach, estimate(reach)))
        if searched[-1].value is not None:
            break
    return ZeroSearch(searched[-1].value, searched[0].jump) if searched else ZeroSearch()


def zeros(margin: Margin, value: Exact, reach: Reach) -> list[Exact]:
    """List every value at which the figure changes sign, up to the nearest pole on each side."""
    values = set()
    for end in reach.ends:
        turns = _Side(margin, {}, reach, is_zero=True).turns(value, end)
        before_pole = itertools.takewhile(lambda turn: not turn.is_pole, turns)
        values |= {turn.value for turn in before_pole if turn.before != turn.beyond}
    return sorted(values)


def _turns(margin: Margin, value: Exact, reach: Reach, estimates: Estimates, *, is_zero: bool) -> Iterator[Turn]:
    """Give the turns of both sides, the nearest first. With `is_zero`, a pole or a gap in the figure is no turn."""
    sides = (_Side(margin, estimates, reach, is_zero).turns(value, end) for end in reach.ends)
    turns = heapq.merge(*sides, key=lambda turn: abs(turn.before - value))
    return (turn for turn in turns if turn.before != turn.beyond and not turn.is_pole)


def _belies(estimates: Estimates, margin: Margin, turn: Turn) -> bool:
    """Say whether the turn rests on an estimate that has the wrong sign."""
    return any(_sign(margin(at)) != _sign(estimates[at]) for at in (turn.before, turn.beyond) if at in estimates)


def _answers_at(turn: Turn) -> list[Exact]:
    """List the turn's value, and the next one that has ten digits: a figure may be 0 only beyond an edge."""
    if not turn.value:
        return [ZERO]
    direction = 1 if turn.beyond > turn.before else -1
    return [turn.value, turn.value + direction * _last_place(turn.value, direction)]


def _is_zero_at(answer: Exact, turn: Turn, figure: Margin, scale: Exact) -> bool:
    """Test an answer. The figure must be 0 there, or miss 0 by no more than rounding explains.

    The answer is rounded, to ten digits. So may the model's amounts be, to cents: the figure then climbs by many
    small stairs, and the one at the answer is no jump.
    """
    miss = figure(answer)
    if not miss:
        return miss is not None
    own_end = turn.before
    other_end = turn.beyond
    if _sign(miss) != _sign(figure(own_end)):
        own_end, other_end = other_end, own_end
    away = max(abs(answer), _CLOSE * scale) * (1 if own_end > other_end else -1)

    def change_to(neighbour: Exact) -> Number:
        there = figure(neighbour)
        return there - miss if there is not None and _sign(there) == _sign(miss) else ZERO

    close_by = own_end if own_end != answer else answer + _CLOSE * away
    slope = change_to(close_by) / (close_by - answer)
    if abs(miss) <= abs(slope * _LAST_DIGITS * away):
        return True
    by_stairs = change_to(answer + _NEIGHBOURHOOD * away) - slope * _NEIGHBOURHOOD * away
    return _FEWEST_STAIRS * abs(miss) <= abs(by_stairs)


def _sign(figure: Number | None) -> int | None:
    return None if figure is None else (figure > 0) - (figure < 0)


def _last_place(value: Exact, side: int) -> Exact:
    """Give the width of the value's tenth digit. Below a power of ten, that is a tenth as wide as above it."""
    power = significant(value + side * _CLOSE * abs(value), 2 * DIGITS).magnitude
    return exact(Exact(10) ** (power + 1 - DIGITS))


def _outwards(value: Exact, end: Exact, reach: Reach) -> Iterator[Exact]:
    distance = ZERO
    whole = abs(end - value)
    while distance < whole:
        step = max(_FIRST_STEP * reach.scale, reach.growth * distance)
        distance = min(whole, exact(rounded(distance + step, 3)))
        yield value + distance if end > value else value - distance


class _Side:
    """The search on one side of the value."""

    def __init__(self, margin: Margin, estimates: Estimates, reach: Reach, is_zero: bool) -> None:
        self._margin = margin
        self._known = dict(estimates)
        self._is_zero = is_zero
        self._least = _CLOSE * _CLOSE * reach.scale
        """A turn that is closer than this to 0 is at 0."""
        self._reach = reach
        self._sign = 1

    def turns(self, value: Exact, end: Exact) -> Iterator[Turn]:
        """Each step gives a turn of no width too, so that the caller can stop the search there."""
        near = value
        for step in self._points(value, end):
            far = step
            if self._figure(far) is None and self._figure(near) is not None:
                far = self._last_with_figure(near, far)
            if self._has_turned(far):
                turn = self._narrow(near, far)
                yield turn._replace(is_pole=self._is_zero and self._is_pole(turn, Turn(near, far)))
                self._sign = -self._sign
            near = step
            yield Turn(near, near)

    def _points(self, value: Exact, end: Exact) -> Iterator[Exact]:
        """Give the steps in order, and between them any value at which the figure turns and then turns back."""
        steps = list(_outwards(value, end, self._reach))
        points = [2 * value - steps[0], value, *steps] if steps else []
        for before, at, after in zip(points, points[1:], points[2:]):
            dip = self._dip(before, at, after)
            candidates = [at] if dip is None else [at, dip]
            yield from sorted(
                (number for number in candidates if (number - value) * (end - value) > 0), reverse=end < value
            )
        yield from steps[-1:]

    def _dip(self, before: Exact, at: Exact, after: Exact) -> Exact | None:
        """Where the figure nears 0 and then draws away, close in on its nearest point, in case it has passed 0 there.

        That is how a cost that rises in steps hides an answer: just before the next machine is needed.
        """
        nearest = self._figure(at)
        if not nearest:
            return None
        sides = []
        for neighbour in (before, after):
            there = self._figure(neighbour)
            if there is None or there / nearest <= 1:
                return None
            sides.append(there / nearest)
        if max(sides) < 1.5:  # At that pace, it is too far from 0 to get there within a step.
            return None
        for _ in range(_TRIES_IN_DIP):
            if abs(before - at) > abs(after - at):
                before, after = after, before
            middle = exact(rounded((at + after) / 2, DIGITS))
            at_middle = self._figure(middle)
            if at_middle is not None and at_middle / nearest <= 0:
                return middle
            if at_middle is not None and at_middle / nearest < 1:
                before = at
                at = middle
                nearest = at_middle
            else:
                after = middle
        return None

    def _figure(self, at: Exact) -> Number | None:
        if at not in self._known:
            self._known[at] = self._margin(at)
        return self._known[at]

    def _has_turned(self, at: Exact) -> bool:
        sign = _sign(self._figure(at))
        return sign == -self._sign or (self._is_zero and sign == 0)

    def _last_with_figure(self, near: Exact, far: Exact) -> Exact:
        """Find the last value towards `far` that has a figure, or one at which it has turned.

        A turn may lie just before the values that give no figure, as it may before a division by zero.
        """
        for _ in range(_HALVINGS_TOWARDS_GAP):
            middle = (near + far) / 2
            if self._has_turned(middle):
                return middle
            near, far = (near, middle) if self._figure(middle) is None else (middle, far)
        return near

    def _narrow(self, before: Exact, beyond: Exact) -> Turn:
        """Narrow the turn until both its ends have the same digits.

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
            inside = [guess for guess in guesses if (guess - before) * (guess - beyond) < 0]
            for guess in inside or [middle]:
                if (guess - before) * (guess - beyond) < 0:
                    before, beyond = (before, guess) if self._has_turned(guess) else (guess, beyond)
        return Turn(before, beyond)

    def _interpolated(self, near: Exact) -> Number:
        """Find where the figure is 0 on Lagrange's polynomial through the nearest points, which gives value from
        figure.
        """
        points = ((at, figure) for at, figure in self._known.items() if figure is not None)
        nearest = heapq.nsmallest(_POINTS_INTERPOLATED, points, key=lambda point: abs(point[0] - near))
        by_figure = {real(figure): at for at, figure in nearest}
        terms = (
            real(at) * math.prod(other / (other - figure) for other in by_figure if other != figure)
            for figure, at in by_figure.items()
        )
        return sum(terms, real(0))

    def _ends_of_digits(self, guess: Number) -> list[Exact]:
        """List the least and the greatest value that round as the guess does, or nearly."""
        if abs(guess) <= self._least:
            return [-self._least, self._least]
        digits = exact(rounded(guess, DIGITS))
        return [digits + side * Exact(499, 1000) * _last_place(digits, side) for side in (-1, 1)]

    def _is_pole(self, turn: Turn, step: Turn) -> bool:
        """Say whether the turn is a pole, where the figure grows without bound as the turn is narrowed."""
        inner = [self._figure(turn.before), self._figure(turn.beyond)]
        outer = [self._figure(step.before), self._figure(step.beyond)]
        largest = max((abs(figure) for figure in outer if figure is not None), default=ZERO)
        return any(figure is None or abs(figure) > 1000 * largest for figure in inner)
