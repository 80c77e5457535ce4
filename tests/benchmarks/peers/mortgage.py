"""The two investments of `inputs.mortgage`, written for that one model."""

import json
import sys

import numpy as np
from scipy.optimize import brentq

BASE = {"rent": 2600, "growth": 0.02, "loan_rate": 0.055}
RANGES = {"rent": (2200, 2900), "growth": (0.01, 0.03), "loan_rate": (0.04, 0.07)}
MONTHS = np.arange(361)


def cash(rent, growth, loan_rate):
    flows = 0.75 * (rent * 0.95 - 700) * (1 + growth) ** ((MONTHS - 1) // 12)
    flows[0] = -400_000
    flows[360] += 400_000 * (1 + growth) ** 30
    return flows


def mortgage(rent, growth, loan_rate):
    flows, owed, monthly = cash(rent, growth, loan_rate), 300_000, loan_rate / 12
    payment = owed * monthly / (1 - (1 + monthly) ** -360) if monthly else owed / 360
    flows[0] += owed
    for month in range(1, 361):
        interest = owed * monthly
        owed += interest - payment
        flows[month] += 0.25 * interest - payment
    return flows


def npv(investment, rate=0.06, **moved):
    return float((investment(**BASE | moved) / (1 + rate) ** (MONTHS / 12)).sum())


def nearest_zero(figure, value):
    """The search covers 0 to ten times the value, as ours does."""
    points = np.linspace(0, 10 * value, 51)
    signs = np.sign([figure(each) for each in points])
    zeros = [brentq(figure, *points[index : index + 2]) for index in np.flatnonzero(signs[1:] != signs[:-1])]
    return min(zeros, key=lambda zero: abs(zero - value), default=None)


def moved(name):
    def swing(each):
        low, high = (npv(each, **{name: end}) for end in RANGES[name])
        return [low, high, nearest_zero(lambda at: npv(each, **{name: at}), BASE[name])]

    lead = nearest_zero(lambda at: npv(mortgage, **{name: at}) - npv(cash, **{name: at}), BASE[name])
    return [*swing(cash), *swing(mortgage), lead]


def rent_for_irr(investment):
    def irr(rent):
        return brentq(lambda rate: npv(investment, rate, rent=rent), -0.5, 10)

    return nearest_zero(lambda rent: irr(rent) - 0.08, BASE["rent"])


def table(investment):
    rates = np.linspace(0.035, 0.08, 10)
    return [npv(investment, rent=rent, loan_rate=rate) for rent in range(2100, 3100, 100) for rate in rates]


if sys.argv[1] == "turns":
    print(json.dumps({name: moved(name) for name in BASE}))
else:
    print(json.dumps([rent_for_irr(cash), rent_for_irr(mortgage), *table(cash), *table(mortgage)]))
