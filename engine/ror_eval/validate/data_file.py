"""`{file: PATH}` and layouts: the keys that say how to read a data file."""

import codecs
from typing import Annotated, Self

from pydantic import model_validator

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import KEY, Blank, Document, Path
from ror_eval.base.faults import Problems
from ror_eval.base.file_settings import Keys, KindSetting, Layout
from ror_eval.base.problems import quoted, suggestion
from ror_eval.base.series import FLOW_KINDS, VALUE_KINDS
from ror_eval.validate import fields
from ror_eval.validate.base import StrictModel, faults, optional, validated
from ror_eval.validate.fields import Name, Names, Read, choice
from ror_eval.validate.named_file import NamedFile

_FIELDS = (
    *("at", *FLOW_KINDS, "debit", "credit", "kind", *VALUE_KINDS, "return", "level", "yield", "note"),
    *("quantity", "price", "security", "currency", "status"),
)
_MULTI_COLUMN_FIELDS = ("fee", "tax", "kind", "security")
_KINDS = (
    *(*FLOW_KINDS, "deposit", "withdrawal", "transfer", "buy", "sell", "dividend", "interest"),
    *("split", "split_out", "reinvest", "value", "ignore"),
)
_NOT_CHARACTER_SETS = ("idna", "punycode", "unicode-escape", "raw-unicode-escape", "undefined")
_TEXT = {"type": ["string", "number"]}
_TEXTS = {"anyOf": [_TEXT, {"type": "array", "items": _TEXT}]}
_NET_OR_GROSS = ["net", "gross"]
_KIND = {"enum": list(_KINDS)}


def one_or_each(schema: fields.JsonSchema) -> fields.JsonSchema:
    """Make the JSON Schema for one such value, or for a mapping of them."""
    return {"anyOf": [schema, {"type": "object", "additionalProperties": schema}]}


def _require_mapping(data: object, example: str) -> dict[str, object]:
    if not isinstance(data, dict):
        raise ValueError(f"expected a mapping like {example}")
    return data


def _read_columns(data: object) -> dict[str, tuple[str, ...]]:
    columns = _require_mapping(data, "{at: Date, amount: Net}")
    errors: list[tuple[Path, str]] = []
    for field, headers in columns.items():
        if field not in _FIELDS:
            errors.append(((field, KEY), f"unknown field {quoted(field)}; {suggestion(field, _FIELDS, 30)}"))
        elif isinstance(headers, list) and field not in _MULTI_COLUMN_FIELDS:
            errors.append(((field,), f"give one header; only {', '.join(_MULTI_COLUMN_FIELDS)} take a list"))
        elif isinstance(headers, Blank) and not headers:
            errors.append(((field,), 'the header is missing; a position needs quotes, as in "#9"'))
    if errors:
        raise faults(errors)
    return {field: fields.names(headers) for field, headers in columns.items()}


def _read_kinds(data: object) -> dict[str, KindSetting]:
    """Read `kinds`, in which a word has one kind, or a mapping with a kind for each case."""
    words = _require_mapping(data, "{WORD: KIND}")
    kinds: dict[Path, str] = {}
    for word, setting in words.items():
        if isinstance(setting, dict) and setting:
            for case, kind in setting.items():
                kinds[word, case] = fields.name(kind)
        else:
            kinds[(word,)] = fields.name(setting)
    if len(kinds) > limits.KIND_WORDS:
        raise ValueError(f"there are {len(kinds):,} words, past the limit of {limits.KIND_WORDS:,}")
    unknown = [(path, kind) for path, kind in kinds.items() if kind.lower() not in _KINDS]
    if unknown:
        raise faults((path, f"unknown kind {quoted(kind)}; {suggestion(kind, _KINDS, 20)}") for path, kind in unknown)

    settings: dict[str, KindSetting] = {}
    for word, setting in words.items():
        if isinstance(setting, dict):
            settings[word] = {case: kinds[word, case].lower() for case in setting}
        else:
            settings[word] = kinds[(word,)].lower()
    return settings


def _read_amounts(data: object) -> str | dict[str, str]:
    if not isinstance(data, dict):
        return _read_net_or_gross(data)
    by_kind = {}
    for word, setting in data.items():
        kind = fields.one_of(word, [*_KINDS, "*"], "a kind")
        by_kind[kind] = _read_net_or_gross(fields.name(setting))
    return by_kind


def _read_net_or_gross(data: object) -> str:
    return fields.one_of(data, _NET_OR_GROSS, "a kind of amount")


def _read_multiplier(data: object) -> Exact | dict[str, Exact]:
    if not isinstance(data, dict):
        return fields.positive(data)
    if len(data) > limits.KIND_WORDS:
        raise ValueError(f"there are {len(data):,} securities, past the limit of {limits.KIND_WORDS:,}")
    return {security: fields.positive(multiplier) for security, multiplier in data.items()}


def _read_where(data: object) -> dict[str, tuple[str, ...]]:
    """Read the values to keep under each header. An empty text keeps the rows whose cell is empty."""
    where = {}
    for header, setting in _require_mapping(data, "{HEADER: VALUE}").items():
        values = setting if isinstance(setting, list) and setting else [setting]
        where[header] = tuple(fields.scalar(value, "a value") for value in values)
    return where


