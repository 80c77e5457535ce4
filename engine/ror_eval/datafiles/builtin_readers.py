"""The built-in data-file readers. A file's content decides how it is read, since banks call text files `.xls`."""

from ror_eval.base.files import EXPORT_AS_CSV, Reader, Table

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
