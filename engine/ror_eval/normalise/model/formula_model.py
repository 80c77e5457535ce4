"""One investment's inputs and lines in one case, worked out as they are asked for."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cached_property
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from ror_eval import limits
from ror_eval.arithmetic.exact import ZERO, Exact, exact
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import KEY, Path, Where
from ror_eval.base.faults import Fault
from ror_eval.base.steps import Memo, Steps
from ror_eval.base.times import When, as_year, label
from ror_eval.formula.evaluate import Arithmetic, Evaluator, V
from ror_eval.formula.pitfalls import AVERAGE_BALANCE, averages_a_balance, spreads_in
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


class _CellNotKnown(Exception):
    """A signal to abandon the work in hand, which starts again once the cell that it needs is known."""


class Cells(Generic[K, V]):
    """Values that depend on one another, as a spreadsheet's cells do. Each is worked out once, with no recursion."""

    def __init__(self, work_out: Callable[[K], V], on_cycle: Callable[[list[K]], Exception]) -> None:
        self._work_out = work_out
        self._on_cycle = on_cycle
        self.known: dict[K, V] = {}
        self._waiting: list[K] = []

    def get(self, cell: K) -> V:
        """Return the cell's value, or abandon the work until it is known. Call this only inside `settle`."""
        if cell not in self.known:
            self._waiting.append(cell)
            raise _CellNotKnown
        return self.known[cell]

    def settle(self, work: Callable[[], T]) -> T:
        """Call `work` until all the cells that it asks for are known, and return what it gives."""
        waiting = self._waiting = []
        begun: set[K] = set()
        while True:
            try:
                if not waiting:
                    return work()
                self.known[waiting[-1]] = self._work_out(waiting[-1])
                begun.remove(waiting.pop())
            except _CellNotKnown:
                if waiting[-1] in begun:
                    cycle_start = waiting.index(waiting[-1])
                    raise self._on_cycle(waiting[cycle_start:]) from None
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
        uses: dict[str, set[str]] = {}
        for name, its_formulas in formulas.items():
            uses[name] = set()
            for formula in its_formulas:
                uses[name] |= formula.parsed.names
        return uses


def _value_or_raise(value: V | Exception) -> V:
    if isinstance(value, Exception):
        raise value
    return value


