"""A sum of investments, and one less the baseline, in many draws at once."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from ror_eval.vary.vectorised.drawn_history import DrawnAmount, DrawnHistory, times_of
from ror_eval.vary.vectorised.drawn_model import DrawnModel
from ror_eval.base.times import When
from ror_eval.base.transit import paired
from ror_eval.formula.draw_arithmetic import Floats, NotVectorisable
from ror_eval.normalise.accounts.baseline import IncrementalFlows, difference
from ror_eval.normalise.assumptions import calendar_of
from ror_eval.normalise.history.events import timeline_at
from ror_eval.normalise.rules import AS_FLOW, CLOSING, OPENING
from ror_eval.normalise.timeline import when_of


def summed(parts: Sequence[DrawnHistory], origin: When, model: DrawnModel) -> DrawnHistory:
    if _may_have_transfers(parts):
        raise NotVectorisable
    timeline = times_of((when_of(event) for part in parts for event in part.timeline.events), origin, model)
    edges = {OPENING: timeline.start.when, CLOSING: timeline.end.when}
    amounts = [
        each._replace(kind=AS_FLOW[each.kind]) if each.when != edges.get(each.kind, each.when) else each
        for part in parts
        for each in part.amounts
    ]
    return DrawnHistory(amounts, timeline)


def _may_have_transfers(parts: Sequence[DrawnHistory]) -> bool:
    """Whether one dated account pays out within a week of another's deposit. Their amounts would decide the rest."""
    accounts = [part for part in parts if any(each.kind == CLOSING for each in part.amounts)]

    def moves(kind: str) -> list[tuple[int, date]]:
        return [
            (index, each.when)
            for index, account in enumerate(accounts)
            for each in account.amounts
            if each.kind == kind and isinstance(each.when, date)
        ]

    outs, ins = moves("withdraw"), moves("invest")
    return bool(paired(outs, ins, lambda move: move[1], lambda move: None, lambda out, back: out[0] != back[0]))


def less_baseline(own: DrawnHistory, baseline: DrawnHistory, origin: When, model: DrawnModel) -> DrawnHistory:
    edges = [when_of(edge) for each in (own, baseline) for edge in (each.timeline.start, each.timeline.end)]
    found = difference(own.amounts, baseline.amounts, edges, np.zeros(()))
    mid_period = own.timeline._mid_period or baseline.timeline._mid_period
    if mid_period and found.values_as_flows:
        raise NotVectorisable
    amounts, timeline = history_from(found, origin, model)
    return DrawnHistory(amounts, replace(timeline, _mid_period=mid_period))


def history_from(found: IncrementalFlows[Floats], origin: When, model: DrawnModel) -> DrawnHistory:
    amounts = [DrawnAmount(when, kind, size) for when, at in found.flows.items() for kind, size in at.items()]
    amounts = [each for each in amounts if each.size.any()]
    amounts.append(DrawnAmount(min(found.flows), OPENING, found.opening))
    amounts += [DrawnAmount(when, CLOSING, size) for when, size in found.closing.items()]
    return DrawnHistory(amounts, timeline_at(found.flows, origin, calendar_of(model.overrides)))
