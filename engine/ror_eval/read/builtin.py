"""The built-in data-file readers. A file's content decides how it is read, since banks call text files `.xls`."""

from importlib import import_module

from ror_eval.plugin.spec import Reader, Table, hookimpl


def _read(data: bytes, sheet: str | None) -> Table:
    if data.startswith(b"PK\x03\x04"):
        module = "ods" if b"opendocument.spreadsheet" in data[:200] or b"META-INF/manifest.xml" in data else "xlsx"
    else:
        module = "xls" if data.startswith(b"\xd0\xcf\x11\xe0") else "delimited"
    table: Table = import_module(f"ror_eval.read.formats.{module}").read(data, sheet)
    return table


@hookimpl
def ror_readers() -> list[Reader]:
    return [
        Reader(name="delimited text", extensions=(".csv", ".tsv", ".tab", ".txt"), read=_read),
        Reader(name="workbook", extensions=(".xlsx", ".xlsm", ".xls", ".ods"), read=_read),
    ]
