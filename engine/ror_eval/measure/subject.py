"""One investment being measured. Each metric is computed once, and a faulty one spoils only itself."""

from typing import get_args

from pydantic import BaseModel, ValidationError

from ror_eval.arithmetic.exact import Number, number
from ror_eval.arithmetic.libraries import mp, mpf
from ror_eval.arithmetic.precision import magnitude
from ror_eval.base.plugins import Catalog, PluginFault, call
from ror_eval.base.result import NoValue, Result, Status
from ror_eval.measure.context import Context
from ror_eval.measure.derived import Derived
from ror_eval.measure.metric import Metric
from ror_eval.measure.working import MetricNotes
from ror_eval.normalise.investment import Investment
from ror_eval.results.blocks import Grid
from ror_eval.validate.metric_options import unknown_metric

_STATUSES = get_args(Status)
_LARGEST_MAGNITUDE = 2**62
"""The size of the largest result, in bits. Past it, the guard digits would no longer cover the error of a power."""
_PER_UNIT = Result.not_applicable("returns describe one unit invested, so there is no amount of money")
IS_THE_BASELINE = "it is the baseline, against which the others are measured"


class InvestmentMetrics:
    """The results of one investment's metrics, computed on demand.

    Make one inside the working precision, which it then holds every metric to.
    """

    def __init__(self, investment: Investment, metrics: Catalog[Metric], *, explaining: bool = False) -> None:
        self.investment = investment
        self._explaining = explaining
        self._metrics = metrics
        self._precision = mp.prec
        self._results: dict[str, Result] = {}
        self._working: dict[str, list[str | Grid]] = {}
        timeline = investment.timeline
        self.derived: Derived | None = None
        if timeline:
            self.derived = Derived(timeline, investment.assumptions, self._precision, investment.price_key)
        self._running: list[str] = []

    def result(self, id: str) -> Result:
        if id in self._results:
            return self._results[id]
        if id not in self._metrics:
            raise LookupError(unknown_metric(id, self._metrics))
        if id in self._running:
            cycle = self._running[self._running.index(id) :]
            path = " -> ".join([*cycle, id])
            for member in cycle:
                self._results[member] = self._error(member, f"has metrics that need each other: {path}")
            return self._results[id]
        self._running.append(id)
        try:
            result = self._compute_at_own_precision(self._metrics[id])
        finally:
            self._running.pop()
        return self._results.setdefault(id, result)

    def has_result(self, id: str) -> bool:
        return id in self._results

    def working(self, id: str) -> list[str | Grid]:
        return self._working.get(id, [])

    def options(self, id: str) -> BaseModel | None:
        if id in self.investment.options:
            return self.investment.options[id].model.model_copy(deep=True)
        model = self._metrics[id].options
        try:
            return model() if model else None
        except ValidationError as error:
            fields = [".".join(map(str, detail["loc"])) for detail in error.errors()]
            needed = ", ".join(f"{field}: ..." for field in fields)
            raise NoValue(Result.not_applicable(f"needs options: {{{id}: {{{needed}}}}}")) from None

    def _compute_at_own_precision(self, metric: Metric) -> Result:
        """Compute the metric at the precision in force when this was made.

        A result is kept for all, so it must not suffer from a precision that the plugin asking for it has set.
        """
        if mp.prec == self._precision:
            return self._compute(metric)
        with mp.workprec(self._precision):
            return self._compute(metric)

    def _error(self, id: str, fault: str) -> Result:
        return Result("error", reason=f"the plugin {self._metrics.plugin_of(id)} {fault}")

    def _compute(self, metric: Metric) -> Result:
        if self.investment.is_baseline and metric.id != "npv":
            return Result.not_applicable(IS_THE_BASELINE)
        metric_notes = MetricNotes(explaining=self._explaining)
        try:
            result = call(self._metrics.plugin_of(metric.id), self._run, metric, metric_notes)
        except PluginFault as fault:
            return Result("error", reason=str(fault))
        self._working[metric.id] = metric_notes.working
        is_per_unit = self.investment.timeline and self.investment.timeline.returns
        if metric.unit == "money" and is_per_unit and result.status != "error":
            return _PER_UNIT
        return result

    def _run(self, metric: Metric, metric_notes: MetricNotes) -> Result:
        try:
            result = metric.compute(Context(self, metric_notes, metric.id))
        except NoValue as missing:
            result = missing.result
        if mp.prec < self._precision:
            metric_notes.notes.append("the plugin lowered mpmath's precision, so the later digits may be wrong")
        return _validated(result, metric_notes.notes)


def _is_too_extreme(value: Number) -> bool:
    return type(value) is mpf and abs(magnitude(value)) > _LARGEST_MAGNITUDE


def _validated(result: object, notes: list[str]) -> Result:
    """Check that a metric's result is what its type says, and add the context's notes to it."""
    if not isinstance(result, Result) or result.status not in _STATUSES:
        raise TypeError(f"a metric must return a Result, such as Result.of(value), not {type(result).__name__}")
    if not result.ok:
        if not isinstance(result.reason, str) or not result.reason.strip():
            raise TypeError("a result with no value must give its reason as text")
        if result.value is None and not result.notes and not result.roots:
            return result
    elif _is_too_extreme(number(result.value)):
        return Result.undefined("the value is too extreme to write: its exponent alone has over 18 digits")
    if isinstance(result.notes, str) or not all(isinstance(note, str) for note in (*result.notes, *notes)):
        raise TypeError("each note must be text")
    value = total = None
    all_notes = list(result.notes)
    if result.ok:
        value = number(result.value)
        all_notes += notes
    roots = result.roots
    if roots:
        roots = tuple(map(number, roots))
    if result.ok and result.total is not None:
        total = number(result.total)
    unique_notes = tuple(dict.fromkeys(all_notes))
    return Result(result.status, value, result.reason, unique_notes, roots, total, result.borrowing, result.span_note)
