"""What the analyses say in a report, and in what order."""

import re
from pathlib import Path

import pytest

from ror_eval.compare.results import Request
from ror_eval.pipeline import Pipeline
from ror_eval.plugin.registry import Registry

ACCOUNT = "{valuations: {2020-01-01: 100, 2021-01-01: 110, 2022-01-01: 132}}"
MODEL = """
discount_rate: 0%
sensitivity: [x]
simulation: {draws: 50}
inputs: {x: {value: 125, low: 110, high: 140}}
investments: {P: {flows: [-100, x]}}
what_if: {Dear: {outflows: 10%}}
checks: [{metric: npv, min: 0}]
"""


def test_a_footnote_does_not_call_a_later_valuation_an_earlier_one(run):
    text = run(f"breakdown: years\ninvestments: {{A: {ACCOUNT}}}", "--format", "text").out
    assert re.search(r"2021 +20\.00% ", text)  # 132 / 110, both dated 1 January.
    assert "has no valuation, so one near it is taken" in text


def test_a_wide_breakdown_goes_on_below_in_a_terminal(run):
    accounts = ", ".join(f"Account {letter}: {ACCOUNT}" for letter in "ABCDEFGHIJKL")
    text = run(f"breakdown: years\ninvestments: {{{accounts}}}", "--format", "text").out
    assert max(map(len, text.splitlines())) <= 80
    assert sum(line.count("20.00%") for line in text.splitlines() if line.startswith("  2021")) == 12


def test_one_investment_is_told_where_it_breaks_even(run):
    text = " ".join(run(MODEL, "--format", "text").out.split())
    assert "It breaks even at x = 100, which is 20% under the 125 assumed." in text


@pytest.mark.parametrize("format", ["text", "markdown", "html"])
def test_every_format_has_the_sections_in_one_order(run, format):
    text = run(MODEL, "--format", format).out
    titles = [
        "What if (NPV)",
        "NPV over 50 draws",
        "NPV as each input moves alone",
        "Turning points",
        "must be at least",
    ]
    places = [text.replace("\\", "").index(title) for title in titles]
    assert places == sorted(places)


def test_the_chart_of_npv_follows_flows_that_use_the_discount_rate(write):
    text = "discount_rate: 10%\ninvestments: {P: {flows: [-100, 12 + 12 / discount_rate]}}"
    pipeline = Pipeline(Registry(), Request(curves=True))
    points = pipeline.file(Path(write("s.yaml", text)))["P"].curves.npv
    assert len(points) > 10
    assert [npv for _, npv in points] == pytest.approx([12 / rate - 100 for rate, _ in points])  # A perpetuity.
