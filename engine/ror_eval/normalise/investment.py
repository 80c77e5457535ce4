"""An investment with all that is assumed about it."""

from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from datetime import date
from itertools import groupby
from operator import itemgetter
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.result import Result
from ror_eval.base.series import Entry
from ror_eval.normalise.assumptions import Assumptions
from ror_eval.normalise.model.values import Values
from ror_eval.normalise.references.reference_series import Source
from ror_eval.normalise.timeline import Timeline
from ror_eval.validate.fields import Computed
from ror_eval.validate.metric_options import MetricOptions
from ror_eval.validate.records import NO_CHANGES, Changes

if TYPE_CHECKING:
    from ror_eval.prices.valuation import Valuation
    from ror_eval.validate.definitions import Definitions


class Stats(NamedTuple):
    """Yearly figures that were given directly. Each is None where it was not."""

    yearly_return: Exact | None = None
    volatility: Exact | None = None
    beta: Exact | None = None


class Stream(NamedTuple):
    """A part of a sum, or either side of a difference from the baseline."""

    sign: int
    investment: "Investment"


class Investment(NamedTuple):
    name: str
    description: str | None
    timeline: Timeline | None
    """This is None where there are only `stats`, or where it `lacks` something."""
    stats: Stats
    assumptions: Assumptions
    references: Mapping[str, Source]
    """The `inflation`, `risk_free` and `benchmark` that were given, and a `discount_rate` that changes."""
    options: Mapping[str, MetricOptions]
    notes: tuple[str, ...]
    values: Values
    definitions: "Definitions"
    named: Mapping[str, Sequence[Entry]]
    """The entries of the rows that have a name, before a what-if's relative changes."""
    lacks: Result | None = None
    """Why its history cannot be measured."""
    parts: tuple[str, ...] = ()
    """For a sum, which is never ranked."""
    currency: str = ""
    """The currency that its amounts are in now, where any is known."""
    is_foreign: bool = False
    is_money_ranked: bool = True
    converted_from: str = ""
    own_timeline: Timeline | None = None
    """The timeline before it was converted."""
    window: tuple[date, date] | None = None
    uses_discount_rate: bool = False
    """Whether its flows or valuations do, as a terminal value may."""
    is_fund: bool = False
    """Whether its flows are a private fund's calls and distributions."""
    baseline: str | None = None
    """The timeline is its own less that of the investment of this name, which may be itself."""
    alone: "Investment | None" = None
    """Under a baseline, this is the investment as it would be with none."""
    outputs: Mapping[str, Computed] = MappingProxyType({})
    valuation: "Valuation | None" = None
    """This is set where prices are given for its ledger."""
    changes: Changes = NO_CHANGES
    benchmark_named: Callable[[str], Source | None] = lambda name: None
    """This gives any of the scenario's benchmarks, as `references` has the investment's own. It may raise `NoValue`."""
    price_key: str = ""
    """For a ledger of trades that has no prices, this is how to give them."""
    is_estimate: bool = False
    """Whether its valuations rest on the prices of its trades alone."""
    written_keys: Set[str] = frozenset()
    """The keys that are written in the investment itself."""
    is_pooled: bool = False
    """Whether its history is made from its parts'."""
    streams: tuple[Stream, ...] = ()
    """These are set only for a sum or a difference whose streams are not all discounted as it would be as a whole."""

    @property
    def rates(self) -> Hashable | None:
        """What it is discounted at, in a form that can be compared. None if it has no discount rate."""
        changing = self.references.get("discount_rate")
        if changing is None:
            return self.assumptions.discount_rate
        runs = [next(run) for _, run in groupby(zip(changing.whens, changing.numbers), key=itemgetter(1))]
        return tuple(runs) if len(runs) > 1 or changing.dated else runs[0][1]

    @property
    def has_several_rates(self) -> bool:
        """Whether one of its streams is discounted at another rate than its own."""
        return any(part.rates != self.rates for _, part in self.streams)

    @property
    def is_baseline(self) -> bool:
        return self.baseline == self.name

    @property
    def is_as_written(self) -> bool:
        """Whether its timeline is its own rows as they stand: not returns, and not derived in any way."""
        is_derived = (
            self.parts
            or self.baseline
            or self.converted_from
            or self.window
            or (self.valuation and self.valuation.entries)
        )
        return self.timeline is not None and not self.timeline.returns and not is_derived
