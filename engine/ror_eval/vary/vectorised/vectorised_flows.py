"""An investment's cash flows and metrics in many draws at once."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from ror_eval.arithmetic.exact import ZERO
from ror_eval.base.document import Path
from ror_eval.base.plugins import Catalog, call
from ror_eval.base.result import NoValue
from ror_eval.formula.draw_arithmetic import Flags, Floats, NotVectorisable, floats, for_each_draw, mask_of
from ror_eval.load.scenario_data import LoadedScenario
from ror_eval.measure.context import Context
from ror_eval.measure.draws import Draws
from ror_eval.measure.metric import Metric
from ror_eval.measure.subject import InvestmentMetrics
from ror_eval.measure.working import MetricNotes
from ror_eval.normalise.accounts.baseline import difference
from ror_eval.normalise.accounts.streams import streams_of
from ror_eval.normalise.file_cases import BuiltCase
from ror_eval.normalise.investment import Investment, Stream
from ror_eval.normalise.lines import periods_tested
from ror_eval.normalise.timeline import Timeline, when_of
from ror_eval.validate.records import Changes
from ror_eval.vary.vectorised.draw_tables import discounted, draws_of
from ror_eval.vary.vectorised.drawn_history import (
    DrawnAmount,
    DrawnHistory,
    DrawnModel,
    history_from,
    less_baseline,
    own_history,
    summed,
)

_DRAWS_IN_MEMORY = 20_000
"""The most draws in one batch."""
_STEPS_IN_MEMORY = 80_000_000
"""The most draws times steps in one batch."""


def batch_size(steps: int) -> int:
    """Count the draws that fit in memory together, if each takes so many steps."""
    return min(_DRAWS_IN_MEMORY, _STEPS_IN_MEMORY // max(steps, 1))


class Batch:
    """A case in `count` draws. `drawn` has the inputs of each investment that differ from the case's.

    `case` has been built under the `changes`, and has the times that these draws have.
    """

    def __init__(
        self,
        loaded: LoadedScenario,
        case: BuiltCase,
        changes: Changes,
        drawn: Mapping[str, Mapping[Path, Floats]],
        count: int,
    ) -> None:
        self.case = case
        self.count = count
        self._loaded = loaded
        self._changes = changes
        self._drawn = drawn
        self._investments = {investment.name: investment for investment in loaded.scenario.investments}
        self._models: list[DrawnModel] = []
        self._histories: dict[str, tuple[DrawnModel, DrawnHistory]] = {}

    def close(self) -> None:
        """Free the models' arrays. A model refers to itself, so they would otherwise wait for the garbage collector."""
        for model in self._models:
            model.formulas.forget()

    @property
    def on_edge(self) -> Flags:
        """The draws in which a formula has so far come within rounding of 0, or of what it is compared with."""
        on_edge = np.zeros(self.count, dtype=bool)
        for model in self._models:
            on_edge |= model.arithmetic.on_edge
        return on_edge

    def history(self, name: str) -> tuple[DrawnModel, DrawnHistory]:
        """Build the history once, before any baseline is taken off. Raise `NotVectorisable`, `Fault` or `NoValue`."""
        if name not in self._histories:
            self._histories[name] = self._build_history(name)
        return self._histories[name]

    def _build_history(self, name: str) -> tuple[DrawnModel, DrawnHistory]:
        investment = self._investments[name]
        built = self.case.unplaced[name]
        if built.timeline is None or built.timeline.returns or built.timeline.origin is None:
            raise NotVectorisable
        if (built.valuation and built.valuation.entries) or (investment.parts and not investment.is_pooled):
            raise NotVectorisable
        origin = built.timeline.origin
        changes = self._changes.for_investment(name)
        model = DrawnModel(self._loaded, investment, changes, self._drawn.get(name, {}), self.count)
        self._models.append(model)
        if investment.parts:
            models, parts = zip(*map(self.history, investment.parts))
            model.fixed.start_clock(origin)
            model.doubt |= np.logical_or.reduce([part_model.doubt for part_model in models])
            history = summed(parts, origin, model)
        else:
            history = own_history(model, origin, self._loaded, self.case)
        model.check_assumptions()
        return model, history


