"""How each data file was read, as text and as JSON."""

from collections.abc import Mapping, Sequence

from ror_eval.arithmetic.figures import brief, figure
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.words import counted, listed, printable, sentence
from ror_eval.datafiles.inspection import Inspection, Tally
from ror_eval.prices.price_tables import spelt_out
from ror_eval.prices.valuation import Valuation
from ror_eval.render.format import Medium
from ror_eval.render.json import FORMAT, dumps
from ror_eval.render.terminal import Page, width

_WIDEST_HEADER = 40


def as_text(
    inspections: Sequence[Inspection], valued: Mapping[str, Valuation], used: Sequence[str], medium: Medium
) -> str:
    """`used` has the files that the scenario uses."""
    page = Page(medium)
    if used:
        page.paragraph(printable(sentence(f"This scenario uses {listed(used, most=40)}")))
        page.gap()
    for inspection in inspections:
        _describe(page, inspection)
        page.gap()
    for name, valuation in valued.items():
        _describe_prices(page, name, valuation)
        page.gap()
    if not inspections:
        page.paragraph("No data file was read.")
    return str(page)


def _describe(page: Page, inspection: Inspection) -> None:
    reading = inspection.reading
    shape = "a ledger" if reading.is_ledger else "a plain table"
    layout = f"in the layout {reading.layout}" if reading.layout else "with no layout"
    page.paragraph(printable(reading.file), "bold")
    page.paragraph(printable(f"Read for its {inspection.role} as {shape}, {layout}."))

    page.gap()
    if reading.roles:
        used = [
            [_short(reading.headers[column], _WIDEST_HEADER), role] for column, role in sorted(reading.roles.items())
        ]
        page.columns([["Column", "Role"], *used], left=2)
    unused = [printable(header) for column, header in enumerate(reading.headers) if column not in reading.roles]
    if unused:
        page.paragraph(sentence(listed(unused, most=40)), "dim", lead="  Not used: ")
    if inspection.kinds:
        page.gap()
        _kinds(page, inspection.kinds)

    left_out = [
        f"{counted(len(each.lines), 'row')}, {each.what}: {reading.at(each.lines)}" for each in reading.left_out
    ]
    _section(page, "Left out", left_out)
    if inspection.held is not None:
        _section(page, "Still held", [listed(inspection.held, most=40) or "nothing"])
    _section(page, "Notes", [remark.removeprefix(f"{reading.file}: ") for remark in reading.remarks])
    page.gap()
    page.paragraph("Open questions" if inspection.problems else "No question is open.", "bold")
    for problem in inspection.problems:
        page.problem(str(problem))


def _describe_prices(page: Page, name: str, valuation: Valuation) -> None:
    page.paragraph(printable(f"Prices for {name}"), "bold")
    rows = [
        [
            _short(each.label, _WIDEST_HEADER),
            printable(each.source or "none").rpartition("/")[2],
            " to ".join(map(str, each.priced or ())),
            brief(each.quantity),
            "" if each.value is None else figure(each.value, "money"),
        ]
        for each in valuation.holdings
    ]
    if rows:
        page.gap()
        page.columns([["Security", "Prices", "Span", "Held", "Closing value"], *rows], left=3)
    lacking = [each for each in valuation.holdings if not each.priced]
    spans = [f"{spelt_out(each.listing)}, from {each.held[0]} to {each.held[1] or 'the end'}" for each in lacking]
    _section(page, "To download", spans)
    if valuation.obstacle and not lacking:
        _section(page, "Not valued", [valuation.obstacle.reason or ""])
    _section(page, "Notes", valuation.notes)


def _kinds(page: Page, kinds: Sequence[Tally]) -> None:
    rows = [["Kind", "Rows", "Sum"]]
    has_several = len({each.currency for each in kinds}) > 1
    for each in kinds:
        kind = f"{each.kind}, {_short(each.currency, 8)}" if has_several and each.currency else each.kind
        rows.append([kind, f"{each.rows:,}", "" if each.total is None else figure(each.total, "money")])
    room = page.width - sum(max(map(width, column)) + 2 for column in zip(*rows)) - 2
    words = ["Words", *(_short(", ".join(each.words[:20]), max(room, 12)) for each in kinds)]
    if any(each.words for each in kinds):
        page.columns([[row[0], word, *row[1:]] for row, word in zip(rows, words)], left=2)
    else:
        page.columns(rows)


def _short(text: str, size: int) -> str:
    text = printable(text)[: 2 * size]
    if width(text) <= size:
        return text
    while width(text) > size - 3:
        text = text[:-1]
    return f"{text}..."


def _section(page: Page, title: str, items: Sequence[str]) -> None:
    if items:
        page.gap()
        page.paragraph(title, "bold")
    for item in items:
        page.paragraph(printable(item), lead="  - ")


def as_json(inspections: Sequence[Inspection], valued: Mapping[str, Valuation], used: Sequence[str]) -> str:
    prices = {"prices": [_price_fields(name, each) for name, each in valued.items()]} if valued else {}
    return dumps({"format": FORMAT, "uses": used, "files": list(map(_fields, inspections)), **prices})


def _price_fields(name: str, valuation: Valuation) -> dict[str, object]:
    securities = [
        {
            "identifiers": each.listing.names,
            "source": each.source,
            "from": each.priced and str(each.priced[0]),
            "to": each.priced and str(each.priced[1]),
            "held_from": str(each.held[0]),
            "held_to": each.held[1] and str(each.held[1]),
            "quantity": as_float(each.quantity),
            "value": None if each.value is None else as_float(each.value),
        }
        for each in valuation.holdings
    ]
    return {"investment": name, "securities": securities, "reason": valuation.obstacle and valuation.obstacle.reason}


def _fields(inspection: Inspection) -> dict[str, object]:
    reading = inspection.reading
    return {
        "file": reading.file,
        "role": inspection.role,
        "ledger": reading.is_ledger,
        "layout": reading.layout or None,
        "columns": [{"header": each, "role": reading.roles.get(index)} for index, each in enumerate(reading.headers)],
        "kinds": [
            {
                "kind": each.kind,
                "rows": each.rows,
                "sum": None if each.total is None else as_float(each.total),
                "currency": each.currency or None,
                "words": each.words,
            }
            for each in inspection.kinds
        ],
        "left_out": [{"why": each.what, "lines": each.lines} for each in reading.left_out],
        "held": inspection.held,
        "notes": reading.notes,
        "errors": [problem._asdict() for problem in inspection.problems],
    }
