"""The investments of one case side by side: their ranks, whether they only cost money, and where their NPVs cross."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property, partial
from typing import TypeAlias

from ror_eval.arithmetic.exact import ONE, ZERO, Exact, Number
from ror_eval.arithmetic.figures import figure, places_for
from ror_eval.arithmetic.precision import total
from ror_eval.arithmetic.rounding import rounded
from ror_eval.base.plugins import Catalog
from ror_eval.base.result import Result
from ror_eval.measure.context import Context
from ror_eval.measure.metric import Metric
from ror_eval.measure.subject import InvestmentMetrics
from ror_eval.measure.working import MetricNotes
from ror_eval.normalise.accounts.side_by_side import on_one_date, unplaced
from ror_eval.normalise.accounts.window import resolved, windowed
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.timeline import Timeline
from ror_eval.roots.turns import Reach, zeros
from ror_eval.validate.models import Window

_SCALE = Exact(1, 2)
"""The search starts in steps of a fiftieth of this."""


def only_cost_money(investments: Sequence[Investment]) -> bool:
    """Say whether none has income or pays back what it takes, and one has running costs."""
    timelines = [investment.timeline for investment in investments if investment.timeline and investment.timeline.sized]
    return len(timelines) == len(investments) and all(map(_loses, timelines)) and any(map(_keeps_paying, timelines))


def _loses(timeline: Timeline) -> bool:
    return total(flow.amount for flow in timeline.cash_flows) < 0 and not timeline.income


def _keeps_paying(timeline: Timeline) -> bool:
    """Say whether it has running costs. Deposits into an account that has a value are none."""
    if timeline.closing is not None:
        return any(event.expense for event in timeline.events)
    later = timeline.cash_flows[1:]
    payments = sum(flow.amount < 0 for flow in later)
    return not later or payments > len(later) - payments


Crossover: TypeAlias = tuple[tuple[Number, ...], str | None]
"""The rates, and which is worth more below them, unless that changes back."""


def of_fixed_flows(ours: Context, theirs: Context) -> Crossover:
    """Solve for every root of one's cash flows less the other's."""
    net: dict[Number, Number] = {}
    for ctx, sign in ((ours, 1), (theirs, -1)):
        for flow in ctx.timeline.from_as_of(ctx.timeline.for_discounting.cash_flows):
            net[flow.time] = net.get(flow.time, 0) + sign * flow.amount
    difference = sorted((time, amount) for time, amount in net.items() if amount)
    if not difference:
        return (), None
    rates = ours.solve(difference).roots or ()
    # At the lowest rates the last flow decides, and at the highest the first.
    below, above = (ours.name if amount > 0 else theirs.name for _, amount in (difference[-1], difference[0]))
    return rates, below if not rates or (len(rates) == 1 and below != above) else None


def on_the_model(ours: Context, theirs: Context, npv_at: Callable[[str, Exact], Number | None]) -> Crossover:
    """Search for the crossover of flows that change with the discount rate, by building them again at each rate."""

    @cache
    def lead(rate: Exact) -> Number | None:
        first, second = npv_at(ours.name, rate), npv_at(theirs.name, rate)
        return None if first is None or second is None else first - second

    assumed = next(rate for context in (ours, theirs) if (rate := context.assumptions.discount_rate) is not None)
    now = lead(assumed)
    if now is None:
        return (), None

    def margin(rate: Exact) -> Number | None:
        found = lead(rate)
        return found if found is None or now >= 0 else -found

    rates = tuple(zeros(margin, assumed, Reach(min(assumed, ZERO), max(10 * assumed, ONE), _SCALE)))
    if len(rates) != 1 or not now:
        return rates, None
    return rates, ours.name if (now > 0) == (assumed < rates[0]) else theirs.name


class Comparison:
    """What `ror_findings` is given. Any metric can be asked for, whether or not the report shows it."""

    def __init__(
        self,
        investments: Sequence[Investment],
        metrics: Catalog[Metric],
        digits: int,
        by: str | None,
        reported: Sequence[str],
        what_ifs: Mapping[str, Sequence[Investment]] | None = None,
        at_rate: Callable[[str, Exact], Investment | None] | None = None,
        *,
        are_rivals: bool = True,
    ) -> None:
        """`at_rate` builds an investment again with another discount rate."""
        self._at_rate, self._are_rivals = at_rate, are_rivals
        self._subjects = {investment.name: InvestmentMetrics(investment, metrics) for investment in investments}
        self._metrics, self._digits = metrics, digits
        self._with_inputs: Callable[[Mapping[str, object]], Comparison] | None = None
        self._ranks: dict[str, dict[str, int]] = {}
        self._values: dict[tuple[str, str], Number | None] = {}
        self._by = by or self._default_by()
        self._reported = tuple(dict.fromkeys([*reported, self._by]))
        self._what_ifs = {
            name: Comparison(what_if, metrics, digits, self._by, reported, are_rivals=are_rivals)
            for name, what_if in (what_ifs or {}).items()
        }

    @property
    def names(self) -> tuple[str, ...]:
        """The investments, in the order of the file."""
        return tuple(self._subjects)

    @property
    def sums(self) -> tuple[str, ...]:
        """The investments that are totals of others, and so are never ranked."""
        return tuple(name for name, subject in self._subjects.items() if subject.investment.parts)

    @property
    def baseline(self) -> str | None:
        """The investment that every other is measured against. It has an NPV of 0, and no other metric."""
        return next((name for name, subject in self._subjects.items() if subject.investment.is_baseline), None)

    @property
    def are_rivals(self) -> bool:
        """Whether only one of the investments is to be taken. A budget takes several."""
        return self._are_rivals

    @property
    def foreign(self) -> Mapping[str, str]:
        """The currency of each that is not in the scenario's, and was not converted."""
        investments = (subject.investment for subject in self._subjects.values())
        return {investment.name: investment.currency for investment in investments if investment.is_foreign}

    @cached_property
    def only_costs(self) -> bool:
        """Whether every investment only costs money, as in lease or buy."""
        return not self.baseline and only_cost_money([subject.investment for subject in self._subjects.values()])

    @property
    def by(self) -> str:
        """The metric that decides, and the default wherever one is left out below."""
        return self._by

    @property
    def metrics(self) -> tuple[str, ...]:
        """The ids of the metrics that the report has."""
        return self._reported

    @property
    def what_ifs(self) -> Mapping[str, "Comparison"]:
        return dict(self._what_ifs)

    def context(self, name: str) -> Context:
        return Context(self._subjects[name], MetricNotes())

    def with_inputs(self, values: Mapping[str, object]) -> "Comparison":
        """Give the comparison of a what-if with these inputs or rates. Each value is a number, or text as in a file.

        Raise `ValueError` for a name that the scenario lacks, or for values that a what-if would be refused for.
        """
        if self._with_inputs is None:
            raise ValueError("only the base case can be given other inputs; call with_inputs on that comparison")
        return self._with_inputs(values)

    def over_common_span(self, names: Sequence[str]) -> "Comparison":
        """Compare the named investments as `window: common` would measure them."""
        investments = [self._subjects[name].investment for name in names]
        window = resolved(Window(common=True), investments)
        return ranked_like(on_one_date([windowed(unplaced(investment), window) for investment in investments]), self)

    def without_baseline(self) -> "Comparison":
        """Compare the same investments, each measured by its own flows."""
        return ranked_like(
            [subject.investment.alone or subject.investment for subject in self._subjects.values()], self
        )

    def crossover(self, first: str, second: str) -> tuple[tuple[Number, ...], str | None]:
        """Find the rates at which two NPVs are equal, and which is worth more below them, unless that changes back."""

        ours, theirs = self.context(first), self.context(second)
        if any(self._subjects[name].investment.uses_discount_rate for name in (first, second)):
            return on_the_model(ours, theirs, self._npv_at)
        return of_fixed_flows(ours, theirs)

    def _npv_at(self, name: str, rate: Exact) -> Number | None:
        investment = self._at_rate(name, rate) if self._at_rate else None
        return None if investment is None else InvestmentMetrics(investment, self._metrics).result("npv").value

    def title(self, metric: str | None = None) -> str:
        """Give the metric's name for people."""
        return self._metrics[metric or self.by].title

    def result(self, name: str, metric: str | None = None) -> Result:
        return self._subjects[name].result(metric or self.by)

    def value(self, name: str, metric: str | None = None) -> Number | None:
        """Give the value to the digits asked for, as ranks and checks compare it, or None if there is none."""
        key = name, metric or self.by
        if key not in self._values:
            value = self.result(name, metric).value
            self._values[key] = None if value is None else rounded(value, self._digits)
        return self._values[key]

    def figure(self, name: str, metric: str | None = None) -> str:
        """Write the value as reports show it, or else the status."""
        result = self.result(name, metric)
        if result.value is None:
            return result.status.replace("_", " ")
        unit, places = self._metrics[metric or self.by].unit, self._metrics[metric or self.by].places
        return figure(result.value, unit, places_for(result.value, unit) if places is None else places)

    def ranks(self, metric: str | None = None) -> Mapping[str, int]:
        """Give each ranked investment's rank, the best first. Equal values share a rank, in the order of the file."""
        metric = metric or self.by
        if metric not in self._ranks:
            self._ranks[metric] = self._ranked(metric)
        return dict(self._ranks[metric])

    def order(self, metric: str | None = None) -> tuple[str, ...]:
        return tuple(self.ranks(metric))

    def winners(self, metric: str | None = None) -> tuple[str, ...]:
        return tuple(name for name, rank in self.ranks(metric).items() if rank == 1)

    def _ranked(self, metric: str) -> dict[str, int]:
        """Rank the contenders that have a value. Borrowings are ranked only among themselves, and the other way."""
        values = {}
        for name, subject in self._subjects.items():
            if contends(subject.investment, self._metrics[metric]) and (value := self.value(name, metric)) is not None:
                values[name] = value
        ranked = [name for name in values if not self.result(name, metric).borrowing]
        higher_wins = self._metrics[metric].better == "higher"
        if not ranked:
            ranked = list(values)
            higher_wins = not higher_wins
        ranked.sort(key=values.__getitem__, reverse=higher_wins)
        ranks: dict[str, int] = {}
        for place, name in enumerate(ranked):
            is_tied = place > 0 and values[name] == values[ranked[place - 1]]
            ranks[name] = ranks[ranked[place - 1]] if is_tied else place + 1
        return ranks

    def _default_by(self) -> str:
        """Choose the first metric that applies to all but sums, the baseline and those that lack a valuation."""
        investments = (subject.investment for subject in self._subjects.values())
        ready = [
            investment
            for investment in investments
            if not (investment.lacks or investment.parts or investment.is_baseline)
        ]
        all_sized = bool(ready) and all(investment.timeline and investment.timeline.sized for investment in ready)
        if len(ready) > 1 and self.only_costs:
            candidates: tuple[str, ...] = ("npv", "gain")
        else:
            candidates = ("npv", "irr", "annualized") if all_sized else ("irr", "annualized")
        for metric in candidates:
            if all(self.result(investment.name, metric).status != "not_applicable" for investment in ready):
                return metric
        return "hpr"


def contends(investment: Investment, metric: Metric) -> bool:
    """Say whether the investment takes part in a ranking by the metric."""
    return bool(metric.better) and not investment.parts and (investment.is_money_ranked or metric.unit != "money")


def ranked_like(investments: Sequence[Investment], base: Comparison) -> Comparison:
    """Compare other investments as `base` compares its own. One that is the same keeps the results that it has."""
    comparison = Comparison(investments, base._metrics, base._digits, base.by, ())
    for investment in investments:
        subject = base._subjects.get(investment.name)
        if subject and subject.investment is investment:
            comparison._subjects[investment.name] = subject
    return comparison


def npv_on_the_model(comparison: Comparison, name: str) -> Callable[[Exact], Number | None] | None:
    """Give a function from a discount rate to the NPV, or None unless the flows change with that rate."""
    return partial(comparison._npv_at, name) if comparison._subjects[name].investment.uses_discount_rate else None