def _placed_like(built: Investment, history: DrawnHistory, *, is_stream: bool = False) -> DrawnHistory:
    """Put the history as far from `as_of` as the investment that was built exactly is. A sum may time its streams."""
    assert built.timeline is not None
    times = history.timeline
    mid_period = built.timeline._mid_period if is_stream else times._mid_period
    timeline = replace(built.timeline, events=times.events, _mid_period=mid_period, _stream_flows=None)
    return history._replace(timeline=timeline)


class DrawnValues(NamedTuple):
    """A metric's value in each draw."""

    values: Floats
    """NaN in the draws that have no value, or that must be worked out exactly."""
    lacking: Flags
    """The draws that surely have no value."""


class VectorisedInvestment:
    """An investment whose metrics and lines are worked out for all the draws of a batch at once.

    Making or asking it raises `NotVectorisable`, `Fault` or `NoValue` where the draws cannot be taken at once.
    """

    def __init__(self, batch: Batch, name: str, metrics: Catalog[Metric], *, counts_loss: bool = False) -> None:
        built = batch.case.named(name)
        if built.timeline is None or built.timeline.origin is None or built.window:
            raise NotVectorisable
        self._model, history = batch.history(name)
        self._doubt = self._model.doubt
        if built.baseline:
            model, baseline = batch.history(built.baseline)
            self._doubt = self._doubt | model.doubt
            history = less_baseline(history, baseline, built.timeline.origin, self._model)
        history = _placed_like(built, history)
        self._built = built._replace(timeline=history.timeline, values=self._model.fixed)
        self._metrics = metrics
        self._draws = draws_of(history, self._model, self._context(built), counts_loss)
        if built.parts or built.baseline:
            self._draws = self._with_streams(self._draws, built, batch, history.timeline)

    def _with_streams(self, draws: Draws, built: Investment, batch: Batch, span: Timeline) -> Draws:
        """Give a sum or a difference the present values of its streams, unless all are discounted as it is."""
        streams = streams_of(built, batch.case.unplaced)
        rates = (batch.history(part.name)[0].rates()[0] for _, part in streams)
        if not built.streams and all(np.array_equal(rate, draws.discount_rate, equal_nan=True) for rate in rates):
            return draws
        present_values = cache(partial(self._present_values, streams, batch, span, draws))
        if built.timeline and built.timeline._stream_flows:
            # Each stream moves its flows in its own way, so a row has no one time. What needs one is left in doubt.
            unmoved = draws.without_mid_period
            draws = replace(draws, times=np.full_like(draws.times, np.nan), _unmoved=lambda: unmoved)
        return replace(draws, _present_values=present_values)

    def _context(self, investment: Investment) -> Context:
        return Context(InvestmentMetrics(investment, self._metrics), MetricNotes())

    def _present_values(self, streams: Sequence[Stream], batch: Batch, span: Timeline, as_whole: Draws) -> Draws:
        """Discount each stream on its own, and then combine their present values as their flows were combined."""
        amounts: dict[int, list[DrawnAmount]] = {1: [], -1: []}
        for sign, part in streams:
            model, history = batch.history(part.name)
            amounts[sign] += discounted(_placed_like(part, history, is_stream=True), model, self._context(part))
        incremental = difference(amounts[1], amounts[-1], [when_of(span.start), when_of(span.end)], np.zeros(()))
        combined = history_from(incremental, span.origin or ZERO, self._model)
        draws = draws_of(combined, self._model, as_whole.base, counts_loss=False)
        return replace(draws, discount_factors=np.ones_like(draws.times))

    def metric(self, id: str) -> DrawnValues:
        over_draws = self._metrics[id].over_draws
        count = len(self._doubt)
        if over_draws is None:
            raise NotVectorisable
        if self._built.is_baseline and id != "npv":
            return DrawnValues(np.full(count, np.nan), ~self._doubt)
        plugin = self._metrics.plugin_of(id)
        result = call(plugin, over_draws, self._draws, passing=NoValue)
        values = call(plugin, for_each_draw, result, count)
        return DrawnValues(np.where(self._doubt, np.nan, values), mask_of(result) & ~self._doubt)

    def line(self, name: str) -> Floats:
        """Give the line's values, with a row for each period at which a check tests it."""
        periods = periods_tested(self._built, name)
        if not periods:
            raise NotVectorisable
        rows = []
        for t, _, _ in periods:
            values = floats(self._model.formulas.line(name, t))
            rows.append(np.where(self._doubt, np.nan, values))
        return np.array(rows)
