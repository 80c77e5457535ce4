"""Text from bytes, in whatever encoding it was saved."""

import codecs
import re

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "mac_roman", "cp850", "cp932", "gb18030", "cp949", "big5"]
_NOT_WESTERN = r"[À-ÿ]{4}|[A-Za-z][\x80-\xa3\xa5-\xb3\xb5\xb6\xb8-\xbf×÷ƒ†‡ˆ‰‚„Ÿ˜¯][a-z]|[a-z][ŽŠŒ]|[ƒ†‡ˆ‰¤¦¨¬¯¶¸]"
"""Runs that no western European text has, and that another code page gives when it is read as Windows-1252."""


class Undecodable(ValueError):
    def __init__(self, message: str, line: int = 1) -> None:
        super().__init__(message)
        self.line = line


def decode(data: bytes) -> tuple[str, str | None]:
    """The text, and the name of its encoding where that had to be guessed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _unmarked_wide(data[:4096])
    try:
        text, guessed = data.decode(encoding or "utf-8"), None
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(encoding or "utf-8", "ignore")
        if encoding or not before.isascii():
            raise Undecodable(
                "the text is damaged here; save the file again as UTF-8", before.count("\n") + 1
            ) from None
        guessed = _legacy(data)
        text = data.decode(guessed, "replace")
    if "\0" in text.rstrip("\0"):
        raise Undecodable("this is not a text file; save it as UTF-8 text")
    return text.lstrip("\ufeff").rstrip("\0\x1a"), guessed


def _unmarked_wide(head: bytes) -> str | None:
    """UTF-16 or UTF-32 with no byte-order mark shows in where its zero bytes fall."""
    if b"\0" not in head:
        return None
    zeros = tuple(2 * head[start::4].count(0) > len(head[start::4]) for start in range(4))
    return {
        (False, True, False, True): "utf-16-le",
        (True, False, True, False): "utf-16-be",
        (False, True, True, True): "utf-32-le",
        (True, True, True, False): "utf-32-be",
    }.get((zeros[0], zeros[1], zeros[2], zeros[3]))


def _legacy(data: bytes) -> str:
    """Windows-1252 unless it gives nonsense: a detector has little to go on in a file of numbers."""
    sample = b"\n".join([line for line in data[:1_000_000].splitlines() if not line.isascii()][:200]) or data[-4096:]
    western = sample.decode("cp1252", "replace")
    if "\ufffd" not in western and not re.search(_NOT_WESTERN, western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_LEGACY).best()
    return best.encoding if best else "cp1252"
