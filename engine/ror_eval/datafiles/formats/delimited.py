"""CSV and TSV, with any of the usual separators."""

import csv
import io
import re
from itertools import islice

from ror_eval import limits
from ror_eval.base.encoding import decode
from ror_eval.base.files import BadContent, Table
from ror_eval.datafiles.tables.cells import is_data, is_number
from ror_eval.datafiles.tables.sheet import WorkbookTable

_SEPARATORS = "\t;|,"
_SAMPLE_LINES = 120
_FOOTER_LINES = 5
_NO_SEPARATOR = "\x1f"


def read(data: bytes, sheet: str | None) -> Table:
    if sheet is not None:
        raise ValueError("a text file has no sheets; remove sheet")
    text, guessed = decode(data)
    if re.match(r"\s*<(?:!doctype|html|table|\?xml)", text, re.IGNORECASE):
        raise ValueError("this is a web page or XML; open it in a spreadsheet and save it as CSV or xlsx")
    if max(text.count("\n"), text.count("\r")) > limits.DATA_ROWS:
        raise ValueError(f"the file is past the limit of {limits.DATA_ROWS:,} rows")
    declared = re.match(r"""(?i)"?sep=([^\r\n"])"?[,;\t]*(?=[\r\n])""", text)
    if declared:
        separator = declared[1]
        text = text[declared.end() :]
    else:
        sample = islice(io.StringIO(text[:100_000], newline=None), _SAMPLE_LINES)
        separator = _guess_separator(list(sample))
    if text.count(separator) > limits.DATA_CELLS:
        raise ValueError(f"the file is past the limit of {limits.DATA_CELLS:,} cells")
    if '" ' in text:
        text = re.sub(rf'(?m)(?<!")" +(?={re.escape(separator)}|\r?$)', '"', text)
    text = _unquote_footer(text)

    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True)
    rows = []
    lines = []
    line = 1
    try:
        for row in reader:
            rows.append(row)
            lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        fault = "a cell is too long" if "limit" in str(error) else "a quotation mark is out of place or not closed"
        raise BadContent(f"{fault} in this row; mend it, or save the file again from a spreadsheet", line) from None
    decimal = "." if separator == "," else None
    return WorkbookTable(rows=rows, lines=lines, decimal=decimal, encodings=tuple(guessed))


def _unquote_footer(text: str) -> str:
    """Take the quotes out of a footer such as `"Date downloaded" 04/06/2019`.

    Anywhere else, text after a closing quote is a fault.
    """
    body, *footer = text.rstrip().rsplit("\n", _FOOTER_LINES)
    unquoted = []
    for line in footer:
        if re.fullmatch(r'"[^"0-9]*" +[^"]+', line):
            line = line.replace('"', "")
        unquoted.append(line)
    if unquoted == footer:
        return text
    return "\n".join([body, *unquoted])


def _guess_separator(lines: list[str]) -> str:
    """Choose the separator that leaves the most text in cells that are dates or numbers."""
    lines = [line.strip("\n") for line in lines if line.strip()]

    def split(separator: str) -> list[list[str]]:
        try:
            return [row for row in csv.reader(lines, delimiter=separator, skipinitialspace=True) if len(row) > 1]
        except csv.Error:
            return []

    def score(separator: str) -> tuple[int, int]:
        rows = split(separator)
        data_length = 0
        for row in rows:
            data_length += sum(len(cell) for cell in row[:50] if is_data(cell.strip()))
        return data_length, len(rows)

    present = [separator for separator in _SEPARATORS if any(separator in line for line in lines)]
    if len(present) > 1:
        best = max(present, key=score)
    elif present:
        best = present[0]
    else:
        best = ","
    numbers = [line for line in lines if is_number(line.strip())]
    if best == "," and numbers and len(numbers) >= len(split(",")):
        above = lines[: lines.index(numbers[0])]
        if above and "," not in above[-1]:  # One header over numbers such as 100,50: their commas separate nothing.
            return _NO_SEPARATOR
    return best
