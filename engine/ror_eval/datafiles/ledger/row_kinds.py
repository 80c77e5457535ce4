"""The kind of each row from its words. A word that is not known is a question."""

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ror_eval.base.file_settings import NEGATIVE, POSITIVE, QUANTITY, FileSettings
from ror_eval.base.problems import quoted
from ror_eval.base.words import counted, listed
from ror_eval.datafiles.ledger.kinds import SPLITS, TRADES
from ror_eval.datafiles.ledger.ledger_columns import LedgerColumns
from ror_eval.datafiles.ledger.survey import speaks_of_trading, text_columns
from ror_eval.datafiles.ledger.vocabulary import Meaning, Vocabulary, Words, matches
from ror_eval.datafiles.reading import MissingKey
from ror_eval.datafiles.tables.cells import DataCell, is_negative, is_nonzero
from ror_eval.datafiles.tables.headers import header_words, words
from ror_eval.datafiles.tables.sheet import Sheet, text_of

_MOST_ASKED = 60
_LONGEST_WORD = 60
_ASSET_CLASS = "(?:asset|security|instrument) (?:class|type|category)"
_TIME_OF_DAY = re.compile("[0-9]{1,2}:[0-9]{2}")
_CHOICES = (
    "Choose from deposit, withdrawal, transfer (either, by its sign), buy, sell, dividend, interest, income, fee, tax, "
    "expense, split (only the number of shares changes), reinvest (income taken as shares), value or ignore."
)


class ClassifiedRows(NamedTuple):
    """For each row: the text of its kind, what that means if it is known, and the row's description."""

    texts: list[str]
    meanings: list[Meaning | None]
    descriptions: list[str]
    in_doubt: frozenset[str] = frozenset()
    """The words that mean several kinds."""


def classify_rows(sheet: Sheet, columns: LedgerColumns, settings: FileSettings) -> ClassifiedRows:
    """Look up the kind of each row, by its words and by any conditions that they have."""
    texts = kind_texts(sheet, columns.kind)
    descriptions = kind_texts(sheet, _description_columns(sheet))
    vocabulary = Vocabulary(settings, may_be_fund=columns.quantity is None and not settings.layout.name)
    if any(meaning and meaning.kind in TRADES for meaning in map(vocabulary.meaning, set(texts))):
        vocabulary = Vocabulary(settings, may_be_fund=False)
    meanings = list(map(vocabulary.meaning, texts))
    in_doubt = set()

    def holds(row: int, condition: str) -> bool:
        if condition == QUANTITY:
            return columns.quantity is not None and is_nonzero(sheet.column(columns.quantity)[row])
        if condition in (POSITIVE, NEGATIVE):
            amount = _amount_cell(sheet, columns, row)
            return amount != "" and is_negative(amount) == (condition == NEGATIVE)
        return matches(condition, descriptions[row])

    for row, meaning in enumerate(meanings):
        if meaning and meaning.cases:
            meanings[row] = vocabulary.meaning_in_row(texts[row], partial(holds, row))
            in_doubt.add(texts[row])
        # A merger may pay cash, and only a layout or the scenario can say that such an amount is none.
        elif (
            meaning and meaning.kind in SPLITS and meaning.source == "usual" and _amount_cell(sheet, columns, row) != ""
        ):
            meanings[row] = None
    return ClassifiedRows(texts, meanings, descriptions, frozenset(in_doubt))


def _description_columns(sheet: Sheet) -> list[int]:
    of_class = (i for i in range(sheet.width) if re.fullmatch(_ASSET_CLASS, header_words(sheet.name(i))))
    return [*sheet.headed("note"), *of_class]


def kind_texts(sheet: Sheet, columns: Sequence[int]) -> list[str]:
    """Join each row's texts in these columns."""
    if not columns:
        return [""] * len(sheet.rows)
    if len(columns) == 1:
        return sheet.texts(columns[0])
    return [" ".join(filter(None, cells)) for cells in zip(*map(sheet.texts, columns))]


