"""Workbooks with other inputs, recalculated by LibreOffice."""

import shutil
import subprocess

import openpyxl
import pytest

STALE = "run ror-eval"


def with_inputs(source, target, inputs):
    """openpyxl keeps no results, so whatever opens the copy must work them all out."""
    book = openpyxl.load_workbook(source)
    for name, value in inputs.items():
        ((sheet, cell),) = book.defined_names[name].destinations
        book[sheet][cell.replace("$", "")] = value
    book.save(target)


def recalculate(paths, folder):
    """Each is saved under its own name in the folder."""
    if not shutil.which("soffice"):
        pytest.skip("no LibreOffice is on PATH, so the workbooks were not recalculated")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    converting = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", folder]
    subprocess.run([*converting, *paths], check=True, capture_output=True)


def results(summary, count):
    """The NPV of each investment, and then the IRR of each."""
    rows = {row[0]: row[1 : count + 1] for row in summary.iter_rows(values_only=True)}
    return [*rows["NPV"], *rows["IRR"]]


def ours(case):
    values = [each[id].value for id in ("npv", "irr") for each in case.investments]
    return ["n/a" if value is None else pytest.approx(value, rel=1e-8, abs=1e-9) for value in values]
