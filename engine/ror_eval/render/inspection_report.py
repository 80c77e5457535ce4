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
    """Describe each data file and each valuation. `used` has the files that the scenario uses."""
    page = Page(medium)
    if used:
        page.paragraph(printable(sentence(f"This scenario uses {listed(used, most=40)}")))
        page.gap()
    for inspection in inspections:
        _describe_file(page, inspection)
        page.gap()
    for name, valuation in valued.items():
        _describe_prices(page, name, valuation)
        page.gap()
    if not inspections:
        page.paragraph("No data file was read.")
    return str(page)


def _describe_file(page: Page, inspection: Inspection) -> None:
    reading = inspection.reading
    shape = "a ledger" if reading.is_ledger else "a plain table"
    layout = f"in the layout {reading.layout}" if reading.layout else "with no layout"
    page.paragraph(printable(reading.file), "bold")
    page.paragraph(printable(f"Read for its {inspection.role} as {shape}, {layout}."))

    page.gap()
    if reading.roles:
        rows = [["Column", "Role"]]
        for column, role in sorted(reading.roles.items()):
            rows.append([_shorten(reading.headers[column], _WIDEST_HEADER), role])
        page.columns(rows, left=2)
    unused = [printable(header) for column, header in enumerate(reading.headers) if column not in reading.roles]
    if unused:
        page.paragraph(sentence(listed(unused, most=40)), "dim", lead="  Not used: ")
    if inspection.kinds:
        page.gap()
        _describe_kinds(page, inspection.kinds)

    left_out = []
    for omitted in reading.left_out:
        left_out.append(f"{counted(len(omitted.lines), 'row')}, {omitted.what}: {reading.at(omitted.lines)}")
    _draw_list(page, "Left out", left_out)
    if inspection.held is not None:
        _draw_list(page, "Still held", [listed(inspection.held, most=40) or "nothing"])
    _draw_list(page, "Notes", [remark.removeprefix(f"{reading.file}: ") for remark in reading.remarks])
    page.gap()
    page.paragraph("Open questions" if inspection.problems else "No question is open.", "bold")
    for problem in inspection.problems:
        page.problem(str(problem))


def _describe_prices(page: Page, name: str, valuation: Valuation) -> None:
    page.paragraph(printable(f"Prices for {name}"), "bold")
    rows = [
        [
            _shorten(holding.label, _WIDEST_HEADER),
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
    spans = []
    for holding in lacking:
        spans.append(f"{spelt_out(holding.listing)}, from {holding.held[0]} to {holding.held[1] or 'the end'}")
    _draw_list(page, "To download", spans)
    if valuation.obstacle and not lacking:
        _draw_list(page, "Not valued", [valuation.obstacle.reason or ""])
    _draw_list(page, "Notes", valuation.notes)


def _describe_kinds(page: Page, kinds: Sequence[Tally]) -> None:
    """Draw a table of the kinds of row, with the words that mark each kind if there are any."""
    rows = [["Kind", "Rows", "Sum"]]
    has_several_currencies = len({tally.currency for tally in kinds}) > 1
    for tally in kinds:
        kind = tally.kind
        if has_several_currencies and tally.currency:
            kind += f", {_shorten(tally.currency, 8)}"
        total = "" if tally.total is None else figure(tally.total, "money")
        rows.append([kind, f"{tally.rows:,}", total])
    if not any(tally.words for tally in kinds):
        page.columns(rows)
        return
    taken = sum(max(map(width, column)) + 2 for column in zip(*rows))
    room = max(page.width - taken - 2, 12)
    rows[0].insert(1, "Words")
    for row, tally in zip(rows[1:], kinds):
        row.insert(1, _shorten(", ".join(tally.words[:20]), room))
    page.columns(rows, left=2)


def _shorten(text: str, size: int) -> str:
    """Cut the text to `size` columns, with "..." where it is cut."""
    text = printable(text)[: 2 * size]
    if width(text) <= size:
        return text
    while width(text) > size - 3:
        text = text[:-1]
    return f"{text}..."


def _draw_list(page: Page, title: str, items: Sequence[str]) -> None:
    if items:
        page.gap()
        page.paragraph(title, "bold")
    for item in items:
        page.paragraph(printable(item), lead="  - ")


def as_json(inspections: Sequence[Inspection], valued: Mapping[str, Valuation], used: Sequence[str]) -> str:
    """Give the facts of `as_text` as JSON."""
    document: dict[str, object] = {"format": FORMAT, "uses": used, "files": list(map(_file_fields, inspections))}
    if valued:
        document["prices"] = [_price_fields(name, valuation) for name, valuation in valued.items()]
    return dumps(document)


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


def _file_fields(inspection: Inspection) -> dict[str, object]:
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
        "left_out": [{"why": omitted.what, "lines": omitted.lines} for omitted in reading.left_out],
        "held": inspection.held,
        "notes": reading.notes,
        "errors": [problem._asdict() for problem in inspection.problems],
    }
