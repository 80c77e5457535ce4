"""Accounts valued from prices: one step from a ledger and prices to valuations, before any metric.

`finding` reads the prices of each security when the scenario is loaded. `valuing` then follows the `positions` and the
cash from day to day, once `reconciling` has checked the prices against the trades.
"""