class FormulaModel(Generic[V]):
    """An investment's inputs and lines, evaluated on demand. What cannot be worked out is a `Fault`.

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
        self._memo = memo
        self._memo_by_formula: dict[Formula, dict[When, V]] = {}
        self.sources = sources
        self._arithmetic = arithmetic
        self._steps = steps
        self._given = given
        self._definitions = sources.definitions
        self._clock = sources.clock
        self._cells: Cells[_Cell, V] = Cells(self._work_out, self._cycle_fault)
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
        """Work out the value of the formula, or of one `part` of it."""
        return self._cells.settle(lambda: self._evaluate(formula, when, part))

    def output(self, computed: Computed, results: Mapping[str, V | Exception], part: Expression | None = None) -> V:
        """Work out an output's formula.

        `results` has the metrics that it names. An exception there is raised if that one is needed.
        """
        self._results = results
        try:
            return self._cells.settle(lambda: self._evaluate(computed, None, part))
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
        """Return the numbers of a line that is a series, by `t`."""
        return self._cells.settle(lambda: self._by_time(self._definitions[line]))

    def times_used(self) -> dict[str, set[Exact]]:
        """Collect the values of `t` at which each line has been asked for so far."""
        times: dict[str, set[Exact]] = {}
        for cell in self._cells.known:
            if len(cell) > 1:
                times.setdefault(cell[0], set()).add(exact(cell[-1]))
        return times

    def has_used(self, name: str) -> bool:
        """Say whether anything has asked for the input so far."""
        return (name,) in self._cells.known

    def forget(self) -> None:
        """Free all that has been worked out."""
        self._cells.known.clear()
        self._evaluator.constants.clear()
        self._memo_by_formula.clear()

    def range_of(self, line: str) -> tuple[Exact, Exact | None]:
        """Return the line's `from` and `to`, as counts of periods."""
        return self._cells.settle(lambda: self._range(self._definitions[line]))

    def basis_of(self, formulas: Iterable[Formula]) -> Hashable | None:
        """Make a key of all that the formulas' values rest on. Return None where a given value is not one number."""
        basis: list[object] = [self._clock.period, self._clock.per_year, self._clock.origin]
        names: set[str] = set()
        for formula in formulas:
            names |= formula.parsed.names
        for name in sorted(with_dependencies(names, self.sources.uses)):
            path = self._definitions[name].path if name in self._definitions else (name,)
            basis += [path, self._given.get(path), self.sources.assumed.get(name)]
        if not all(isinstance(item, Hashable) for item in basis):
            return None
        return tuple(basis)

    def _evaluate(self, computed: Computed, when: When | None, part: Expression | None = None) -> V:
        """Evaluate a number or a formula, through the memo where there is one."""
        if not isinstance(computed, Formula):
            return self._arithmetic.constant(computed)
        if self._memo is None or when is None or part is not None or self._clock.origin is None:
            return self._evaluate_formula(computed, when, part)
        if computed not in self._memo_by_formula:
            basis = self.basis_of([computed])
            self._memo_by_formula[computed] = {} if basis is None else self._memo((computed.text, basis))
        value = self._memo_by_formula[computed].get(when)
        if value is None:
            value = self._memo_by_formula[computed][when] = self._evaluate_formula(computed, when, None)
        return value

    def _evaluate_formula(self, formula: Formula, when: When | None, part: Expression | None) -> V:
        self._spend(formula.parsed.size, formula.path)
        self._now = when
        if formula not in self._examined and not self.allows_endless_growth:
            self._examined.add(formula)
            self._evaluator.spreads.update(map(id, spreads_in(formula.parsed.tree, self._trees)))
        try:
            return self._evaluator.value(part or formula.parsed.tree)
        except FormulaError as error:
            message = error.described(formula.text)
            if when is not None and error.node is not None:
                message = f"at {label(when)}, {message}"
            raise error.kind(formula.path, message) from None
        except ValueError as error:
            raise Fault(formula.path, str(error)) from None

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
        start = max(math.ceil(self._clock.t_of(first)), 0)
        end = math.floor(self._clock.t_of(last))
        if start > end:
            return self._zero
        return self._cells.get((name, start, end))

    def line_range(self, name: str, first: Exact, last: Exact) -> list[V]:
        self.line_sum(name, first, last)  # This works all the values out, without starting again for each.
        start = math.ceil(self._clock.t_of(first))
        end = math.floor(self._clock.t_of(last))
        if end - start > self._latest:
            raise ValueError(f"this range of {name} runs past the limit of {limits.YEARS:,} years; shorten it")
        return [self._cells.get((name, t)) if t >= 0 else self._zero for t in range(start, end + 1)]

    def named(self, name: str) -> V:
        if name == TIME:
            return self._arithmetic.constant(self._t())
        definition = self._definitions.get(name)
        if definition is not None:
            if definition.is_line:
                return self._line_at(name, self._t())
            return self._cells.get((name,))
        if name in self._results:
            self.varying_reads += 1
            return _value_or_raise(self._results[name])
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
        if type(self._now) is Exact:
            return self._now
        return self._clock.t_of(self._now)

    def _line_at(self, name: str, t: Exact) -> V:
        numerator, denominator = t.as_integer_ratio()
        if numerator < 0:
            return self._zero
        return self._cells.get((name, numerator if denominator == 1 else t))

    def _work_out(self, cell: _Cell) -> V:
        definition = self._definitions.get(cell[0])
        if definition is None and cell[:1] in self._given:
            return _value_or_raise(self._given[cell[:1]])
        if definition is None:
            return self._evaluate(self.sources.assumed[cell[0]] or ZERO, None)
        self._spend(_STEPS_OF_CELL, definition.path)
        if len(cell) == 3:
            return self._line_total(definition, cell[1], cell[2])
        if len(cell) == 2:
            return self._line_value(definition, exact(cell[1]))
        if definition.path in self._given:
            return _value_or_raise(self._given[definition.path])
        assert isinstance(definition.value, Exact | Formula)
        return self._evaluate(definition.value, None)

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
        if isinstance(line.value, AmountsByTime | NamedFile):
            return self._evaluate(self._by_time(line).get(t, ZERO), t)
        return self._evaluate(line.value, t)

    def _line_total(self, line: Definition, first: int, last: int) -> V:
        """Sum a line, starting from a neighbouring sum, so that a running or a rolling total takes linear time."""
        name = line.name
        known = self._cells.known
        operate = self._arithmetic.operate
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
            start = line.written.start
            end = line.written.to
            first = ZERO if start is None else self._to_periods(start, (*line.path, "from"))
            last = None if end is None else self._to_periods(end, (*line.path, "to"))
            self._ranges[line.name] = first, last
        return self._ranges[line.name]

    def _to_periods(self, when: When | Formula, where: Where) -> Exact:
        """Turn a written time into its `t`."""
        if isinstance(when, Formula):
            when = self._arithmetic.time(self._evaluate(when, None))
        try:
            if self._clock.per_year == 1:
                when = as_year(when)
            return self._clock.t_of(when)
        except ValueError as error:
            raise Fault(where, str(error)) from None

    def _by_time(self, line: Definition) -> dict[Exact, Computed]:
        if line.name not in self._series:
            points = self._points(line)
            self._spend(len(points), line.path)
            series: dict[Exact, Computed] = {}
            for when, number, where in points:
                t = self._to_periods(when, where)
                if t in series:
                    raise Fault(where, f"the line {line.name} has two numbers at time {brief(t)}; keep one")
                series[t] = number
            self._series[line.name] = series
        return self._series[line.name]

    def _points(self, line: Definition) -> list[tuple[When | Formula, Computed, Where]]:
        points = line.value
        path = line.value_path
        if not isinstance(points, AmountsByTime):
            series = self.sources.data[path, self._clock.per_year]
            return [(entry.when, entry.amount, entry.where) for entry in series.entries]
        times = points.times or [Exact(index) for index in range(len(points.numbers))]
        return [(when, number, (*path, key, KEY)) for key, when, number in zip(points.keys, times, points.numbers)]

    def _cycle_fault(self, cells: list[_Cell]) -> Fault:
        names = [cell[0] for cell in cells if len(cell) < 3]
        if not names:  # The cycle has only sums.
            names = [cells[0][0], cells[0][0]]
        shown = names
        if len(names) > 8:
            shown = [*names[:4], "...", *names[-3:]]

        definition = self._definitions.get(names[0])
        assumed = self.sources.assumed.get(names[0])
        where: Where = ()
        if definition:
            where = definition.value_path
        elif isinstance(assumed, Formula):
            where = assumed.path

        formulas: list[Formula] = []
        for name in names:
            if name in self._definitions:
                formulas += formulas_of(self._definitions[name])
        if any(averages_a_balance(formula.parsed.tree, names) for formula in formulas):
            cure = AVERAGE_BALANCE
        elif len(cells[0]) > 1:
            cure = f"for the period before, write {names[-2]}(t - 1)"
        else:
            cure = "give one of them a number"
        return Fault(where, f"this depends on itself: {' -> '.join(shown)}; {cure}")
