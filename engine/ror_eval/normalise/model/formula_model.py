"""One investment's inputs and lines in one case, worked out as they are asked for."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from ror_eval import limits
from ror_eval.arithmetic.exact import ZERO, Exact, exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import KEY, Path, Where
from ror_eval.base.faults import EndlessGrowthFault, Fault
from ror_eval.base.steps import Memo, Steps
from ror_eval.base.times import When, as_year, label
from ror_eval.formula.evaluate import Arithmetic, Evaluator, V
from ror_eval.formula.pitfalls import AVERAGE_BALANCE, EndlessGrowth, averages_a_balance, spreads_in
from ror_eval.formula.tree import TIME, Expression, FormulaError, with_dependencies
from ror_eval.load.scenario_data import Data
from ror_eval.normalise.model.period_clock import PeriodClock
from ror_eval.validate.computed import AmountsByTime, Formula
from ror_eval.validate.definitions import Definition, Definitions, Line, formulas_of
from ror_eval.validate.fields import Computed
from ror_eval.validate.modelling import ASSUMED, unknown_name
from ror_eval.validate.named_file import NamedFile

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")

_NO_TIME = "there is no time here, for t or for a line; write sales(1) for one time, or sales(1:10) for a range"
_STEPS_OF_CELL = 3
TOO_MANY_STEPS = f"the formulas pass the limit of {limits.FORMULA_STEPS:,} steps; use fewer periods, or split the file"


class _Lacking(Exception):
    """Abandons the work in hand, which starts again once the cell that it needs is known."""


class Cells(Generic[K, V]):
    def __init__(self, work_out: Callable[[K], V], on_cycle: Callable[[list[K]], Exception]) -> None:
        self._work_out, self._on_cycle = work_out, on_cycle
        self.known: dict[K, V] = {}
        self._waiting: list[K] = []

    def get(self, cell: K) -> V:
        """Call this only inside `settle`."""
        if cell not in self.known:
            self._waiting.append(cell)
            raise _Lacking
        return self.known[cell]

    def settle(self, work: Callable[[], T]) -> T:
        """What `work` gives, once all the cells that it asks for are known."""
        waiting = self._waiting = []
        begun: set[K] = set()
        while True:
            try:
                if not waiting:
                    return work()
                self.known[waiting[-1]] = self._work_out(waiting[-1])
                begun.remove(waiting.pop())
            except _Lacking:
                if waiting[-1] in begun:
                    raise self._on_cycle(waiting[waiting.index(waiting[-1]) :]) from None
                begun.add(waiting[-1])


_Cell: TypeAlias = tuple[str] | tuple[str, int | Exact] | tuple[str, int, int]
"""An input; a line at one time; or a line's sum from one time to another. A whole time is an `int`, for speed."""


class Sources(NamedTuple):
    """All that a model is worked out from."""

    investment: str
    definitions: Definitions
    assumed: Mapping[str, Computed | None]
    """The assumptions among `ASSUMED` that are set. One that changes over time is None."""
    data: Data
    clock: PeriodClock

    @property
    def uses(self) -> dict[str, set[str]]:
        """The names in the formulas of each input, line and assumption."""
        formulas = {name: [formula] for name, formula in self.assumed.items() if isinstance(formula, Formula)}
        formulas |= {name: list(formulas_of(definition)) for name, definition in self.definitions.items()}
        return {name: {used for formula in each for used in formula.parsed.names} for name, each in formulas.items()}


def _unless_exception(given: V | Exception) -> V:
    if isinstance(given, Exception):
        raise given
    return given


