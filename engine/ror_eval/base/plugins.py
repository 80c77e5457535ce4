"""What a step needs in order to use plugins: a catalog of what they offer, and calls that contain their faults."""

import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from typing import Generic, NamedTuple, TypeVar, TypeVarTuple

from ror_eval.arithmetic.libraries import mp
from ror_eval.base.words import printable

OWN_PACKAGE = "ror-eval"

_METRICS = (
    "simple hpr gain moic dpi rvpi tvpi dietz cagr annualized hpr_per_year aagr income_yield cap_rate irr "
    "irr_per_period apr currency_effect mwrr mwrr_total twrr twrr_total mirr npv profitability_index margin_of_safety "
    "eaa payback discounted_payback real real_twrr real_approx cost_drag after_tax benchmark_return excess_return "
    "ks_pme direct_alpha sharpe sortino beta treynor alpha volatility tracking_error information_ratio max_drawdown"
)
_FUNCTIONS = "and or not min max abs round floor ceiling mod sqrt exp ln pmt ipmt ppmt pv fv sln syd ddb"
_ANALYSES = "budget simulation sensitivity goal_seek tables breakdown"
RESERVED = {
    "metric": frozenset(_METRICS.split()),
    "function": frozenset(_FUNCTIONS.split()),
    "analysis": frozenset(_ANALYSES.split()),
}
"""The metrics and functions of release 0.2, and the analyses of 0.3, whose names nothing else may take.

Any built-in that came later gives way to a plugin's, or to an output, of the same name. Otherwise each release would
break someone's file.
"""


Offer = TypeVar("Offer", covariant=True)

T = TypeVar("T")


class FromPlugin(NamedTuple, Generic[Offer]):
    plugin: str
    """The plugin's name, to which a fault is attributed."""
    item: Offer


class Catalog(Mapping[str, Offer]):
    """Each item is found by its name."""

    def __init__(self, items: Mapping[str, FromPlugin[Offer]]) -> None:
        self._items = items

    def __getitem__(self, name: str) -> Offer:
        return self._items[name].item

    def __contains__(self, name: object) -> bool:
        return name in self._items

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def plugin_of(self, name: str) -> str:
        return self._items[name].plugin

    def including(self, name: str, offer: FromPlugin[Offer]) -> "Catalog[Offer]":
        """These, with `offer` in place of any of that name."""
        return Catalog({**self._items, name: offer})


Arguments = TypeVarTuple("Arguments")

show_tracebacks: ContextVar[bool] = ContextVar("show_tracebacks", default=False)


class PluginFault(Exception):
    """A plugin failed, or broke the hook contract. The message names it."""


def described(error: BaseException) -> str:
    """The exception in one line. Its traceback goes to standard error if that was asked for."""
    if show_tracebacks.get():
        traceback.print_exception(error)
    try:
        detail = printable(str(error))[:300]
    except Exception:
        detail = ""
    text = f"called sys.exit({detail})" if isinstance(error, SystemExit) else f"{type(error).__name__}: {detail}"
    return text.removesuffix(": ") + ("" if show_tracebacks.get() else " (--traceback shows where)")


def call(
    plugin: str,
    function: Callable[[*Arguments], T],
    *arguments: *Arguments,
    passing: type[Exception] | tuple[type[Exception], ...] = (),
) -> T:
    """Prints go to standard error, and mpmath's precision is put back. Exceptions but `passing` become a fault."""
    stdout, sys.stdout, precision = sys.stdout, sys.stderr, mp.prec
    try:
        return function(*arguments)
    except (KeyboardInterrupt, PluginFault):
        raise
    except BaseException as error:
        if isinstance(error, passing):
            raise
        raise PluginFault(f"the plugin {plugin} failed: {described(error)}") from error
    finally:
        sys.stdout = stdout
        if mp.prec != precision:
            mp.prec = precision
