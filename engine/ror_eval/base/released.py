"""The metrics and functions of release 0.2, whose names nothing else may take.

Any built-in that came later gives way to a plugin's, or to an output, of the same name. Otherwise each release would
break someone's file.
"""

OWN_PACKAGE = "ror-eval"

_METRICS = (
    "simple hpr gain moic dpi rvpi tvpi dietz cagr annualized hpr_per_year aagr income_yield cap_rate irr "
    "irr_per_period apr currency_effect mwrr mwrr_total twrr twrr_total mirr npv profitability_index margin_of_safety "
    "eaa payback discounted_payback real real_twrr real_approx cost_drag after_tax benchmark_return excess_return "
    "ks_pme direct_alpha sharpe sortino beta treynor alpha volatility tracking_error information_ratio max_drawdown"
)
_FUNCTIONS = "and or not min max abs round floor ceiling mod sqrt exp ln pmt ipmt ppmt pv fv sln syd ddb"
RESERVED = {"metric": frozenset(_METRICS.split()), "function": frozenset(_FUNCTIONS.split())}
