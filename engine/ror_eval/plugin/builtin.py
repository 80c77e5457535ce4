"""The engine's own formats and readers, offered through the hooks like anyone's."""

from collections.abc import Iterable
from importlib import import_module

from ror_eval.base.files import EXPORT_AS_CSV, Reader, Table
from ror_eval.plugin.spec import hookimpl
from ror_eval.render.format import Format, Medium
from ror_eval.results.report import Report

_UNREAD_SIGNATURES = {b"%PDF-": "PDF", b"OFXHEADER": "OFX", b"!Type:": "QIF"}


def _read(data: bytes, sheet: str | None) -> Table:
    """Read a file in the format that its content shows. Each format's module is imported only when it is met."""
    for start, name in _UNREAD_SIGNATURES.items():
        if data[:40].lstrip().startswith(start):
            raise ValueError(f"this is {name}, {EXPORT_AS_CSV}")
    is_zip = data.startswith(b"PK\x03\x04")
    if is_zip and (b"opendocument.spreadsheet" in data[:200] or b"META-INF/manifest.xml" in data):
        from ror_eval.datafiles.formats.ods import read
    elif is_zip:
        from ror_eval.datafiles.formats.xlsx import read
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        from ror_eval.datafiles.formats.xls import read
    else:
        from ror_eval.datafiles.formats.delimited import read
    return read(data, sheet)


READERS = (
    Reader(name="delimited text", extensions=(".csv", ".tsv", ".tab", ".txt"), read=_read),
    Reader(name="workbook", extensions=(".xlsx", ".xlsm", ".xls", ".ods"), read=_read),
)


def _format(name: str, *extensions: str, curves: bool = False, cash_tables: bool = False) -> Format:
    def render(report: Report, medium: Medium) -> str:
        text: str = import_module(f"ror_eval.render.{name}").render(report, medium)
        return text

    return Format(name=name, render=render, extensions=extensions, curves=curves, cash_tables=cash_tables)


FORMATS = (
    _format("text", ".txt"),
    _format("markdown", ".md", ".markdown", cash_tables=True),
    _format("json", ".json"),
    _format("csv", ".csv"),
    _format("html", ".html", ".htm", curves=True, cash_tables=True),
    _format("junit", ".xml"),
    _format("github"),
)


@hookimpl
def ror_formats() -> Iterable[Format]:
    return FORMATS


@hookimpl
def ror_readers() -> Iterable[Reader]:
    return READERS
