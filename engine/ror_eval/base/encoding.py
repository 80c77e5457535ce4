"""Text from bytes, in whatever encoding it was saved."""

import codecs
import re

from ror_eval.base.files import BadContent

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def decode(data: bytes) -> tuple[str, list[str]]:
    """Decode a file. Return the text and, if it is not Unicode, the code pages that it could be in.

    It is read in the first of those.
    """
    guessed: list[str] = []
    encoding = _encoding_from_bom(data) or _encoding_from_zero_bytes(data[:4096])
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding or "utf-8", "ignore")
        if encoding or (not before.isascii() and _has_utf_8_words(data, before)):
            raise BadContent("the text is damaged here; save the file again as UTF-8", before.count("\n") + 1) from None
        from ror_eval.base.code_pages import likely_code_pages

        guessed = likely_code_pages(data)
        text = data.decode(guessed[0], "replace")
    if "\0" in text.rstrip("\0"):
        raise BadContent("this is not a text file; save it as UTF-8 text")
    return text.lstrip("\ufeff").rstrip("\0\x1a"), guessed


def _encoding_from_bom(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    return None


def _has_utf_8_words(data: bytes, valid_start: str) -> bool:
    """Tell whether data that does not decode is damaged UTF-8, and not text in a legacy code page.

    A byte or two of a legacy code page may pass for UTF-8 by chance, but hardly a whole word or most of the text.
    """
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd")
    valid = len(text) - len(text.encode("ascii", "ignore")) - damaged
    return valid > damaged or bool(re.search(r"[^\x00-\x7f][\x00-\x7f]", valid_start))


def _encoding_from_zero_bytes(head: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 with no byte-order mark, by where its zero bytes fall."""
    if b"\0" not in head:
        return None
    zeros = tuple(2 * head[start::4].count(0) > len(head[start::4]) for start in range(4))
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def as_utf_8(data: bytes, encoding: str) -> bytes:
    """Decode a file whose encoding the scenario names."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise BadContent("a workbook has no encoding to choose; remove encoding")
    try:
        return data.decode(encoding).encode()
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise BadContent(f"the text here is not {encoding}; correct encoding, or remove it", line) from None
