"""Which rows belong together: those that `where` keeps, that took place, and that are of one account."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence

from ror_eval import limits
from ror_eval.base.file_settings import FileSettings, Keys
from ror_eval.base.problems import Place, Refused, quoted, suggestion
from ror_eval.base.times import When
from ror_eval.base.words import alike, counted, listed
from ror_eval.datafiles.tables.cells import is_number
from ror_eval.datafiles.tables.finder import column_called, matching
from ror_eval.datafiles.tables.headers import words
from ror_eval.datafiles.tables.sheet import Sheet

_DONE = (
    "executed, completed, complete, filled, fully filled, settled, done, booked, posted, processed, confirmed, "
    "cleared, reconciled, success, successful, succeeded, ok, paid, received, final, actual, forecast, budget, "
    "estimate, estimated, projected, ausgefuhrt, gebucht, abgeschlossen, abgerechnet, execute, effectue, termine, "
    "ejecutado, ejecutada, completado, completada"
)
_NOT_DONE = (
    "pending, cancelled, canceled, rejected, expired, failed, declined, denied, void, voided, reverted, storniert, "
    "abgelehnt, abgelaufen, ausstehend, vorgemerkt, annule, annulee, rejete, refuse, en attente, cancelado, "
    "cancelada, rechazado, rechazada, pendiente"
)


def keep_where(sheet: Sheet, settings: FileSettings, place: Callable[..., Place]) -> None:
    """Keep only the rows that have one of the values that `where` gives for each header."""
    for header, values in settings.keys.where.items():
        column = column_called(sheet, header, place("where", header))
        texts = sheet.texts(column)
        present = {alike(text): text for text in texts}
        to_keep = {alike(" ".join(value.split())): value for value in values}
        absent = [value for folded, value in to_keep.items() if folded not in present]
        if len(absent) == len(to_keep):
            cure = suggestion(absent[0], filter(None, present.values()))
            raise Refused(place("where", header).problem(f"no row has {quoted(absent[0])} under {header}; {cure}"))
        if absent and header in settings.own.where:
            sheet.reading.note(f"no row has {listed([quoted(value) for value in absent], 'or')} under {quoted(header)}")
        others = {row for row, text in enumerate(texts) if alike(text) not in to_keep}
        sheet.drop(others, f"rows with another {quoted(sheet.name(column))}")
        sheet.reading.roles.setdefault(column, "where")


def parts_in(sheet: Sheet, header: str, place: Place) -> list[str]:
    """Return the values under `split_by`, each as it is first spelt."""
    column = column_called(sheet, header, place)
    texts = sheet.texts(column)
    cure = "fill it, or leave such rows out with where"
    sheet.refuse(
        (row, column, f"this row is of no {quoted(header)}; {cure}") for row, text in enumerate(texts) if not text
    )
    spellings: dict[str, str] = {}
    for text in texts:
        spellings.setdefault(alike(text), text)
    if len(spellings) > limits.INVESTMENTS or len(spellings) * len(texts) > limits.SPLIT_ROWS:
        limit = f"{limits.INVESTMENTS:,} investments, or of {limits.SPLIT_ROWS:,} rows times investments"
        raise Refused(place.problem(f"{len(spellings):,} values pass the limit of {limit}; choose some with where"))
    return list(spellings.values())


def keep_part(sheet: Sheet, keys: Keys, place: Callable[..., Place]) -> None:
    """Keep only the rows of one value under `split_by`, if the keys name one."""
    if keys.split_by is None or keys.part is None:
        return
    column = column_called(sheet, keys.split_by, place("split_by"))
    part = alike(keys.part)
    others = {row for row, text in enumerate(sheet.texts(column)) if alike(text) != part}
    sheet.drop(others, f"rows with another {quoted(sheet.name(column))}", noted=False)
    sheet.reading.roles.setdefault(column, "where")


def keep_done(sheet: Sheet, column: int | None, settings: FileSettings) -> None:
    """Leave out what never took place. `where` on the status settles which rows did."""
    if column is None or _is_filtered(sheet, column, settings):
        return
    statuses = Counter(sheet.texts(column))
    not_done = [status for status in statuses if words(status) in _NOT_DONE.split(", ")]
    done = ["", *_DONE.split(", ")]
    if not sheet.reading.is_ledger:  # A list of flows may be a plan, and one status for all of it sets no row apart.
        done += ["plan", "planned"]
        if len(statuses) == 1:
            done += map(words, statuses)
    unknown = [status for status in statuses if status not in not_done and words(status) not in done]
    if unknown:
        row = sheet.texts(column).index(unknown[0])
        message = f"unknown status {listed([quoted(status) for status in unknown])}: did such rows take place?"
        hint = f"List each status that counts, as in [A, B]. There are {_tally(statuses, 'and')}."
        sheet.ask(sheet.place(row, column), message, ("where", sheet.name(column)), hint)
    for status in not_done:
        rows = {row for row, text in enumerate(sheet.texts(column)) if text == status}
        sheet.drop(rows, f"what is marked {quoted(status)}")
    if not sheet.rows:
        marks = listed([quoted(status) for status in not_done], "or")
        raise Refused(sheet.top(column).problem(f"every row is marked {marks}, so nothing took place"))


def _is_filtered(sheet: Sheet, column: int, settings: FileSettings) -> bool:
    """Tell whether `where` chooses rows by this column."""
    return any(column in matching(sheet, header) for header in settings.keys.where)


def require_one_account(sheet: Sheet, valued: Sequence[int], times: Sequence[When], headed: Collection[str]) -> None:
    """Ask which rows to keep, unless the `valued` rows all speak of one thing.

    A column of names shows several by a header that means one of `headed`, or by names that run side by side in time.
    """
    columns = list(sheet.unknown_text_columns())
    for meaning in headed:
        columns += sheet.headed(meaning)
    for column in sorted(columns):
        meaning = sheet.meanings[column][0]
        if sheet.reading.roles.get(column) not in (None, "where", "security") or _holds_figures(sheet, column):
            continue
        texts = sheet.texts(column)
        names = Counter(texts[row] for row in valued if texts[row])
        if len(names) > 1 and (meaning or _run_side_by_side((texts[row], times[row]) for row in valued)):
            second_name = list(names)[1]
            row = next(row for row in valued if texts[row] == second_name)
            _ask_which_to_keep(sheet, row, column, names, "and the values of one are not those of another")
            return


def check_pooled_accounts(sheet: Sheet, settings: FileSettings, *, valued_as_one: bool) -> None:
    """Note that the flows of several accounts are pooled.

    Ask instead if a value was given, which must be that of them all.
    """
    for column, (meaning, _) in enumerate(sheet.meanings):
        if meaning != "account" or _is_filtered(sheet, column, settings) or _holds_figures(sheet, column):
            continue
        names = Counter(filter(None, sheet.texts(column)))
        if len(names) < 2:
            continue
        if valued_as_one:
            row = sheet.texts(column).index(list(names)[1])
            _ask_which_to_keep(sheet, row, column, names, "and the value given may be that of one or of all")
        else:
            sheet.reading.note(f"the accounts {listed([quoted(name) for name in names])} count as one; where picks one")


def _holds_figures(sheet: Sheet, column: int) -> bool:
    """Tell whether the column holds figures, and not the numbers of accounts.

    Under `Fund` or `Portfolio` there may be returns or prices. An account's number is whole, and comes again.
    """
    cells = sheet.sample(column)
    if not cells or not all(map(is_number, cells)):
        return False
    return not all(str(cell).isdigit() for cell in cells) or len(set(sheet.column(column))) == len(sheet.rows) > 2


def _ask_which_to_keep(sheet: Sheet, row: int, column: int, names: Counter[str], why: str) -> None:
    message = f"{quoted(sheet.name(column))} names {listed([quoted(name) for name in names])}, {why}"
    hint = f"The rows to keep. Choose from {_tally(names, 'or')}."
    hint += f" To measure each of them, write split_by: {quoted(sheet.name(column))} in place of where."
    sheet.ask(sheet.place(row, column), message, ("where", sheet.name(column)), hint)


def _run_side_by_side(named_times: Iterable[tuple[str, When]]) -> bool:
    """Tell whether the same names share more than one time."""
    names_at: dict[When, set[str]] = {}
    for name, when in named_times:
        names_at.setdefault(when, set()).add(name)
    groups = Counter(frozenset(names) for names in names_at.values() if len(names) > 1 and "" not in names)
    return 2 * groups.total() > len(names_at) and max(groups.values()) > 1


def _tally(counts: Counter[str], last: str) -> str:
    """List each text with its number of rows. `last` is the word before the last of them."""
    return listed([f"{quoted(text)} ({counted(count, 'row')})" for text, count in counts.items()], last, 20)
