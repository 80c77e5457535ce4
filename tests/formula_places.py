"""Seeded scenarios with an input in each place where a formula may stand."""

import random
from typing import NamedTuple

import ror_eval

AMOUNT, RATE, TIME, LENGTH = (40, 30, 55), (0.06, 0.02, 0.09), (2, 1, 3), (8, 7, 9)
"""An input's value, low and high."""
RANGES = ["average({}(0:t))", "npv(5%, {}(1:4))", "max({}(t:t), 20)", "sum({}(t - 2:t), 1)"]
TESTS_AGAINST_0 = ["if(owed_ > 0, 9, 0)", "if(owed_, 9, 0)", "9 * (owed_ <> 0)", "9 * ceiling(owed_ / 100)"]


class Draft:
    """A scenario whose investment `P` has flows from time 0 to 6, in one of several styles."""

    def __init__(self, rng, name):
        self.rng, self.name, self.origin = rng, name, rng.choice([0, 0, 2025])
        self.top = {"name": name, "discount_rate": "8%", "inputs": {}, "lines": {}}
        self.top |= rng.choice([{}, {"mid_period": True}, {"mid_period": True, "as_of": "2025-06-30"}])
        self.top |= rng.choice([{}, {}, {} if self.origin else {"period": "quarter"}])
        self.what_if = {"inflows": "-10%", "outflows": "5%", "final": "20%"}
        sales = {"from": self.at(1), "to": self.at(6), "income": self.input("sales", (70, 50, 80))}
        self.own = {"flows": [{"at": self.at(0), "invest": 300}, sales]}
        self.own |= rng.choice([{}, {"valuations": {self.at(8): 90}}])
        self.top["investments"] = {"P": self.own, "Q": {"flows": {self.at(1): -50, self.at(3): 70}}}
        self.top["investments"] |= rng.choice([{}, {}, {}, {"Both": {"sum": ["P", "Q"]}}])
        self.top |= rng.choice([{}] * 7 + [{"baseline": "Q"}])
        self.top["investments"]["Q"] |= rng.choice([{}, {"discount_rate": "3%"}, {"mid_period": False}])

    def at(self, time):
        return self.origin + time if isinstance(time, int) else f"{self.origin} + {time}"

    def input(self, word, figures):
        name = f"{word}_{self.name}"
        self.top["inputs"][name] = dict(zip(("value", "low", "high"), figures))
        return name

    def row(self, **keys):
        times = {} if "at" in keys else {"from": self.at(1), "to": self.at(5)}
        if not isinstance(self.own.get("flows"), list):
            self.own["flows"] = [{"at": self.at(1), "invest": 99}]
        self.own["flows"].append(times | {key.rstrip("_"): value for key, value in keys.items()})

    def line(self, definition):
        name = f"line{len(self.top['lines'])}_"
        self.top["lines"][name] = definition
        self.row(income=self.rng.choice(["{}", "min({}, 35)", "{}(t - 1) + 1", "sum({}, 1, t)", *RANGES]).format(name))

    def loan(self, rate):
        """It is paid off at time 5, and a fee is due for as long as anything is owed."""
        self.top["lines"]["owed_"] = f"if(t = 0, 90, owed_(t - 1) * (1 + {rate}) + pmt({rate}, 5, 90))"
        self.row(fee=self.rng.choice(TESTS_AGAINST_0))

    def together(self, key, rate):
        """Set `P` beside a `Q` that has its own rate, as a sum or against it as the baseline."""
        self.top["investments"]["Q"]["discount_rate"] = rate
        if key == "sum":
            self.top["investments"]["Both"] = {"sum": ["P", "Q"]}
        else:
            self.top["baseline"] = "Q"

    def output(self, formula):
        """The line runs on past the flows."""
        self.top["lines"]["stream_"] = {"to": self.at(11), "value": f"if(t, sales_{self.name} + t, -200)"}
        self.own["outputs"] = {"out": formula, "twice": {"value": "2 * out", "unit": "kWh"}}

    def derived(self, definition):
        name = f"derived{len(self.top['inputs'])}_{self.name}"
        self.top["inputs"][name] = definition
        self.row(income=name)

    def shorthand(self, **keys):
        self.own.pop("valuations", None)
        span = {} if keys.keys() & {"years", "months"} else {"start": self.at(0), "end": self.at(8)}
        self.own |= {"initial": 20, "final": 90} | span | keys

    def alone(self, **keys):
        self.own.clear()
        self.own |= keys

    def abroad(self, rate):
        self.top |= {"currency": "USD", "exchange_rates": {"EUR/USD": rate}}
        self.own["currency"] = "EUR"


