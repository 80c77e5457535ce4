"""Which currency an investment's amounts are in."""

from collections.abc import Sequence
from typing import NamedTuple

from ror_eval.base.currencies import agree, codes_of, first_clash
from ror_eval.base.document import Where
from ror_eval.base.faults import Fault
from ror_eval.base.series import Entry, Series
from ror_eval.normalise.investment import Investment
from ror_eval.validate.records import GivenInvestment
from ror_eval.validate.references import Exchange


class Denominated(NamedTuple):
    entries: list[Entry]
    currency: str
    """The currency of the entries that name none. Empty where that is the scenario's."""
    is_mixed: bool = False


def denominated(
    entries: list[Entry], parts: Sequence[Series], given: GivenInvestment, exchange: Exchange
) -> Denominated:
    """Several currencies are refused, unless each has a rate."""
    own = given.written.currency or ""
    named: list[tuple[str, Where]] = [(own, (*given.path, "currency"))] if own else []
    named += [part.currency for part in parts if part.currency]
    named += given.currencies
    has_mixed_file = any(part.is_mixed for part in parts)
    clash = first_clash(named)
    if not clash and not has_mixed_file:
        return Denominated(
            entries, min((currency for currency, _ in named), key=lambda c: len(codes_of(c)), default="")
        )
    for currency, where in named:
        if not exchange.is_convertible(own if own and agree(currency, own) else currency):
            one, other, where = clash or ("several", currency, where)
            cure = "convert them to one currency, or set currency and exchange_rates"
            raise Fault(where, f"this is in {other}, and other amounts are in {one}; {cure}")
    of_files = {each.where: part.currency.currency for part in parts if part.currency for each in part.entries}
    typed = {where: currency for currency, where in given.currencies}

    def currency_of(entry: Entry) -> str:
        found = (
            entry.currency
            or of_files.get(entry.where)
            or typed.get(entry.where)
            or typed.get((*entry.where, entry.kind))
        )
        return own if not found or (own and agree(found, own)) else found

    return Denominated([each._replace(currency=currency_of(each)) for each in entries], own, is_mixed=True)


def with_foreign_money_apart(investments: Sequence[Investment], home: str) -> Sequence[Investment]:
    """Money is ranked only among those in the scenario's currency, or else in the first that any is known to be in."""
    known = [each.currency for each in investments if each.currency]
    if not known:
        return investments
    home = home or known[0]
    rivals = [each.currency or home for each in investments if not each.parts]
    are_alike = not first_clash((currency, None) for currency in rivals)
    return [
        each if agree(each.currency, home) else each._replace(is_foreign=True, is_money_ranked=are_alike)
        for each in investments
    ]
