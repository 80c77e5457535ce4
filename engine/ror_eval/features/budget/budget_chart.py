"""The investments by profitability index, side by side, each as wide as its claim on the budget."""

from ror_eval.features.budget.choice import Choice
from ror_eval.arithmetic.figures import figure
from ror_eval.base.words import printable
from ror_eval.results.bar_chart import BarChart, BarSeries, Rectangle
from ror_eval.results.grid import series_style
from ror_eval.results.line_chart import Mark, plain_number, ticks
from ror_eval.results.report import Case

_LEFT_OUT = "benchmark"


def chart(case: Case, choice: Choice) -> BarChart | None:
    """Of several limits, it shows the one with the least share left."""
    place, limit = max(enumerate(choice.used), key=lambda each: each[1].used / (each[1].limit or 1))
    indices = {each.name: each["profitability_index"].value for each in case.investments}
    bars = [(name, indices[name] or 0, takes[place]) for name, _, takes in choice.candidates if takes[place] > 0]
    bars = sorted((each for each in bars if each[1] > 0), key=lambda each: -each[1])
    if not bars:
        return None
    right, top = 1.02 * max(limit.limit, sum(width for *_, width in bars)), 1.05 * max(1, bars[0][1])

    def across(amount: float) -> float:
        return round(100 * amount / right, 3)

    def down(index: float) -> float:
        return round(100 - 100 * index / top, 2)

    rectangles, left = [], 0.0
    for name, index, width in bars:
        is_out = name not in choice.chosen
        label = printable(f"{name}, {'left out' if is_out else 'chosen'}: {figure(index)} for {figure(width, 'money')}")
        box = across(left), down(index), across(width), round(100 - down(index), 2)
        rectangles.append(Rectangle(_LEFT_OUT if is_out else series_style(0), *box, is_out, label, printable(name)))
        left += width
    (xs, x_step), (ys, y_step) = ticks(0, right, 6), ticks(0, top, 6)
    return BarChart(
        "Profitability index against cumulative outlay",
        f"Each bar is as wide as what it takes from {choice.limit_name(limit.at)}. A bar above 1 adds value.",
        [(across(x), plain_number(x, x_step)) for x in xs],
        [(down(y), plain_number(y, y_step)) for y in ys],
        down(1),
        rectangles,
        [BarSeries("Chosen", series_style(0), {}), BarSeries("Left out (pale)", f"{_LEFT_OUT} partial", {})],
        [Mark("hurdle", across(limit.limit), 0, "limit")],
    )
