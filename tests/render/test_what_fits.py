"""A report for people says only what fits the case."""

import re
import subprocess
from pathlib import Path

import pytest

from support import A_AND_B, COMMAND, git

LUMP = "investments: {A: {initial: 100, final: 150, years: 3}, B: {initial: 100, final: 120, years: 2}}"


def rows(text):
    return re.findall(r"(?m)^  (\S.*?)  +(?:★ )?-?[0-9]", text)


def test_a_row_that_repeats_another_is_named_once(evaluate, run):
    said = str(evaluate(LUMP))
    assert rows(said) == ["IRR", "Total return"]
    assert "Here MWRR, TWRR and CAGR equal IRR; Capital gain equals Total return." in said
    assert rows(str(evaluate(LUMP, metrics="irr,twrr"))) == ["IRR", "TWRR"]
    assert {"mwrr", "twrr", "cagr", "simple"} <= run(LUMP).scenario["investments"][0]["metrics"].keys()


def test_costs_get_no_rate_of_return(evaluate):
    assert rows(str(evaluate("discount_rate: 5%\ninvestments: {A: {flows: [-9, -9]}, B: {flows: [-30, 9]}}"))) == [
        "NPV"
    ]


def test_no_column_is_without_a_figure(evaluate):
    funds = "{A: {valuations: {2021: 1, 2023: 2}}, Late: {valuations: {2022: 1, 2023: 2}}}"
    said = str(evaluate(f"window: {{from: 2021}}\ninvestments: {funds}"))
    assert "undefined" not in said
    assert "No figures for Late: " in said


def test_a_metric_that_none_has_gives_its_reason_once(evaluate):
    said = str(evaluate("rank_by: gain\ninvestments: {A: {flows: [5, 5]}, B: {flows: [5, 6]}}"))
    assert "undefined" not in said
    assert said.count("No Total return: nothing is paid in") == 1


@pytest.mark.parametrize("format", ["text", "markdown", "html"])
def test_several_scenarios_start_with_a_table(run, write, format):
    failing = write("t.yaml", "name: Second\nchecks: [{metric: irr, min: 50%}]\n" + LUMP)
    said = run(A_AND_B, failing, "--format", format).out
    head = said[: said.index("ranks first")]
    assert all(text in head for text in ("NPV 1,400.86", "Second", "1 of 1 FAILED"))


def test_a_benchmark_with_two_starts_has_two_labels(run):
    funds = "{A: {valuations: {2020: 1, 2023: 2}}, B: {valuations: {2021: 1, 2023: 2}}}"
    page = run(f"benchmarks: {{M: 5%}}\ninvestments: {funds}", "--format", "html").out
    assert sorted(re.findall(r"<span>(M .*?)</span>", page)) == ["M (benchmark for A)", "M (benchmark for B)"]


@pytest.mark.parametrize("format", ["text", "markdown"])
def test_a_refusal_shows_once_where_the_streams_meet(write, format):
    arguments = [*COMMAND, write("s.yaml", "investments: {A: {flows: [1], colour: red}}"), "--format", format]
    done = subprocess.run(arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    assert done.stdout.count("s.yaml:1:") == 1


@pytest.mark.parametrize("format", ["markdown", "html"])
def test_the_cash_flows_are_in_the_report(run, format):
    rows = "[{name: Press, at: 0, invest: 100}, {name: Sales, from: 1, to: 2, income: 121}]"
    said = run(f"discount_rate: 10%\ninvestments: {{A: {{flows: {rows}}}}}", "--format", format).out
    words = " ".join(re.sub(r"<[^>]*>|\|", " ", said).split())
    for row in ("Sales 0 121.00 121.00", "Cumulative -100.00 21.00 142.00", "Present value -100.00 110.00 100.00"):
        assert row in words


def test_a_long_run_of_months_is_summed_by_year(run):
    said = run("period: month\ninvestments: {A: {flows: [{from: 1, to: 24, invest: 5}]}}", "--format", "markdown").out
    assert "| A | Year 1 | Year 2 |" in said
    assert "| Net | -60.00 | -60.00 |" in said


@pytest.mark.parametrize("length", [1000, 65536])
def test_markdown_fits_the_length_that_is_asked_for(write, command, length):
    rows = "".join(f"  {name * 40}: {{description: {'Ünïcode ' * 150}, flows: [-100, 110]}}\n" for name in "AB")
    git("init", "-q"), git("commit", "-q", "--allow-empty", "-m", "First")
    for number in range(40):
        write(
            f"s{number}.yaml", f"discount_rate: 9%\ninvestments:\n{rows}checks: [{{metric: npv, min: {number // 39}}}]"
        )
    assert len(command(".", "--format", "markdown").out) > 65536
    for start in (["."], ["diff", "HEAD"]):
        shown = command(*start, "--format", "markdown", "--max-length", length, "-o", "r.md").out
        assert len(shown.encode()) <= length and Path("r.md").read_text("utf-8") == shown
        assert "s39" in shown  # Its check fails.
    assert f"To fit in {length:,} characters" in command(".", "--format", "markdown", "--max-length", length).out
    assert "1000 or more" in command(".", "--max-length", "5").err