def _read_encoding(data: object) -> str:
    name = fields.name(data)
    try:
        if codecs.lookup(name).name not in _NOT_CHARACTER_SETS:
            b"a".decode(name, "ignore")
            return name
    except (LookupError, ValueError):
        pass
    raise ValueError(f"{quoted(name)} is not an encoding; their names are like cp1250, shift_jis and gbk")


def _read_column(data: object) -> str | tuple[str, ...]:
    if not isinstance(data, list):
        return fields.name(data)
    names = fields.names(data)
    if len(set(names)) < len(names):
        raise ValueError("a column is named twice; name each once")
    return names


class HowToFind(StrictModel):
    """These keys find a table and read its cells, whatever it holds."""

    column: Annotated[str | tuple[str, ...] | None, Read(_read_column, _TEXTS)] = optional(
        "The header of the column that holds the numbers. A list makes an investment of each."
    )
    columns: Annotated[
        dict[str, tuple[str, ...]] | None,
        Read(
            _read_columns,
            {
                "type": "object",
                "properties": {field: _TEXTS if field in _MULTI_COLUMN_FIELDS else _TEXT for field in _FIELDS},
                "additionalProperties": False,
            },
        ),
    ] = optional('The header for each field, or its position, such as "#9", or none.')
    row: Name = optional("With time across the columns, the label of the row that holds the numbers.")
    table: Name = optional("In a file of several tables, the title or number of one.")
    sheet: Name = optional("The sheet of a workbook. The first visible one by default.")
    where: Annotated[
        dict[str, tuple[str, ...]] | None, Read(_read_where, {"type": "object", "additionalProperties": _TEXTS})
    ] = optional("The rows to keep: for a header, a value or a list of them.")
    dates: Annotated[str | None, choice(("dmy", "mdy", "ymd"), "an order of day, month and year")] = optional(
        "The order of day, month and year, where the file cannot tell."
    )
    decimal: Annotated[str | None, choice((",", "."), 'a decimal mark in quotes, "," or "."')] = optional(
        "The decimal mark, where the file cannot tell."
    )
    encoding: Annotated[str | None, Read(_read_encoding, {"type": "string"})] = optional(
        "The encoding of a text file, where detection fails."
    )

    def as_keys(self) -> Keys:
        names = self.model_fields_set & HowToRead.model_fields.keys()
        return Keys(**{name: getattr(self, name) for name in names})


class HowToRead(HowToFind):
    """These keys say what the rows of a ledger, a statement or a series of rates mean."""

    kinds: Annotated[
        dict[str, KindSetting] | None, Read(_read_kinds, {"type": "object", "additionalProperties": one_or_each(_KIND)})
    ] = optional("More words for the kind column. A * stands for any text.")
    scope: Annotated[str | None, choice(("account", "holdings"), "a scope")] = optional(
        "account keeps deposits and withdrawals only; holdings keeps all but those."
    )
    amounts: Annotated[str | dict[str, str] | None, Read(_read_amounts, one_or_each({"enum": _NET_OR_GROSS}))] = (
        optional("Whether the amounts are net or gross of the fee and tax columns: for all rows, or for each kind.")
    )
    multiplier: Annotated[
        Exact | dict[str, Exact] | None, Read(_read_multiplier, one_or_each(fields.NUMBER_SCHEMA))
    ] = optional("What quantity × price is multiplied by: for all rows, or for each security. A * stands for any text.")
    deposits: Annotated[str | None, choice(("positive", "negative"), "a sign")] = optional(
        "positive, for a statement that signs amounts from the account's side."
    )
    unit: Annotated[str | None, choice(("percent", "fraction"), "a unit")] = optional(
        "For rates written with no % sign."
    )


class DataFile(HowToRead):
    """A CSV or TSV file, or a workbook."""

    file: Name = optional("The path, from the scenario's folder.")
    layout: Name = optional("A layout's name, or the path of a YAML file that holds one. By default it is recognised.")
    split_by: Name = optional("A header: makes an investment of each of its values, and their sum.")

    @model_validator(mode="after")
    def _one_way_to_split(self) -> Self:
        if self.split_by and isinstance(self.column, tuple):
            raise ValueError("split either by split_by or by a list of columns; remove one")
        return self

    def named(self) -> NamedFile:
        keys = self.as_keys()._replace(split_by=self.split_by)
        if isinstance(self.column, tuple):
            keys = keys._replace(column=None, among=self.column)
        return NamedFile(self.file or "", self.layout, keys)


class LayoutFile(HowToRead):
    """The keys for one broker's or bank's export."""

    name: Name = optional("What reports call it.")
    headers: Names = optional("The headers by which it is recognised.")


def validated_layout(document: Document) -> Layout:
    """Validate a layout file. Raise `Refused` if anything is wrong with it."""
    problems = Problems(document)
    layout = validated(LayoutFile, document.data, (), problems)
    if layout is None:
        raise problems.refusal()
    with problems:
        if not (layout.name and layout.headers):
            problems.refuse((), "a layout needs a name, and the headers by which it is recognised")
        if isinstance(layout.column, tuple):
            problems.refuse(("column",), "a layout names one column; give the list in the scenario")
    return Layout(layout.name or "", layout.headers or (), layout.as_keys())
