"""Numbers written for people."""

from ror_eval.arithmetic.exact import Exact, Operand, integer_ratio, number
from ror_eval.arithmetic.rounding import Rounded, nearest, significant

_LONGEST_WHOLE_PART = 15


def _fixed(value: Rounded, places: int) -> str:
    """Write the value in fixed notation, unless that would be endless or would show a value that is not 0 as 0."""
    if value.magnitude >= _LONGEST_WHOLE_PART or value.magnitude < -places - 4:
        return _shortened(value, places + 1).scientific()
    numerator, denominator = integer_ratio(value.number)
    scaled = nearest(numerator * 10**places, denominator)
    if numerator and not scaled:
        return _fixed(value, -value.magnitude)
    whole, fraction = divmod(abs(scaled), 10**places)
    return f"{value.sign}{whole:,}.{fraction:0{places}}" if places else f"{value.sign}{whole:,}"


def _shortened(value: Rounded, digits: int) -> Rounded:
    mantissa, exponent = significant(Exact(value.mantissa), digits)
    return Rounded(mantissa, exponent + value.exponent)


def _in_unit(value: Operand, unit: str, digits: int) -> Rounded:
    mantissa, exponent = significant(number(value), digits)
    return Rounded(mantissa, exponent + 2 if unit == "rate" and mantissa else exponent)


def figure(value: Operand, unit: str = "ratio", places: int = 2) -> str:
    """Format `value` as reports show it: `15.32%`, `1,400.86`, `0.88` or `3.81 years`."""
    suffix = {"rate": "%", "years": " years"}.get(unit, "")
    return _fixed(_in_unit(value, unit, places + 28), places) + suffix


def places_for(value: Operand, unit: str) -> int:
    """Choose how many decimal places to show.

    A small figure keeps two significant digits, where two places would lose one. Down to a millionth, that is.
    """
    if not value or unit not in ("ratio", "money"):
        return 2
    needed = 1 - significant(value, 2).magnitude
    return max(2, min(7, needed))


def brief(value: Operand, unit: str = "ratio", digits: int = 10) -> str:
    """Format `value` with no more digits than it needs, as a user would write it: `10%`, `2.5%` or `1,200`."""
    rounded = _in_unit(value, unit, digits)
    if rounded.exponent > 0 and rounded.magnitude < _LONGEST_WHOLE_PART:
        rounded = _in_unit(value, unit, rounded.magnitude + 1)
    if -7 < rounded.magnitude < _LONGEST_WHOLE_PART:
        text = _fixed(rounded, max(0, -rounded.exponent))
    else:
        text = rounded.scientific()
    return f"{text}%" if unit == "rate" else text


def told_apart(a: Operand, b: Operand, unit: str) -> tuple[str, str]:
    """Format both as figures, with as many places as it takes to see that they differ."""
    places = max(places_for(a, unit), places_for(b, unit))
    while a != b and places < 32 and figure(a, unit, places) == figure(b, unit, places):
        places += 1
    return figure(a, unit, places), figure(b, unit, places)
