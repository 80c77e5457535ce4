"""A history's amounts as the tables that a metric is given."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ror_eval.arithmetic.exact import ZERO
from ror_eval.base.faults import Fault
from ror_eval.base.result import NoValue, Result
from ror_eval.base.series import DEBT
from ror_eval.formula.draw_arithmetic import Floats, NotVectorisable, floats, for_each_draw
from ror_eval.measure.context import Context
from ror_eval.measure.draws import Draws
from ror_eval.normalise.history.postings import Posting, to_discount
from ror_eval.normalise.rules import CLOSING, FLOWS, in_pocket, is_receipt
from ror_eval.normalise.timeline import Flow, when_of
from ror_eval.validate.fields import Computed
from ror_eval.vary.vectorised.drawn_history import DrawnAmount, DrawnHistory, DrawnModel


def draws_of(history: DrawnHistory, model: DrawnModel, base: Context, counts_loss: bool) -> Draws:
    """Sort the amounts into tables with a row for each time and a column for each draw."""
    amounts, timeline = history
    placed = _discounting_times(history)
    # Two dates may share a time under 30/360. Their flows stay apart, unless mid_period nets them.
    keys = [flow.time if timeline._mid_period else when_of(flow) for flow in placed]
    by_key = dict(zip(keys, placed))
    rows = {key: index for index, key in enumerate(sorted(by_key))}
    flows = [by_key[key] for key in rows]
    shape = len(flows), len(model.doubt)
    receipts = np.zeros(shape)
    payments = np.zeros(shape)
    debt = np.zeros(shape)
    closing = np.zeros(shape)
    for (_, kind, size), key in zip(amounts, keys):
        row = rows[key]
        amount = in_pocket(kind, size)
        if kind not in FLOWS:
            receipts[row] += np.maximum(amount, 0)
            payments[row] += np.minimum(amount, 0)
            if kind == CLOSING:
                closing[row] += amount
        elif is_receipt(kind):
            receipts[row] += amount
        elif kind == DEBT:
            debt[row] += amount
        else:
            payments[row] += amount
    rate, finance_rate, reinvest_rate = model.rates()
    unmoved_draws = None
    if timeline._mid_period:
        unmoved = DrawnHistory(amounts, replace(timeline, _mid_period=ZERO))
        unmoved_draws = cache(partial(draws_of, unmoved, model, base, counts_loss))
    return Draws(
        base=base,
        times=_times_column(flows),
        receipts=receipts,
        payments=payments + debt,
        debt=debt,
        closing=closing,
        discount_factors=_discount_factors(timeline.from_as_of(flows), rate, model, base),
        discount_rate=rate,
        finance_rate=finance_rate,
        reinvest_rate=reinvest_rate,
        start=float(timeline.start.time),
        end=float(timeline.end.time),
        _output=partial(_output, model),
        _unmoved=unmoved_draws,
        _counts_loss=counts_loss,
    )


def discounted(history: DrawnHistory, model: DrawnModel, base: Context) -> list[DrawnAmount]:
    """Give each amount's present value in place of its size."""
    amounts, timeline = history
    factors = _discount_factors(timeline.from_as_of(_discounting_times(history)), model.rates()[0], model, base)
    return [amount._replace(size=amount.size * factor) for amount, factor in zip(amounts, factors)]


def _discounting_times(history: DrawnHistory) -> list[Flow]:
    """Give a flow of 0 for each amount, at the time from which that amount is discounted."""
    amounts, timeline = history
    events = {when_of(event): event for event in timeline.events}
    return [to_discount(timeline, Posting(events[amount.when], amount.kind, ZERO)) for amount in amounts]


def _output(model: DrawnModel, formula: Computed, results: Mapping[str, object]) -> Floats:
    """Evaluate an output's formula in each draw, from the `results` of the metrics that it names."""
    named = {id: for_each_draw(result, len(model.doubt)) for id, result in results.items()}
    try:
        value = model.formulas.output(formula, named)
    except (NotVectorisable, Fault):
        raise NoValue(Result.not_applicable("needs each draw on its own")) from None
    return np.broadcast_to(floats(value), model.doubt.shape)


def _discount_factors(flows: Sequence[Flow], rate: Floats, model: DrawnModel, base: Context) -> Floats:
    if "discount_rate" not in model.overrides.references:
        return np.asarray(np.exp(-_times_column(flows) * np.log1p(rate)))
    return np.array([[float(base.discount_factor(flow.time))] for flow in flows])


def _times_column(flows: Sequence[Flow]) -> Floats:
    return np.array([[float(flow.time)] for flow in flows])
