"""`ror_eval.irr`, finding every root to 30 digits, against peers that find one. Ends with status 1 under the bar."""

import sys
from statistics import median
from timeit import timeit

import inputs
import mpmath
import pyxirr

import ror_eval

BAR = 20
SAMPLES = 7


def seconds(function, *arguments, number):
    return min(timeit(lambda: function(*arguments), number=number) for _ in range(3)) / number


def findroot(amounts, dates):
    with mpmath.workdps(30):
        flows = [(mpmath.mpf(str(a)), mpmath.mpf((day - dates[0]).days) / 365) for a, day in zip(amounts, dates)]
        return mpmath.findroot(lambda rate: mpmath.fsum(a / (1 + rate) ** years for a, years in flows), 0.1)


def against_findroot(title, *, outlay):
    """On the first seeds for which `findroot` finds a real root."""
    speedups, roots, seed = [], 0, 0
    while len(speedups) < SAMPLES:
        dates, amounts = inputs.mixed_flows(1000, seed := seed + 1, outlay=outlay)
        try:
            theirs = float(findroot(amounts, dates))
        except (ValueError, TypeError):
            continue
        ours = ror_eval.irr(amounts, dates).roots
        assert any(abs(root - theirs) < 1e-12 for root in ours)
        roots += len(ours)
        speedups.append(seconds(findroot, amounts, dates, number=1) / seconds(ror_eval.irr, amounts, dates, number=5))
    print(
        f"1,000 flows, {title}: {median(speedups):.0f} times as fast as mpmath.findroot (bar {BAR}; "
        f"slowest {min(speedups):.0f}; {roots} roots to its {SAMPLES}; it failed on {seed - SAMPLES} seeds)"
    )
    return median(speedups) >= BAR


def against_pyxirr(count):
    samples = [inputs.mixed_flows(count, seed) for seed in range(SAMPLES)]
    ours = [seconds(ror_eval.irr, amounts, dates, number=3) for dates, amounts in samples]
    theirs = [seconds(lambda *each: pyxirr.xirr(*each, silent=True), *sample, number=10) for sample in samples]
    times = f"{1000 * median(ours):.2f} ms against {1000 * median(theirs):.3f} ms"
    print(f"{count:,} flows: {median(a / b for a, b in zip(ours, theirs)):.1f} times pyxirr's time ({times})")


def main():
    met = [against_findroot("an account", outlay=True), against_findroot("all random", outlay=False)]
    for count in (30, 1000, 10_000):
        against_pyxirr(count)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
