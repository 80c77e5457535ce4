"""The variations of a scenario: a what-if as it was written, and `--set NAME=VALUE`, which is read like one."""

from collections.abc import Mapping

from ror_eval.base.document import KEY, Document, Node, Path, names_under
from ror_eval.base.faults import Problems
from ror_eval.base.problems import quoted, suggestion
from ror_eval.validate import fields as f
from ror_eval.validate.base import optional, validated
from ror_eval.validate.metric_options import ALL
from ror_eval.validate.models import Assumed, Inputs
from ror_eval.validate.records import Changes, GivenInvestment, Scenario

SET_FLAG = ("--set",)
RATES = (*(key for key in Assumed.model_fields if key.endswith("_rate")), "inflation", "risk_free")


class WhatIf(Assumed):
    """The scenario again, with these changes. An assumption here replaces the investments' own."""

    inflows: f.Change = optional("A relative change to withdraw and income, such as -10%.")
    outflows: f.Change = optional("A relative change to invest, costs and the opening value.")
    final: f.Change = optional("A relative change to the closing value.")
    inputs: Inputs = optional("New values for inputs, over the investments' own too.")
    only: f.Names = optional("The investments that change. All by default.")
    description: f.Text = optional("For the reader of the file.")


def validated_what_if(data: Node, path: Path, problems: Problems) -> WhatIf | None:
    if path[-1] == ALL:
        problems.refuse((*path, KEY), "in a check, all means every what-if; choose another name")
    _refuse_raised_rates(data, path, problems)
    model = validated(WhatIf, data, path, problems)
    if model and model.outflows == -1:
        problems.refuse((*path, "outflows"), "must be above -100%, or nothing would be paid")
        return None
    return model


def _refuse_raised_rates(what_if: Node, path: Path, problems: Problems) -> None:
    if not isinstance(what_if, dict):
        return
    keys = Assumed.__annotations__.keys() - {"benchmark"}
    rates = {(*path, key): value for key, value in what_if.items() if key in keys}
    for group in ("tax_rates", "inputs"):
        inner = what_if.get(group)
        if isinstance(inner, dict):
            rates |= {(*path, group, key): value for key, value in inner.items()}
    for where, value in rates.items():
        if isinstance(value, str) and value.startswith("+"):
            message = f"{value} would set the rate to {value[1:]}, not raise it; write the new rate itself"
            if where[-2] == "inputs":
                cure = f"write the new value, or a formula such as {where[-1]} * 110%"
                message = f"{value} would set it to {value[1:]}, not raise it; {cure}"
            problems.refuse(where, message)


def as_what_if(settings: Mapping[str, str], scenario: Node) -> Node:
    """An input comes before a rate of the same name."""
    inputs = names_under("inputs", scenario)
    rates: dict[str, Node] = {name: value for name, value in settings.items() if name in RATES and name not in inputs}
    return {**rates, "inputs": {name: value for name, value in settings.items() if name not in rates}}


def with_settings(investment: GivenInvestment, changes: Changes) -> GivenInvestment:
    definitions = changes.definitions_of(investment)
    return investment._replace(definitions=definitions, overrides=changes.overrides.over(investment.overrides))


def input_names(scenario: Scenario, document: Document) -> list[str]:
    """Name the inputs of the scenario, of its investments and of its proposals, whether or not they are sound."""
    return list(dict.fromkeys([*names_under("inputs", document.data), *scenario.in_plan.inputs]))


def why_no_input(name: str, scenario: Scenario, document: Document, *others: str) -> str | None:
    """Say why an analysis cannot move `name`, or return None. It can move an input, `discount_rate` and `others`."""
    known = list(dict.fromkeys([*input_names(scenario, document), "discount_rate", *others]))
    if name in known:
        return None
    if name in names_under("lines", document.data) or name in scenario.in_plan.lines:
        return f"{name} is a line, and only inputs are moved; multiply the line by one"
    return f"unknown input {quoted(name)}; {suggestion(name, known)}"
