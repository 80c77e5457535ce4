"""What the tests share."""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import mpmath

import ror_eval

ROOT = Path(__file__).resolve().parents[1]
SCENARIOS = [path for path in sorted((ROOT / "scenarios").glob("*.yaml")) if path.name != "company.yaml"]
"""All but the shared file."""
COMMAND = [sys.executable, "-m", "ror_eval"]

A_AND_B = """\
discount_rate: 10%
investments:
  A: {flows: [-10000, 3000, 4000, 5000, 2000]}
  B: {flows: [-10000, 2000, 3000, 4000, 6000]}
"""

precise = mpmath.MPContext()
"""For expected values: a context of its own, which the product's precision cannot touch."""
precise.dps = 80


def real(value):
    if isinstance(value, str) and value.endswith("%"):
        return precise.mpf(value[:-1]) / 100
    if isinstance(value, Fraction):
        return precise.mpf(value.numerator) / value.denominator
    return precise.mpf(str(value) if isinstance(value, float) else value)


def agrees(found, expected, digits=29):
    """Whether a number, or a result's value, matches to `digits` significant digits."""
    found = getattr(found, "value", found)
    return abs(real(found) - real(expected)) <= abs(real(expected)) / precise.mpf(10) ** (digits - 1)


def root_near(guess, *flows):
    """An independent IRR of (years, amount) pairs, by mpmath's secant method."""
    return precise.findroot(lambda rate: sum(real(a) / (1 + rate) ** real(t) for t, a in flows), real(guess))


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def scenario(self):
        return json.loads(self.out)["scenarios"][0]

    def cell(self, metric, investment=0):
        return self.scenario["investments"][investment]["metrics"][metric]


def git(*arguments):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false"]
    return subprocess.run(["git", *identity, *arguments], check=True, capture_output=True).stdout


def plugin(*metrics, functions=()):
    class Plugin:
        @ror_eval.hookimpl
        def ror_metrics(self):
            return metrics

        @ror_eval.hookimpl
        def ror_functions(self):
            return functions

    return Plugin()
