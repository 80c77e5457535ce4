"""An investment's cash flows and metrics in many draws at once."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ror_eval.analyses.varying.vectorised.combined_histories import less_baseline, summed
from ror_eval.analyses.varying.vectorised.drawn_history import DrawnHistory, own_history
from ror_eval.analyses.varying.vectorised.drawn_model import DrawnModel
from ror_eval.arithmetic.exact import ZERO
from ror_eval.core.catalog import Catalog
from ror_eval.core.document import Path
from ror_eval.core.faults import Fault
from ror_eval.core.plugin_calls import call
from ror_eval.core.result import NoValue, Result
from ror_eval.core.source import DEBT
from ror_eval.formula.draw_arithmetic import Flags, Floats, OneByOne, floats, for_each_draw, mask_of
from ror_eval.load.scenario_data import Loaded
from ror_eval.measure.context import Context
from ror_eval.measure.draws import Draws
from ror_eval.measure.metric import Metric
from ror_eval.measure.subject import Subject
from ror_eval.measure.working import MetricNotes
from ror_eval.normalise.case import BuiltCase
from ror_eval.normalise.history.postings import Posting, to_discount
from ror_eval.normalise.model.lines import periods_tested
from ror_eval.normalise.rules import CLOSING, FLOWS, in_pocket, is_receipt
from ror_eval.normalise.timeline import Flow, Timeline, when_of
from ror_eval.validate.fields import Computed
from ror_eval.validate.records import Changes

_STEPS_IN_MEMORY = 30_000_000
"""Draws times steps in one batch."""


def batch_size(steps: int) -> int:
    """How many draws fit in memory together, if each takes so many steps."""
    return _STEPS_IN_MEMORY // max(steps, 1)


class Batch:
    """A case in `count` draws. `drawn` has the inputs of each investment that differ from the case's.

    `case` has been built under the `changes`, and has the times that these draws have.
    """

    def __init__(
        self, loaded: Loaded, case: BuiltCase, changes: Changes, drawn: Mapping[str, Mapping[Path, Floats]], count: int
    ) -> None:
        self.case, self.count = case, count
        self._loaded, self._changes, self._drawn = loaded, changes, drawn
        self._given = {each.name: each for each in loaded.scenario.investments}
        self._done: dict[str, tuple[DrawnModel, DrawnHistory]] = {}

    def history(self, name: str) -> tuple[DrawnModel, DrawnHistory]:
        """The investment before any baseline is taken off. Raises `OneByOne`, `Fault` or `NoValue`."""
        if name not in self._done:
            self._done[name] = self._history(name)
        return self._done[name]

    def _history(self, name: str) -> tuple[DrawnModel, DrawnHistory]:
        given, built = self._given[name], self.case.unplaced[name]
        origin = built.timeline.origin if built.timeline and not built.timeline.returns else None
        if origin is None or (built.valuation and built.valuation.entries) or (given.parts and not given.is_pooled):
            raise OneByOne
        changes = self._changes.for_investment(name)
        model = DrawnModel(self._loaded, given, changes, self._drawn.get(name, {}), self.count)
        if given.parts:
            models, parts = zip(*map(self.history, given.parts))
            model.fixed.start_clock(origin)
            model.doubt |= np.logical_or.reduce([each.doubt for each in models])
            history = summed(parts, origin, model)
        else:
            history = own_history(model, origin, self._loaded, self.case)
        model.check_assumptions()
        return model, history


class Estimates(NamedTuple):
    values: Floats
    """NaN in the draws that have no value, or that must be worked out exactly."""
    lacking: Flags
    """The draws that surely have no value."""


class Vectorised:
    """Making or asking it raises `OneByOne`, `Fault` or `NoValue` where the draws cannot be taken at once."""

    def __init__(self, batch: Batch, name: str, metrics: Catalog[Metric], *, counts_loss: bool = False) -> None:
        built = batch.case.named(name)
        if built.timeline is None or built.timeline.origin is None or built.window:
            raise OneByOne
        self._model, history = batch.history(name)
        self._doubt = self._model.doubt
        if built.baseline:
            model, baseline = batch.history(built.baseline)
            self._doubt = self._doubt | model.doubt
            history = less_baseline(history, baseline, built.timeline.origin, self._model)
        self._amounts, self._metrics, self._counts_loss = history.amounts, metrics, counts_loss
        self._timeline = replace(
            built.timeline, events=history.timeline.events, _mid_period=history.timeline._mid_period
        )
        self._built = built._replace(timeline=self._timeline, values=self._model.fixed)
        self._base = Context(Subject(built, metrics), MetricNotes())

    def metric(self, id: str) -> Estimates:
        over_draws, count = self._metrics[id].over_draws, len(self._doubt)
        if over_draws is None:
            raise OneByOne
        if self._built.is_baseline and id != "npv":
            return Estimates(np.full(count, np.nan), ~self._doubt)
        plugin = self._metrics.plugin_of(id)
        result = call(plugin, over_draws, self._draws, passing=NoValue)
        values = call(plugin, for_each_draw, result, count)
        return Estimates(np.where(self._doubt, np.nan, values), mask_of(result) & ~self._doubt)

    def line(self, name: str) -> Floats:
        """A row for each period at which a check tests it."""
        periods = periods_tested(self._built, name)
        if not periods:
            raise OneByOne
        values = (floats(self._model.formulas.line(name, t)) for t, _, _ in periods)
        return np.array([np.where(self._doubt, np.nan, each) for each in values])

    @cached_property
    def _draws(self) -> Draws:
        draws = self._draws_on(self._timeline)
        if not self._timeline._mid_period:
            return draws
        return replace(draws, _unmoved=lambda: self._draws_on(replace(self._timeline, _mid_period=ZERO)))

    def _draws_on(self, timeline: Timeline) -> Draws:
        events = {when_of(event): event for event in timeline.events}
        placed = [to_discount(timeline, Posting(events[each.when], each.kind, ZERO)) for each in self._amounts]
        # Two dates may share a time under 30/360. Their flows stay apart, unless mid_period nets them.
        keys = [flow.time if timeline._mid_period else when_of(flow) for flow in placed]
        by_key = dict(zip(keys, placed))
        rows = {key: index for index, key in enumerate(sorted(by_key))}
        flows = [by_key[key] for key in rows]
        receipts, payments, debt, closing = np.zeros((4, len(flows), len(self._doubt)))
        for (_, kind, size), key in zip(self._amounts, keys):
            row, amount = rows[key], in_pocket(kind, size)
            if kind in FLOWS:
                (receipts if is_receipt(kind) else debt if kind == DEBT else payments)[row] += amount
            else:
                receipts[row] += np.maximum(amount, 0)
                payments[row] += np.minimum(amount, 0)
                closing[row] += amount if kind == CLOSING else 0
        rate, finance_rate, reinvest_rate = self._model.rates()
        return Draws(
            base=self._base,
            times=_column(flows),
            receipts=receipts,
            payments=payments + debt,
            debt=debt,
            closing=closing,
            discount_factors=self._factors(timeline.from_as_of(flows), rate),
            discount_rate=rate,
            finance_rate=finance_rate,
            reinvest_rate=reinvest_rate,
            start=float(timeline.start.time),
            end=float(timeline.end.time),
            _output=self._output,
            _counts_loss=self._counts_loss,
        )

    def _output(self, given: Computed, results: Mapping[str, object]) -> Floats:
        named = {id: for_each_draw(each, len(self._doubt)) for id, each in results.items()}
        try:
            value = self._model.formulas.output(given, named)
        except (OneByOne, Fault):
            raise NoValue(Result.not_applicable("needs each draw on its own")) from None
        return np.broadcast_to(floats(value), self._doubt.shape)

    def _factors(self, flows: Sequence[Flow], rate: Floats) -> Floats:
        if "discount_rate" not in self._model.overrides.references:
            return np.asarray(np.exp(-_column(flows) * np.log1p(rate)))
        return np.array([float(self._base.discount_factor(flow.time)) for flow in flows]).reshape(-1, 1)


def _column(flows: Sequence[Flow]) -> Floats:
    return np.array([float(flow.time) for flow in flows]).reshape(-1, 1)
