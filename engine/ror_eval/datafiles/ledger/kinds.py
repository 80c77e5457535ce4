"""The kinds of row: what each does to the account and to the investor, and the sign that it usually has."""

from collections.abc import Iterable, Mapping

from ror_eval.arithmetic.exact import Exact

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


def usual_sign(amounts: Iterable[Exact]) -> int:
    """Return the sign of most of the amounts. The first settles a tie."""
    signs = [1 if amount.numerator > 0 else -1 for amount in amounts if amount]
    if not signs:
        return 1
    balance = sum(signs) or signs[0]
    return 1 if balance > 0 else -1


def forward_signs(amounts: Mapping[str, list[Exact]], *, account_side: bool) -> tuple[dict[str, int], list[str]]:
    """Take the usual sign of each kind from its amounts, which come oldest first.

    Also return the costs whose sign the file leaves in doubt.

    `account_side` says that amounts are signed as they move the account's cash, which stands unless buys or
    withdrawals show that they are not.
    """
    usual = {kind: usual_sign(of_kind) for kind, of_kind in amounts.items()}
    if account_side and usual.get("buy") != 1 and usual.get("withdrawal") != 1:
        fixed = {kind: sign for kind, sign in INTO_ACCOUNT.items() if kind not in ("invest", "withdraw")}
        return usual | fixed, []

    is_signed = -1 in (usual.get("buy"), usual.get("invest"), usual.get("deposit")) and usual.get("sell") != -1
    forward = dict(usual)
    if is_signed or "sell" in usual:  # Income has the sign of a sale, so interest that was charged is a cost.
        forward |= dict.fromkeys(INCOME, usual.get("sell", 1))
    if not is_signed:
        return forward, []
    doubtful = []
    for kind in sorted(COSTS & usual.keys()):
        if min(amounts[kind]) < 0:
            forward[kind] = -1
        else:
            doubtful.append(kind)
    return forward, doubtful