class FormulaModel(Generic[V]):
    """What cannot be worked out is a `Fault`.

    `given` replaces the values of inputs, by their paths, and that of an assumption, by its name alone as a path. An
    exception there is raised if anything needs that value. A formula's value at a time is looked for in the `memo`
    before it is worked out.
    """

    def __init__(
        self,
        sources: Sources,
        arithmetic: Arithmetic[V],
        steps: Steps,
        given: Mapping[Path, V | Exception],
        memo: Memo | None = None,
    ) -> None:
        self._memo, self._kept = memo, dict[Formula, dict[When, V]]()
        self.sources, self._arithmetic, self._steps, self._given = sources, arithmetic, steps, given
        self._definitions, self._clock = sources.definitions, sources.clock
        self._cells: Cells[_Cell, V] = Cells(self._work_out, self._cycle)
        self._evaluator = Evaluator(arithmetic, self)
        self._zero = arithmetic.constant(ZERO)
        self._latest = math.floor(limits.YEARS * min(sources.clock.per_year, Exact(366)))
        self._ranges: dict[str, tuple[Exact, Exact | None]] = {}
        self._series: dict[str, dict[Exact, Computed]] = {}
        self._now: When | None = None
        self.varying_reads = 0
        self.allows_endless_growth = False
        self._examined: set[Formula] = set()
        """The formulas that have been searched for perpetuities."""
        self._results: Mapping[str, V | Exception] = {}

    def value(self, formula: Formula, when: When | None = None, part: Expression | None = None) -> V:
        """The value of the formula, or of one `part` of it."""
        return self._cells.settle(lambda: self._evaluated(formula, when, part))

    def output(self, given: Computed, results: Mapping[str, V | Exception], part: Expression | None = None) -> V:
        """`results` has the metrics that it names. An exception there is raised if that one is needed."""
        self._results = results
        try:
            return self._cells.settle(lambda: self._evaluated(given, None, part))
        finally:
            self._results = {}

    def allow_endless_growth(self) -> None:
        """From now on, work a perpetuity out whatever its growth."""
        self.allows_endless_growth = True
        self._evaluator.spreads.clear()

    def input(self, name: str) -> V:
        return self._cells.settle(lambda: self._cells.get((name,)))

    def line(self, name: str, t: int | Exact) -> V:
        return self._cells.settle(lambda: self._line_at(name, exact(t)))

    def points_of(self, line: str) -> Mapping[Exact, Computed]:
        """The numbers of a line that is a series, by `t`."""
        return self._cells.settle(lambda: self._by_time(self._definitions[line]))

    def times_used(self) -> dict[str, set[Exact]]:
        """The values of `t` at which each line has been asked for so far."""
        times: dict[str, set[Exact]] = {}
        for cell in self._cells.known:
            if len(cell) > 1:
                times.setdefault(cell[0], set()).add(exact(cell[-1]))
        return times

    def has_used(self, name: str) -> bool:
        """Whether anything has asked for the input so far."""
        return (name,) in self._cells.known

    def forget(self) -> None:
        """Free all that has been worked out."""
        self._cells.known.clear()
        self._evaluator.constants.clear()
        self._kept.clear()

    def range_of(self, line: str) -> tuple[Exact, Exact | None]:
        """The line's `from` and `to`, as counts of periods."""
        return self._cells.settle(lambda: self._range(self._definitions[line]))

    def basis_of(self, formulas: Iterable[Formula]) -> Hashable | None:
        """All that the formulas' values rest on. None where a value that is given is not one number."""
        basis: list[object] = [self._clock.period, self._clock.per_year, self._clock.origin]
        for name in sorted(
            with_dependencies((name for formula in formulas for name in formula.parsed.names), self.sources.uses)
        ):
            path = self._definitions[name].path if name in self._definitions else (name,)
            basis += path, self._given.get(path), self.sources.assumed.get(name)
        return tuple(basis) if all(isinstance(each, Hashable) for each in basis) else None

    def _evaluated(self, given: Computed, when: When | None, part: Expression | None = None) -> V:
        if not isinstance(given, Formula):
            return self._arithmetic.constant(given)
        if self._memo is None or when is None or part is not None or self._clock.origin is None:
            return self._value_of(given, when, part)
        if given not in self._kept:
            basis = self.basis_of([given])
            self._kept[given] = {} if basis is None else self._memo((given.text, basis))
        value = self._kept[given].get(when)
        if value is None:
            value = self._kept[given][when] = self._value_of(given, when, None)
        return value

    def _value_of(self, given: Formula, when: When | None, part: Expression | None) -> V:
        self._spend(given.parsed.size, given.path)
        self._now = when
        if given not in self._examined and not self.allows_endless_growth:
            self._examined.add(given)
            self._evaluator.spreads.update(map(id, spreads_in(given.parsed.tree, self._trees)))
        try:
            return self._evaluator.value(part or given.parsed.tree)
        except FormulaError as error:
            at = "" if when is None or error.node is None else f"at {label(when)}, "
            kind = EndlessGrowthFault if isinstance(error, EndlessGrowth) else Fault
            raise kind(given.path, at + error.described(given.text)) from None
        except ValueError as error:
            raise Fault(given.path, str(error)) from None

    @cached_property
    def _trees(self) -> dict[str, Expression]:
        values = ((name, definition.value) for name, definition in self._definitions.items())
        return {name: value.parsed.tree for name, value in values if isinstance(value, Formula)}

    def _spend(self, steps: int, where: Where) -> None:
        self._steps.taken += steps
        if self._steps.taken > limits.FORMULA_STEPS:
            raise Fault(where, TOO_MANY_STEPS)

    # What the evaluator asks.

    def is_line(self, name: str) -> bool:
        return name in self._definitions and self._definitions[name].is_line

    def line_at(self, name: str, time: Exact) -> V:
        return self._line_at(name, self._clock.t_of(time))

    def line_sum(self, name: str, first: Exact, last: Exact) -> V:
        if not self.is_line(name):
            raise ValueError(f"{self.sources.investment} has no line called {name}; define it under lines")
        start, end = max(math.ceil(self._clock.t_of(first)), 0), math.floor(self._clock.t_of(last))
        return self._cells.get((name, start, end)) if start <= end else self._zero

    def line_range(self, name: str, first: Exact, last: Exact) -> list[V]:
        self.line_sum(name, first, last)  # This works all the values out, without starting again for each.
        start, end = math.ceil(self._clock.t_of(first)), math.floor(self._clock.t_of(last))
        if end - start > self._latest:
            raise ValueError(f"this range of {name} runs past the limit of {limits.YEARS:,} years; shorten it")
        return [self._cells.get((name, t)) if t >= 0 else self._zero for t in range(start, end + 1)]

    def named(self, name: str) -> V:
        if name == TIME:
            return self._arithmetic.constant(self._t())
        definition = self._definitions.get(name)
        if definition is not None:
            return self._line_at(name, self._t()) if definition.is_line else self._cells.get((name,))
        if name in self._results:
            self.varying_reads += 1
            return _unless_exception(self._results[name])
        if name not in ASSUMED:
            raise ValueError(f"for {self.sources.investment}, {unknown_name(name, self._definitions)}")
        if name not in self.sources.assumed:
            raise ValueError(f"no {name} is set for {self.sources.investment}; add one")
        if self.sources.assumed[name] is None:
            raise ValueError(f"{name} changes over time, and a formula takes only a constant one; use a line")
        return self._cells.get((name,))

    # How each cell is worked out.

    def _t(self) -> Exact:
        if self._now is None:
            raise ValueError(_NO_TIME)
        self.varying_reads += 1
        return self._now if type(self._now) is Exact else self._clock.t_of(self._now)

    def _line_at(self, name: str, t: Exact) -> V:
        numerator, denominator = t.as_integer_ratio()
        if numerator < 0:
            return self._zero
        return self._cells.get((name, numerator if denominator == 1 else t))

    def _work_out(self, cell: _Cell) -> V:
        definition = self._definitions.get(cell[0])
        if definition is None and cell[:1] in self._given:
            return _unless_exception(self._given[cell[:1]])
        if definition is None:
            return self._evaluated(self.sources.assumed[cell[0]] or ZERO, None)
        self._spend(_STEPS_OF_CELL, definition.path)
        if len(cell) == 3:
            return self._sum(definition, cell[1], cell[2])
        if len(cell) == 2:
            return self._line_value(definition, exact(cell[1]))
        if definition.path in self._given:
            return _unless_exception(self._given[definition.path])
        assert isinstance(definition.value, Exact | Formula)
        return self._evaluated(definition.value, None)

    def _line_value(self, line: Definition, t: Exact) -> V:
        first, last = self._range(line)
        if t < first or (last is not None and t > last):
            return self._zero
        if t > self._latest:
            raise Fault(
                line.value_path,
                f"this is needed at time {brief(t)}, past the limit of {limits.YEARS:,} years; if it refers to itself "
                "at a later time, end it with to",
            )
        given = line.value
        return self._evaluated(
            self._by_time(line).get(t, ZERO) if isinstance(given, AmountsByTime | NamedFile) else given, t
        )

    def _sum(self, line: Definition, first: int, last: int) -> V:
        """From a neighbouring sum, so that a running or a rolling total takes linear time."""
        name, known, operate = line.name, self._cells.known, self._arithmetic.operate
        if last - first > self._latest:
            raise Fault(line.path, f"a sum of this line runs past the limit of {limits.YEARS:,} years; end it sooner")
        try:
            if last == first:
                return self._cells.get((name, last))
            if (name, first - 1, last) in known:
                return operate("-", known[name, first - 1, last], self._cells.get((name, first - 1)))
            if (name, first - 1, last - 1) in known and (name, first, last - 1) not in known:
                rest = operate("-", known[name, first - 1, last - 1], self._cells.get((name, first - 1)))
            else:
                rest = self._cells.get((name, first, last - 1))
            return operate("+", rest, self._cells.get((name, last)))
        except ValueError as error:
            raise Fault(line.path, f"a sum of this line {error}") from None

    def _range(self, line: Definition) -> tuple[Exact, Exact | None]:
        if line.name not in self._ranges:
            assert isinstance(line.written, Line)
            start, end = line.written.start, line.written.to
            first = ZERO if start is None else self._placed(start, (*line.path, "from"))
            self._ranges[line.name] = first, None if end is None else self._placed(end, (*line.path, "to"))
        return self._ranges[line.name]

    def _placed(self, given: When | Formula, where: Where) -> Exact:
        when = self._arithmetic.time(self._evaluated(given, None)) if isinstance(given, Formula) else given
        try:
            return self._clock.t_of(as_year(when) if self._clock.per_year == 1 else when)
        except ValueError as error:
            raise Fault(where, str(error)) from None

    def _by_time(self, line: Definition) -> dict[Exact, Computed]:
        if line.name not in self._series:
            points = self._points(line)
            self._spend(len(points), line.path)
            series: dict[Exact, Computed] = {}
            for when, number, where in points:
                t = self._placed(when, where)
                if t in series:
                    raise Fault(where, f"the line {line.name} has two numbers at time {brief(t)}; keep one")
                series[t] = number
            self._series[line.name] = series
        return self._series[line.name]

    def _points(self, line: Definition) -> list[tuple[When | Formula, Computed, Where]]:
        given, path = line.value, line.value_path
        if not isinstance(given, AmountsByTime):
            return [
                (entry.when, entry.amount, entry.where)
                for entry in self.sources.data[path, self._clock.per_year].entries
            ]
        times = given.times or [Exact(index) for index in range(len(given.numbers))]
        return [(when, number, (*path, key, KEY)) for key, when, number in zip(given.keys, times, given.numbers)]

    def _cycle(self, cells: list[_Cell]) -> Fault:
        names = [cell[0] for cell in cells if len(cell) < 3] or [cells[0][0]] * 2
        path = " -> ".join(names if len(names) <= 8 else [*names[:4], "...", *names[-3:]])
        definition, assumed = self._definitions.get(names[0]), self.sources.assumed.get(names[0])
        where = definition.value_path if definition else assumed.path if isinstance(assumed, Formula) else ()
        cure = f"for the period before, write {names[-2]}(t - 1)" if len(cells[0]) > 1 else "give one of them a number"
        formulas = (
            formula for name in names if name in self._definitions for formula in formulas_of(self._definitions[name])
        )
        if any(averages_a_balance(formula.parsed.tree, names) for formula in formulas):
            cure = AVERAGE_BALANCE
        return Fault(where, f"this depends on itself: {path}; {cure}")