def _assumptions(model, holder):
    def setting(key, wrap=lambda x: x):
        return RATE, lambda d, x: getattr(d, holder).update({key: wrap(x)})

    keys = ("discount_rate", "finance_rate", "reinvest_rate", "inflation", "risk_free")
    places = {f"{model}.{key}": setting(key) for key in keys}
    return places | {f"{model}.tax_rates": setting("tax_rates", lambda x: {"income": x})}


def _flow(kind):
    return AMOUNT, lambda d, x: d.row(**{kind: d.rng.choice([x, f"{x} - 9 * t", f"({x} - 35) * t"]), "growth": "3%"})


def _total(key):
    return AMOUNT, lambda d, x: d.shorthand(**{key: x})


PLACES = {
    **_assumptions("Scenario", "top"),
    **_assumptions("Investment", "own"),
    **_assumptions("WhatIf", "what_if"),
    **{f"FlowRow.{kind}": _flow(kind) for kind in ("invest", "withdraw", "amount", "income", "expense", "fee", "tax")},
    "FlowRow.debt": _flow("debt"),
    "FlowRow.at": (TIME, lambda d, x: d.row(at=d.at(x), expense=30)),
    "FlowRow.from": (TIME, lambda d, x: d.row(from_=d.at(x), income=9, growth="5%")),
    "FlowRow.to": (TIME, lambda d, x: d.row(to=d.at(x), income=9)),
    "FlowRow.every": (TIME, lambda d, x: d.row(every=x, income=9)),
    "FlowRow.growth": (RATE, lambda d, x: d.row(income=d.rng.choice([30, "30 + t"]), growth=x)),
    "ValuationRow.at": (LENGTH, lambda d, x: d.own.update(valuations=[{"at": d.at(x), "value": 90}])),
    "ValuationRow.value": (AMOUNT, lambda d, x: d.own.update(valuations=[{"at": d.at(8), "value": x}])),
    "ValuationRow.value_before": (
        AMOUNT,
        lambda d, x: d.own.update(valuations=[{"at": d.at(0), "value_before": x}, {"at": d.at(8), "value": 90}]),
    ),
    "Investment.flows": (AMOUNT, lambda d, x: d.own.update(flows={d.at(0): -90, d.at(1): f"{x} - 35", d.at(2): 99})),
    "Investment.flows, a time": (TIME, lambda d, x: d.own.update(flows={d.at(0): -90, d.at(x): 120})),
    "Investment.valuations": (AMOUNT, lambda d, x: d.alone(valuations={d.at(0): x, d.at(2): 50, d.at(3): f"2 * {x}"})),
    "Investment.returns": (RATE, lambda d, x: d.alone(returns=["5%", x, "-1%"])),
    "Investment.stats": (RATE, lambda d, x: d.own.update(stats={"return": x})),
    **{f"Investment.{key}": _total(key) for key in ("initial", "final", "income", "expenses", "fees", "taxes")},
    "Investment.years": (LENGTH, lambda d, x: d.shorthand(years=x)),
    "Investment.months": (LENGTH, lambda d, x: d.shorthand(months=f"12 * {x}")),
    "Investment.start": (TIME, lambda d, x: d.alone(initial=50, final=90, start=d.at(x), end=d.at(8))),
    "Investment.end": (LENGTH, lambda d, x: d.shorthand(end=d.at(x))),
    **{f"Stats.{k}": (RATE, lambda d, x, k=k: d.own.update(stats={k: x})) for k in ("return", "volatility", "beta")},
    **{f"TaxRates.{k}": (RATE, lambda d, x, k=k: d.own.update(tax_rates={k: x})) for k in ("income", "gains")},
    "ReferenceSeries.yields": (RATE, lambda d, x: d.top.update(discount_rate={"yields": {0: "3%", 1: x}})),
    "ReferenceSeries.returns": (RATE, lambda d, x: d.top.update(inflation={"returns": [x] * 9})),
    "ReferenceSeries.levels": (AMOUNT, lambda d, x: d.abroad({"levels": {d.at(0): 1, d.at(9): f"{x} / 30"}})),
    "Input.value": (AMOUNT, lambda d, x: d.derived({"value": f"{x} / 2", "sd": 3})),
    "Input.low": (AMOUNT, lambda d, x: d.derived({"value": 60, "low": x, "high": 70})),
    "Input.high": (AMOUNT, lambda d, x: d.derived({"value": 20, "low": 9, "high": x, "distribution": "pert"})),
    "Input.sd": (RATE, lambda d, x: d.derived({"value": 20, "sd": f"50 * {x}"})),
    "Input.p10": (AMOUNT, lambda d, x: d.derived({"value": 50, "p10": x, "p90": 70})),
    "Input.p90": (AMOUNT, lambda d, x: d.derived({"value": 20, "p10": 9, "p90": x})),
    "Line.value": (AMOUNT, lambda d, x: d.line({"from": d.at(2), "value": f"{x} * 1.1 ^ t"})),
    "Line.from": (TIME, lambda d, x: d.line({"from": d.at(x), "value": 12})),
    "Line.to": (TIME, lambda d, x: d.line({"to": d.at(x), "value": "9 + t"})),
    "Line.value, tested against 0": (RATE, lambda d, x: d.loan(x)),
    "Investment.discount_rate, in a sum": (RATE, lambda d, x: d.together("sum", x)),
    "Investment.discount_rate, of the baseline": (RATE, lambda d, x: d.together("baseline", x)),
    "InputValue": (AMOUNT, lambda d, x: d.derived(f"{x} ^ 2 / 90")),
    "Output.value": (AMOUNT, lambda d, x: d.output({"value": f"npv / {x} + irr + min(stream_(1:3))"})),
    "OutputValue": (AMOUNT, lambda d, x: d.output(f"{x} * irr(stream_(0:10)) + npv(discount_rate, stream_(1:11))")),
    "OutputValue, a time": (LENGTH, lambda d, x: d.output(f"average(stream_(1:{x} - 2))")),
    "OutputValue, a metric": (AMOUNT, lambda d, x: d.output(f"{x} * bcr")),
    "LineSeries": (AMOUNT, lambda d, x: d.line({d.at(2): x, d.at(4): 50})),
    "Reference": (RATE, lambda d, x: (d.top.update(inflation=x), d.row(expense=9, growth="inflation"))),
    "Reference, a benchmark": (RATE, lambda d, x: d.top.update(benchmarks={"Market": x})),
    "DiscountRate": (RATE, lambda d, x: (d.top.update(discount_rate=x), d.row(income="1 / discount_rate"))),
    "ExchangeRate": (AMOUNT, lambda d, x: d.abroad(f"{x} / 30")),
}
"""By the schema's name for each, the figures of an input that suits it, and how to put that input there."""


class Trial(NamedTuple):
    place: str
    scenario: dict
    what_if: dict
    input: str
    other_value: float

    def edited(self):
        """As someone would change the input in the file."""
        return self.scenario | {"inputs": self.scenario["inputs"] | {self.input: self.other_value}}


def trial(place, seed, is_alone=False):
    """With a second input in some other place, unless it `is_alone`. It tries again where two do not go together."""
    for attempt in range(50):
        rng = random.Random(f"{place} {seed} {attempt}")
        draft = Draft(rng, f"{list(PLACES).index(place)}_{seed}")
        for word, each in (("other", rng.choice(list(PLACES))), ("x", place))[is_alone:]:
            figures, put = PLACES[each]
            put(draft, name := draft.input(word, figures))
        found = Trial(place, draft.top, draft.what_if, name, rng.choice(figures[1:]))
        if not any(ror_eval.evaluate(each, metrics=["npv"]).errors for each in (found.scenario, found.edited())):
            return found
    raise AssertionError(f"no scenario with an input at {place} is valid: {ror_eval.evaluate(found.scenario)}")
