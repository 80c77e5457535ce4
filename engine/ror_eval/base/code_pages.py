"""Which legacy code page a text is in.

Statistical detectors need prose, and a file of numbers has a few words. So each code page is tried, and the words that
it gives are held against the alphabets of the languages that use it.
"""

import re
from itertools import pairwise

_WESTERN = "äöüß àâæçéèêëîïôœùûüÿ áéíñóúüºª àáâãçéêíóôõúºª àèéìíòóùú åäöé æøåé àçèéíïòóúü"
_ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": "áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž ąćęłńóśźż áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "çğıöşüâîûİ",
    "cp1251": "абвгдеёжзийклмнопрстуфхцчшщъыьэюяґєії",
    "cp1253": "αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐΰ",
    "mac_roman": _WESTERN,
    "cp850": _WESTERN,
}
_NOT_LATIN = ("cp1251", "cp1253")
_RARE = ("mac_roman", "cp850")
_EVERYDAY_CHARACTERS = {
    # The national standard that each code page extends, and the first bytes of its signs and everyday characters.
    "cp932": ("shift_jis", [range(0x81, 0x84), range(0x88, 0x99)]),
    "cp949": ("euc_kr", [range(0xA1, 0xA4), range(0xB0, 0xC9)]),
    "gb18030": ("gb2312", [range(0xA1, 0xA4), range(0xB0, 0xD8)]),
    "big5": ("big5", [range(0xA1, 0xC7)]),
}
_BETWEEN_WORDS = r"[\x00-@\[-`{-\x7f€£¥§°²®©™–—‘’“”„«»…•·×№\xa0]+"
_WORDS_OF_ONE_LETTER = "àèéåºªавиксоуяη"
_WORDS_OF_MONEY = re.compile("Kč|Сумма|金额|金額|日期|日付|금액|날짜")
"""Korean bytes are always sound Chinese too, and often the reverse. One of these settles such a tie."""
_MOST_LINES = 200


def likely_code_pages(data: bytes) -> list[str]:
    """Return the code pages in which the least of the text is nonsense, with the likeliest first.

    Each gives a different text.
    """
    lines = [line[:1000] for line in data[:1_000_000].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:_MOST_LINES]) or data[-4096:]
    texts = {page: sample.decode(page, "replace") for page in (*_ALPHABETS, *_EVERYDAY_CHARACTERS)}
    faults = {
        page: (_share_of_nonsense(text, page), not _WORDS_OF_MONEY.search(text), page in _RARE)
        for page, text in texts.items()
    }
    fewest_faults = min(faults.values())
    by_text: dict[str, str] = {}
    for page, text in texts.items():
        if faults[page] == fewest_faults:
            by_text.setdefault(text, page)
    return list(by_text.values())


def _share_of_nonsense(text: str, page: str) -> float:
    """Return the share of the words outside ASCII that no language of the code page would write."""
    words = {word for word in re.split(_BETWEEN_WORDS, text) if not word.isascii()}
    if page in _EVERYDAY_CHARACTERS:
        plausible = sum(_is_everyday(word, page) for word in words)
    else:
        plausible = _count_well_spelt(words, page)
    signs_inside_words = set(re.findall(r"[^\W\d_][€£¥§°©„•×№][^\W\d_]", text))
    return (len(words) - plausible + len(signs_inside_words)) / max(len(words), 1)


def _count_well_spelt(words: set[str], page: str) -> int:
    """Count the words that are shaped like words, and are spelt in an alphabet of the code page."""
    well_shaped = [word for word in words if _looks_like_a_word(word, page)]
    by_language = []
    for alphabet in _ALPHABETS[page].split():
        by_language.append({word for word in well_shaped if _is_spelt_in(word, alphabet)})
    # Western names stand side by side in one file. Any other page must keep to one language.
    if _ALPHABETS[page] == _WESTERN:
        return len(set().union(*by_language))
    return max(map(len, by_language))


def _is_spelt_in(word: str, alphabet: str) -> bool:
    return all(letter.isascii() or letter in alphabet or letter.lower() in alphabet for letter in word)


def _looks_like_a_word(word: str, page: str) -> bool:
    """Tell whether the word's mix of capitals, small letters and scripts could be that of a real word."""
    if len(word) == 1:
        return word.lower() in _WORDS_OF_ONE_LETTER
    if any(a.islower() and a != "ß" and b.isupper() and not (a + b).isascii() for a, b in pairwise(word)):
        return False
    has_plain_letters = bool(re.search("[A-Za-z]", word))
    if page in _NOT_LATIN:
        return not has_plain_letters
    return has_plain_letters and not re.search("[^A-Za-z]{5}", word)


def _is_everyday(word: str, page: str) -> bool:
    """Tell whether the word has only the everyday characters of a Chinese, Japanese or Korean code page."""
    if re.search("[a-z][^A-Za-z]|[^A-Za-z][a-z]", word):
        return False
    standard, first_bytes = _EVERYDAY_CHARACTERS[page]
    codes = [letter.encode(standard, "replace") for letter in word if not letter.isascii()]
    return all(len(code) == 2 and any(code[0] in byte_range for byte_range in first_bytes) for code in codes)
