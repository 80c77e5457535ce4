"""What a line gives that its writer may not have meant: numbers that are dropped, missing, or at other dates."""

from collections.abc import Iterator, Sequence
from datetime import date

from ror_eval.arithmetic.exact import Exact
from ror_eval.base.times import When, as_year, label
from ror_eval.base.words import counted
from ror_eval.formula.tree import TIME, Call, Expression, Name, Operation, offset_of
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.lines import has_line, periods_of
from ror_eval.validate.computed import AmountsByTime, Formula
from ror_eval.validate.definitions import Definition


def with_line_notes(investments: Sequence[Investment]) -> list[Investment]:
    """Add notes on each investment's lines.

    Call it once they are built, so that it is known where their flows use each line.
    """
    modelled = [
        investment for investment in investments if any(line.is_line for line in investment.definitions.values())
    ]
    used = {investment.name: investment.values.model.times_used() for investment in modelled}
    notes: dict[str, list[str]] = {}
    first_users: dict[str, tuple[date, str]] = {}
    for investment in sorted(modelled, key=lambda investment: _start_date(investment) or date.min):
        times_used = used[investment.name]
        start = _start_date(investment)
        line_notes = notes.setdefault(investment.name, [])
        for line in investment.definitions.values():
            if line.name not in times_used:
                continue
            line_notes += _notes_on_series(investment, line, times_used[line.name])
            if start and line.path[0] == "lines" and _counts_from_start(line, investment):
                earliest, user = first_users.setdefault(line.name, (start, investment.name))
                if earliest != start:
                    line_notes.append(
                        f"the line {line.name} counts from each investment's own start, which is {start} here and "
                        f"{earliest} for {user}; if it should follow the calendar, give its numbers by date"
                    )
    noted = []
    for investment in investments:
        if notes.get(investment.name):
            investment = investment._replace(notes=(*investment.notes, *notes[investment.name]))
        noted.append(investment)
    return noted


def _start_date(investment: Investment) -> date | None:
    origin = investment.timeline.origin if investment.timeline else None
    return origin if isinstance(origin, date) else None


def _notes_on_series(investment: Investment, line: Definition, used: set[Exact]) -> Iterator[str]:
    """Note the numbers that a line's `from` drops, and the times at which it is used after its numbers end."""
    if isinstance(line.value, Exact | Formula):
        return
    model = investment.values.model
    first, last = model.range_of(line.name)
    inside = {t for t in used if first <= t and (last is None or t <= last)}
    if isinstance(line.value, AmountsByTime) and line.value.times is None:
        dropped = [number for t, number in enumerate(line.value.numbers) if t < first]
        if any(dropped):
            yield (
                f"the list of the line {line.name} starts at time 0, so its from drops "
                f"{counted(len(dropped), 'number')}; to start it later, give each number its time"
            )
    if not inside:
        return
    end = max(model.points_of(line.name), default=first)
    for t, _, when in periods_of(investment):
        if t > end and t in inside:
            yield (
                f"the line {line.name} has no numbers from {label(when)} on, and counts as 0 there; add them, or end "
                "it with to"
            )
            return


def _counts_from_start(line: Definition, investment: Investment) -> bool:
    if isinstance(line.value, AmountsByTime):
        return not any(map(_is_on_calendar, line.value.times or ()))
    return isinstance(line.value, Formula) and _has_time(line.value.parsed.tree, investment)


def _is_on_calendar(when: When | Formula) -> bool:
    return isinstance(when, Formula) or isinstance(as_year(when), date)


def _has_time(node: Expression, investment: Investment) -> bool:
    """Say whether the formula depends on where `t` starts.

    `sales(t - 1)` does not, since it means the period before wherever `t` starts.
    """
    if isinstance(node, Name):
        return node.name == TIME
    if not isinstance(node, Call | Operation):
        return False
    operands = node.operands
    if isinstance(node, Call) and (has_line(investment, node.name) or node.name.lower() == "sum"):
        operands = tuple(operand for operand in operands if offset_of(operand) is None)
    return any(_has_time(operand, investment) for operand in operands)
