"""`--set NAME=VALUE`: an input or a rate in place of the scenario's, as a what-if would give it."""

from collections.abc import Mapping

from ror_eval.base.document import Node, names_under
from ror_eval.validate.records import Changes, GivenInvestment

PATH = ("--set",)
RATES = ("discount_rate", "finance_rate", "reinvest_rate", "inflation", "risk_free")


def as_what_if(settings: Mapping[str, str], scenario: Node) -> Node:
    """An input comes before a rate of the same name."""
    inputs = names_under("inputs", scenario)
    rates: dict[str, Node] = {name: value for name, value in settings.items() if name in RATES and name not in inputs}
    return {**rates, "inputs": {name: value for name, value in settings.items() if name not in rates}}


def with_settings(investment: GivenInvestment, changes: Changes) -> GivenInvestment:
    definitions = changes.definitions_of(investment)
    return investment._replace(definitions=definitions, overrides=changes.overrides.over(investment.overrides))
