"""The workbook of a report. The same report gives the same bytes."""

import io
from datetime import datetime
from graphlib import TopologicalSorter

import xlsxwriter

from ror_eval.features.workbook.blueprint import blueprints_of
from ror_eval.features.workbook.sheets.input_sheet import placed_inputs, write_inputs
from ror_eval.features.workbook.sheets.investment_sheet import RowWriter, layout_of
from ror_eval.features.workbook.sheets.sheet_results import Results, held_tests, rate_tests, time_tests, write_results
from ror_eval.features.workbook.sheets.summary_sheet import write_budget, write_summary
from ror_eval.features.workbook.sheets.tab import Book, DefinedNames
from ror_eval.results.report import Report, ScenarioResult

_CREATED = datetime(2000, 1, 1)
"""This stands in place of the clock's time, so that the same report gives the same bytes."""


def render(report: Report) -> bytes:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": _CREATED})
        book = Book(workbook)
        names = DefinedNames()
        for scenario in report.scenarios:
            title = scenario.name if len(report.scenarios) > 1 else "Summary"
            _write_scenario(book, names, scenario, title)
    return stream.getvalue()


def _write_scenario(book: Book, names: DefinedNames, scenario: ScenarioResult, title: str) -> None:
    """Write a scenario's sheets: its summary, its budget, its inputs, and one for each investment."""
    summary = book.tab(names.of_tab(title))
    if scenario.budget:
        write_budget(book.tab(names.of_tab("Budget")), scenario, scenario.budget)
    blueprints = blueprints_of(scenario)
    sheets = {name: blueprint.sheet for name, blueprint in blueprints.items() if blueprint.sheet}
    inputs, cell_names = placed_inputs(sheets, names)
    inputs_tab = book.tab(names.of_tab("Inputs")) if inputs else None
    tabs = {name: book.tab(names.of_tab(name)) for name in sheets}
    layouts = {name: layout_of(sheet, tabs[name], cell_names[name]) for name, sheet in sheets.items()}
    values = write_inputs(book, inputs_tab, inputs, layouts) if inputs_tab else set()
    held = {}
    for name, sheet in sheets.items():
        rows = RowWriter(sheet, tabs[name], layouts[name])
        rows.write(name)
        held[name] = rows.held | {
            input_name for input_name in sheet.inputs if layouts[name].names[input_name] in values
        }
    date_tests: list[str] = []
    for name, sheet in sheets.items():
        date_tests += held_tests(sheet, layouts[name], sheet.moves_dates)
    live: dict[str, Results] = {}
    for name in TopologicalSorter({name: sheet.parts for name, sheet in sheets.items()}).static_order():
        sheet = sheets[name]
        layout = layouts[name]
        tests = [*time_tests(sheet, layout), *held_tests(sheet, layout, held[name]), *rate_tests(name, sheets, layouts)]
        tests += [live[part].as_saved for part in sheet.parts]
        if sheet.is_placed_by_others:
            tests += date_tests
        live[name] = write_results(blueprints[name], tabs[name], layout, list(dict.fromkeys(tests)))
    write_summary(summary, scenario, live)
