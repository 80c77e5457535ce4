"""Risk metrics of daily prices, with pandas and empyrical-reloaded."""

import json
import sys

import empyrical
import pandas

fund, index = (
    pandas.read_csv(path, index_col=0, parse_dates=True)["Close"].pct_change().dropna() for path in sys.argv[1:]
)
metrics = {
    "sharpe": empyrical.sharpe_ratio(fund),
    "beta": empyrical.beta(fund, index),
    "volatility": empyrical.annual_volatility(fund),
    "sortino": empyrical.sortino_ratio(fund),
    "max_drawdown": -empyrical.max_drawdown(fund),
    "twrr_total": empyrical.cum_returns_final(fund),
}
json.dump(metrics, sys.stdout)
