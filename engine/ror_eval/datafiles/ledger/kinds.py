"""The kinds of row, and what each does to the account and to the investor's pocket."""

TRADES = frozenset(("buy", "sell"))
TRANSFERS = frozenset(("deposit", "withdrawal"))
"""These kinds move money between the investor and the account. A `transfer` becomes one of them by its sign."""
CAPITAL = TRANSFERS | {"invest", "withdraw"}
INCOME = frozenset(("income", "dividend", "interest"))
COSTS = frozenset(("expense", "fee", "tax"))
SPLITS = frozenset(("split", "split_out", "reinvest"))
"""The number of shares changes and no money moves: a split, a merger, a gift, an expiry, or income taken as shares."""
UNKNOWN = "unknown"

INTO_ACCOUNT = {
    **dict.fromkeys(("deposit", "invest", "sell", *INCOME), 1),
    **dict.fromkeys(("withdrawal", "withdraw", "buy", *COSTS), -1),
}
"""Which way each kind moves the account's cash."""

FLOW_OF = {
    **{kind: kind for kind in ("invest", "withdraw", "value", *COSTS)},
    **dict.fromkeys(INCOME, "income"),
    **dict.fromkeys(("deposit", "buy"), "invest"),
    **dict.fromkeys(("withdrawal", "sell"), "withdraw"),
    "amount": "amount",
}
"""The key that a scenario would write for each kind that gives a flow or a valuation."""

PAID = frozenset(("invest", *COSTS))
"""The flows that leave the investor's pocket."""
