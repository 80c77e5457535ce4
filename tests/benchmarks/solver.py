"""`ror_eval.irr`, finding every root to 30 digits, against peers that find one. Ends with status 1 under the bar."""

import sys
from statistics import median
from timeit import timeit

import inputs
import mpmath
import pyxirr

import ror_eval

BAR = 20
SEEDS = range(7)


def seconds(function, *arguments, number):
    return min(timeit(lambda: function(*arguments), number=number) for _ in range(3)) / number


def findroot(amounts, dates):
    with mpmath.workdps(30):
        flows = [
            (mpmath.mpf(str(amount)), mpmath.mpf((day - dates[0]).days) / 365) for amount, day in zip(amounts, dates)
        ]
        return mpmath.findroot(lambda rate: mpmath.fsum(amount / (1 + rate) ** years for amount, years in flows), 0.1)


def main():
    speedups = []
    for seed in SEEDS:
        dates, amounts = inputs.mixed_flows(1000, seed)
        try:
            theirs = findroot(amounts, dates)
        except ValueError:
            print(f"seed {seed}: mpmath.findroot finds no root, so it is left out")
            continue
        assert any(abs(root - theirs) < 1e-25 for root in ror_eval.irr(amounts, dates).roots)
        speedups.append(seconds(findroot, amounts, dates, number=1) / seconds(ror_eval.irr, amounts, dates, number=5))
    print(
        f"1,000 flows: {median(speedups):.0f} times as fast as mpmath.findroot (bar {BAR}; slowest {min(speedups):.0f})"
    )

    for count in (30, 1000, 10_000):
        samples = [inputs.mixed_flows(count, seed) for seed in SEEDS]
        ours = [seconds(ror_eval.irr, amounts, dates, number=3) for dates, amounts in samples]
        theirs = [seconds(lambda *each: pyxirr.xirr(*each, silent=True), *sample, number=10) for sample in samples]
        ratio = median(a / b for a, b in zip(ours, theirs))
        print(
            f"{count:,} flows: {ratio:.1f} times pyxirr's time ({1000 * median(ours):.2f} ms against "
            f"{1000 * median(theirs):.3f} ms)"
        )
    return 0 if median(speedups) >= BAR else 1


if __name__ == "__main__":
    sys.exit(main())
