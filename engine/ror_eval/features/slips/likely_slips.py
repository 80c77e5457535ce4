"""Slips that an investment's formulas show: a tax's sign, a tax shield, and a yearly rate for each period."""

import re
from collections.abc import Iterable, Iterator

from ror_eval.arithmetic.exact import Exact, exact_sum
from ror_eval.arithmetic.figures import brief
from ror_eval.base.series import DEBT
from ror_eval.formula.tree import Call, Expression, Name, walk, with_dependencies
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import has_line
from ror_eval.results.outcome import AnalysisOutcome
from ror_eval.results.report import ScenarioResult
from ror_eval.validate.computed import AmountsByTime, Formula, placed_formulas
from ror_eval.validate.definitions import formulas_of
from ror_eval.validate.named_file import NamedFile

_INTEREST_SHIELD = (
    "its tax seems to rest on the debt's interest, and if so this still counts the tax that it saves; for the "
    "asset's own return, add an investment with no debt"
)
_INTEREST_PAID = re.compile(r"(?i)ipmt|(?!.*(?:income|earned|received)).*interest.*")


def note_slips(cases: Cases, result: ScenarioResult) -> AnalysisOutcome[None]:
    """Note the likely slips in the formulas of each reported investment."""
    results = {investment.name: investment for investment in result.investments}
    notes = {}
    metric_notes = {}
    for file in cases.files:
        for given in file.loaded.scenario.investments:
            if not given.definitions or given.name not in results:
                continue
            built = cases.base.unplaced[given.name]
            formulas = list(placed_formulas(given.written, given.path))
            notes[given.name] = [*_note_negative_tax(built, formulas), *_note_yearly_rate_per_period(built, formulas)]
            unlevered = results[given.name].metrics.get("unlevered_irr")
            if unlevered and unlevered.status == "ok" and _has_interest_shield(built, formulas):
                metric_notes[given.name, "unlevered_irr"] = [_INTEREST_SHIELD]
    return AnalysisOutcome(notes=notes, metric_notes=metric_notes)


def _formulas_under(formulas: Iterable[Formula], key: str) -> list[Formula]:
    return [formula for formula in formulas if formula.path[-1] == key]


def _names_in(formulas: Iterable[Formula]) -> set[str]:
    names: set[str] = set()
    for formula in formulas:
        names.update(formula.parsed.names)
    return names


def _note_negative_tax(built: Investment, formulas: list[Formula]) -> Iterator[str]:
    """Note each negative line of data that the tax rests on, if the tax is negative too.

    A spreadsheet shows what is paid as negative. Under `tax`, such a row is money that comes back.
    """
    names = _names_in(_formulas_under(formulas, "tax"))
    if not names or built.timeline is None or exact_sum(event.tax for event in built.timeline.events) >= 0:
        return
    model = built.values.model
    for name in sorted(with_dependencies(names, model.sources.uses) & model.times_used().keys()):
        if isinstance(built.definitions[name].value, NamedFile | AmountsByTime):
            numbers = [number for number in model.points_of(name).values() if isinstance(number, Exact)]
            if exact_sum(numbers) < 0:
                yield f"the line {name} is negative, so its tax counts as a refund; if tax is paid, turn its sign round"


def _has_interest_shield(built: Investment, formulas: list[Formula]) -> bool:
    """Say whether the tax rests on something that only the debt does too, or on a name for interest."""
    if built.timeline is None or not built.timeline.has_debt:
        return False
    uses = built.values.model.sources.uses
    tax_formulas = _formulas_under(formulas, "tax")
    debt_formulas = _formulas_under(formulas, DEBT)
    other_formulas = [formula for formula in formulas if formula.path[-1] not in ("tax", DEBT)]

    # A loan may be sized by the cash after tax. What it rests on by way of the tax is not the loan's own.
    tax_names = set()
    for formula in tax_formulas:
        if isinstance(formula.parsed.tree, Name):
            tax_names.add(formula.parsed.tree.name)
    uses_without_tax = {name: used for name, used in uses.items() if name not in tax_names}
    behind_debt = with_dependencies(_names_in(debt_formulas), uses_without_tax)
    behind_tax = with_dependencies(_names_in(tax_formulas), uses)
    behind_others = with_dependencies(_names_in(other_formulas), uses)
    behind_tax_alone = behind_tax - behind_others - tax_names
    if behind_tax_alone & behind_debt & built.definitions.keys():
        return True
    return any(map(_INTEREST_PAID.fullmatch, behind_tax_alone))


def _note_yearly_rate_per_period(built: Investment, formulas: list[Formula]) -> Iterator[str]:
    """Note a call of `npv`, which takes a rate for each period, with `discount_rate`, which is for a year."""
    per_year = built.assumptions.per_year
    if per_year == 1:
        return
    outputs = [output for output in built.outputs.values() if isinstance(output, Formula)]
    formulas = [*formulas, *outputs]
    used_names = with_dependencies(_names_in(formulas), built.values.model.sources.uses)
    for name in used_names & built.definitions.keys():
        formulas += formulas_of(built.definitions[name])
    if any(_discounts_periods_at_the_yearly_rate(formula, built) for formula in formulas):
        cure = f"(1 + discount_rate) ^ (1 / {brief(per_year)}) - 1"
        yield f"npv(discount_rate, ...) takes a whole year's rate for each period; the rate for one period is {cure}"


def _discounts_periods_at_the_yearly_rate(formula: Formula, built: Investment) -> bool:
    """Say whether the formula calls `npv` with the discount rate and a line.

    Only a line's values are known to be a period apart. Other numbers may be yearly totals.
    """
    for call in walk(formula.parsed.tree):
        if isinstance(call, Call) and call.name.lower() == "npv":
            rate, *values = call.operands
            discounts_line = any(isinstance(value, Call) and has_line(built, value.name) for value in values)
            if discounts_line and _is_the_discount_rate(rate, built):
                return True
    return False


def _is_the_discount_rate(node: Expression, built: Investment) -> bool:
    """Say whether the node is `discount_rate`, or an input that is another name for it."""
    if not isinstance(node, Name):
        return False
    definition = built.definitions.get(node.name)
    if definition and isinstance(definition.value, Formula):
        node = definition.value.parsed.tree
    return isinstance(node, Name) and node.name == "discount_rate"
