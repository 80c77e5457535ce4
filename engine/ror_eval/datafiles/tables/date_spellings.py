"""The ways in which a date is spelt."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

_MONTHS = (
    "january januar janner janvier enero janv jan ene",
    "february februar fevrier febrero fevr feb fev",
    "march marz maerz mars marzo mar mrz",
    "april avril abril apr avr abr",
    "may mai mayo",
    "june juni juin junio jun",
    "july juli juillet julio juil jul",
    "august aout agosto aug ago aou",
    "september septembre septiembre setiembre sept sep set",
    "october oktober octobre octubre oct okt",
    "november novembre noviembre nov",
    "december dezember decembre diciembre dec dez dic",
)
_MONTH_NUMBERS = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "er"}
_WEEKDAY = r"(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +|(?:mo|di|mi|do|fr|sa|so)(?:[a-z]*(?:tag|woch))?\.?,? +"
_TIME_OF_DAY = r"(?:t|,? +|, ?)[0-9]{1,2}:[0-9]{2}[0-9:.,]* ?(?:[ap]\.?m\.?)? ?(?:[a-z]{1,4})? ?(?:[-+][0-9:]{2,5})?$"
_LONGEST = 60
_PIVOT = 69
"""As POSIX has it, a two-digit year from 69 is in the 1900s, and one below that in the 2000s."""


class UnambiguousDate(NamedTuple):
    """A date whose order is plain. With no day, it is a month."""

    year: int
    month: int
    day: int | None = None


class Unordered(NamedTuple):
    """Three numbers, such as 03/04/2024, whose order only the whole column can tell."""

    parts: tuple[str, str, str]
    separator: str

    def read(self, order: str) -> UnambiguousDate | None:
        year, month, day = (self.parts[order.index(letter)] for letter in "ymd")
        return UnambiguousDate(_year(year), int(month), int(day)) if len(year) in (2, 4) and len(day) <= 2 else None


def folded(text: str) -> str:
    """The text in lower case, and without accents."""
    if text.isascii():
        return text.lower()
    return "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))


def month_named(word: str) -> int | None:
    return _MONTH_NUMBERS.get(word)


def _year(text: str) -> int:
    return int(text) + (0 if len(text) > 2 else 1900 if int(text) >= _PIVOT else 2000)


@lru_cache(maxsize=4096)
def spelling(text: str) -> UnambiguousDate | Unordered | None:
    """This gives None if `text` is spelt as no date. The date that it spells may still not exist."""
    if not 5 <= len(text) <= _LONGEST:
        return None
    text = folded(text).partition(" as of ")[0]  # The day on which it was booked comes first.
    if ":" in text:
        text = re.sub(_TIME_OF_DAY, "", text)
    found = re.fullmatch(r"([0-9]{1,4})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{1,4})\.?", text)
    if found:
        first, separator, second, third = found.groups()
        if len(first) == 4:
            return UnambiguousDate(int(first), int(second), int(third)) if len(third) <= 2 else None
        return Unordered((first, second, third), separator) if len(first) <= 2 and len(third) in (2, 4) else None
    found = re.fullmatch(r"([0-9]{4})(?:[-/m]|-m|年)([0-9]{1,2})(?:月(?:([0-9]{1,2})日)?)?", text)
    if found:
        return UnambiguousDate(int(found[1]), int(found[2]), int(found[3]) if found[3] else None)
    found = re.fullmatch(r"([0-9]{1,2})[-/]([0-9]{4})", text)
    if found:
        return UnambiguousDate(int(found[2]), int(found[1]))
    found = re.fullmatch(r"([0-9]{4})[- /]?q([1-4])|q([1-4])[- /]?([0-9]{4})", text)
    if found:
        return UnambiguousDate(int(found[1] or found[4]), 3 * int(found[2] or found[3]))
    weekday = re.match(_WEEKDAY, text)
    if weekday:
        return spelling(text[weekday.end() :])
    return _with_month_name(text) if re.fullmatch(r"[-a-z0-9 ,./']+", text) else None


def _with_month_name(text: str) -> UnambiguousDate | None:
    words = [word for word in re.findall("[a-z]+|[0-9]+", text) if word not in _FILLERS]
    numbers = [word for word in words if word.isdigit()]
    names = [word for word in words if not word.isdigit()]
    if len(names) != 1 or names[0] not in _MONTH_NUMBERS or not 1 <= len(numbers) <= 2:
        return None
    year, *day = numbers if len(numbers[0]) == 4 else numbers[::-1]
    if len(year) not in (2, 4) or (day and len(day[0]) > 2) or (not day and len(year) == 2 and words[0] == year):
        return None
    return UnambiguousDate(_year(year), _MONTH_NUMBERS[names[0]], int(day[0]) if day else None)
