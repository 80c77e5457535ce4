"""The inputs that set a time. A small change in one can add a whole period, or fall between two."""

from collections.abc import Iterator

from ror_eval.base.document import KEY, Path
from ror_eval.formula.tree import Call, Name, is_line_at, times_in, walk, with_dependencies
from ror_eval.normalise.investment import Investment
from ror_eval.validate.computed import Formula, placed_formulas
from ror_eval.validate.definitions import Definitions, formulas_of
from ror_eval.validate.records import GivenInvestment

_TIME_KEYS = (KEY, "at", "from", "to", "every", "years", "months", "start", "end")


def time_setters(given: GivenInvestment, built: Investment) -> set[Path]:
    """Where each is defined."""
    definitions = built.definitions
    of_definitions = (formula for each in definitions.values() for formula in formulas_of(each))
    of_outputs = [each for each in given.outputs.values() if isinstance(each, Formula)]
    values = {*(each.value_path for each in definitions.values()), *(each.path for each in of_outputs)}
    names: list[str] = []
    for formula in (*placed_formulas(given.written, given.path), *of_definitions, *of_outputs):
        is_time = formula.path[-1] in _TIME_KEYS and formula.path not in values
        names += formula.parsed.names if is_time else _names_in_times(formula, definitions)
    return {
        definitions[name].path
        for name in with_dependencies(names, built.values.model.sources.uses)
        if name in definitions
    }


def _names_in_times(formula: Formula, definitions: Definitions) -> Iterator[str]:
    """The names that set a time, such as `lag` in `sales(t - lag)` and `life` in `sum(sales, 1, life)`."""
    for node in walk(formula.parsed.tree):
        if isinstance(node, Call):
            is_line = node.name in definitions and definitions[node.name].is_line
            times = times_in(node, is_line=is_line and is_line_at(node))
            yield from (each.name for time in times for each in walk(time) if isinstance(each, Name | Call))