def ask_about_unknown(sheet: Sheet, columns: LedgerColumns, classified: ClassifiedRows) -> None:
    """Ask, in one question, for the kind of every unknown word whose rows have an effect."""
    effective = [sheet.column(column) for column in columns.effective]
    rows_of: dict[str, list[int]] = {}
    rows_by_case: dict[tuple[str, str], list[int]] = {}
    for row, (text, meaning) in enumerate(zip(classified.texts, classified.meanings)):
        if meaning is None and any(is_nonzero(cells[row]) for cells in effective):
            if text in classified.in_doubt:
                start = re.split(r"[0-9(]", classified.descriptions[row][:_LONGEST_WORD])[0].strip()
                rows_by_case.setdefault((text, f"{start}*"), []).append(row)
            else:
                rows_of.setdefault(text, []).append(row)
    if not rows_of and not rows_by_case:
        return
    quantities = [] if columns.quantity is None else sheet.column(columns.quantity)
    counted_in_column = {text for text, cell in zip(classified.texts, quantities) if is_nonzero(cell)}
    known = {text for text, meaning in zip(classified.texts, classified.meanings) if meaning}
    groups: dict[tuple[str, ...], list[int]] = {}
    for word, rows in _group_unknown(rows_of, known, counted_in_column).items():
        groups[(word,)] = rows
    for word_and_pattern in sorted(rows_by_case, key=lambda case: -len(case[1])):  # The longest pattern comes first.
        groups[word_and_pattern] = rows_by_case[word_and_pattern]
    gaps = []
    for keys, rows in list(groups.items())[:_MOST_ASKED]:
        hint = _describe_rows(sheet, columns, classified.texts, keys[0], rows)
        gaps.append(MissingKey(("kinds", *keys), hint, _CHOICES))
    unknown = [quoted(word) if word else "an empty cell" for word, *_ in groups]
    names = listed(list(dict.fromkeys(unknown)), most=10)
    first_rows = next(iter(groups.values()))
    sheet.reading.ask(sheet.place(first_rows[0], columns.kind[0]), f"unknown kind {names}", *gaps)


def _group_unknown(rows_of: dict[str, list[int]], known: set[str], counted_in_column: set[str]) -> dict[str, list[int]]:
    """Group the rows of unknown texts by the word or the pattern to ask about.

    Texts that differ only in case, or only from their first number on, are asked about once.
    """
    texts_of: dict[str, list[str]] = {}
    for text in rows_of:
        texts_of.setdefault(words(_before_first_digit(text)) or text, []).append(text)
    groups: dict[str, list[int]] = {}
    for texts in list(texts_of.values())[: 2 * _MOST_ASKED]:
        holds_quantity = counted_in_column.isdisjoint(texts) and all(map(_holds_quantity, texts))
        pattern = min(map(_before_first_digit, texts), key=len)
        pattern += f"{QUANTITY} *" if holds_quantity else "*"
        is_one_word = len(set(map(words, texts))) == 1 and not holds_quantity
        fits_pattern = Words({pattern: ""}, "").meaning
        others = (text for text in (*known, *rows_of) if text not in texts)
        if (is_one_word and len(texts[0]) <= _LONGEST_WORD) or any(map(fits_pattern, others)):
            for text in texts:
                groups.setdefault(texts[0] if is_one_word else text, []).extend(rows_of[text])
        else:
            rows = []
            for text in texts:
                rows += rows_of[text]
            groups[pattern] = sorted(rows)
    return groups


def _holds_quantity(text: str) -> bool:
    """Tell whether the text is like `Bought 12 Acme`, where the first number stands alone and a name follows it."""
    return speaks_of_trading(text) and bool(re.match(r"[^0-9]*\s[0-9][0-9.,']*\s+[^\W\d]", text[:_LONGEST_WORD]))


def _before_first_digit(text: str) -> str:
    return re.split("[0-9]", text[:_LONGEST_WORD])[0]


def _describe_rows(sheet: Sheet, columns: LedgerColumns, texts: list[str], word: str, rows: list[int]) -> str:
    """Describe the rows of an unknown word, to help the user choose its kind."""
    cells = (_amount_cell(sheet, columns, row) for row in rows)
    amounts = [cell for cell in cells if cell != ""]
    parts = [f"{counted(len(rows), 'row')}, from {sheet.reading.at([sheet.lines[rows[0]]])}"]
    if amounts and columns.amount is not None:
        signs = {"negative" if is_negative(amount) else "positive" for amount in amounts}
        parts.append("of both signs" if len(signs) > 1 else signs.pop())
    parts.append(f"such as {text_of(amounts[0])}" if amounts else "with no amount")
    if columns.quantity is not None and any(is_nonzero(sheet.column(columns.quantity)[row]) for row in rows):
        parts.append("with a quantity")
    notes = sorted(text_columns(sheet, range(sheet.width)), key=lambda column: sheet.meanings[column][0] != "note")
    samples = [texts[rows[0]], *(text_of(sheet.column(column)[rows[0]]) for column in (*notes, *columns.security))]
    description = ", ".join(parts)
    for sample in samples:
        if sample not in ("", "-", word) and not _TIME_OF_DAY.match(sample):
            return f"{description}: {quoted(sample)}"
    return f"{description}."


def _amount_cell(sheet: Sheet, columns: LedgerColumns, row: int) -> DataCell:
    """Return the row's first cell of an amount that is not 0, or `""`."""
    for column in columns.amounts:
        cell = sheet.column(column)[row]
        if is_nonzero(cell):
            return cell
    return ""
