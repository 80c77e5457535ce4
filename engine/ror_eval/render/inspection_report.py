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

    left_out = [f"{counted(len(out.lines), 'row')}, {out.what}: {reading.at(out.lines)}" for out in reading.left_out]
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
            _short(holding.label, _WIDEST_HEADER),
            printable(holding.source or "none").rpartition("/")[2],
            " to ".join(map(str, holding.priced or ())),
            brief(holding.quantity),
            "" if holding.value is None else figure(holding.value, "money"),
        ]
        for holding in valuation.holdings
    ]
    if rows:
        page.gap()
        page.columns([["Security", "Prices", "Span", "Held", "Closing value"], *rows], left=3)
    lacking = [holding for holding in valuation.holdings if not holding.priced]
    spans = [
        f"{spelt_out(summary.listing)}, from {summary.held[0]} to {summary.held[1] or 'the end'}" for summary in lacking
    ]
    _section(page, "To download", spans)
    if valuation.obstacle and not lacking:
        _section(page, "Not valued", [valuation.obstacle.reason or ""])
    _section(page, "Notes", valuation.notes)


def _kinds(page: Page, kinds: Sequence[Tally]) -> None:
    rows = [["Kind", "Rows", "Sum"]]
    has_several = len({tally.currency for tally in kinds}) > 1
    for tally in kinds:
        kind = f"{tally.kind}, {_short(tally.currency, 8)}" if has_several and tally.currency else tally.kind
        rows.append([kind, f"{tally.rows:,}", "" if tally.total is None else figure(tally.total, "money")])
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
    prices = {"prices": [_price_fields(name, valuation) for name, valuation in valued.items()]} if valued else {}
    return dumps({"format": FORMAT, "uses": used, "files": list(map(_fields, inspections)), **prices})


def _price_fields(name: str, valuation: Valuation) -> dict[str, object]:
    securities = [
        {
            "identifiers": holding.listing.names,
            "source": holding.source,
            "from": holding.priced and str(holding.priced[0]),
            "to": holding.priced and str(holding.priced[1]),
            "held_from": str(holding.held[0]),
            "held_to": holding.held[1] and str(holding.held[1]),
            "quantity": as_float(holding.quantity),
            "value": None if holding.value is None else as_float(holding.value),
        }
        for holding in valuation.holdings
    ]
    return {"investment": name, "securities": securities, "reason": valuation.obstacle and valuation.obstacle.reason}


def _fields(inspection: Inspection) -> dict[str, object]:
    reading = inspection.reading
    return {
        "file": reading.file,
        "role": inspection.role,
        "ledger": reading.is_ledger,
        "layout": reading.layout or None,
        "columns": [
            {"header": header, "role": reading.roles.get(index)} for index, header in enumerate(reading.headers)
        ],
        "kinds": [
            {
                "kind": kind.kind,
                "rows": kind.rows,
                "sum": None if kind.total is None else as_float(kind.total),
                "currency": kind.currency or None,
                "words": kind.words,
            }
            for kind in inspection.kinds
        ],
        "left_out": [{"why": out.what, "lines": out.lines} for out in reading.left_out],
        "held": inspection.held,
        "notes": reading.notes,
        "errors": [problem._asdict() for problem in inspection.problems],
    }
