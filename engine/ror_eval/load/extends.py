"""`extends`: the keys of other files, merged beneath a scenario's own. Each value keeps its file and line."""

import posixpath
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ror_eval import limits
from ror_eval.base.document import FILE_BITS, FORMER, Blank, Document, Map, Node, Seq, text_of
from ror_eval.base.files import YAML_SUFFIXES, Unreadable, display_path, named_from
from ror_eval.base.problems import Refused, quoted
from ror_eval.datafiles.access import Access
from ror_eval.read.yaml_text import read_yaml
from ror_eval.validate import fields
from ror_eval.validate.what_ifs import RATES

_NOT_INHERITED = ("extends", "shared", "name", "description")
_WHOLE_VALUES = ("discount_rate", "inflation", "risk_free", "prices")
"""One series is not merged into another."""
_KEYS_WITHOUT_FILES = (
    "inputs",
    "outputs",
    "options",
    "checks",
    "where",
    "kinds",
    "columns",
    "price_factors",
    "currency",
)
_KEYS_OF_NAMED_ENTRIES = ("investments", "lines", "outputs", "benchmarks", "what_if", "exchange_rates")


def extended(document: Document, access: Access) -> Document:
    """Merge the document over all the files that it extends."""
    chain = _Chain(access)
    beneath = chain.add_bases_of(document, "", ())
    scenario_file = _ChainFile(document, "", beneath)
    notes = dict(_notes_on_lost_values([*chain.bases, scenario_file]))
    overrides = tuple(overridden_rates(document, (base.document for base in chain.bases)))
    merged: dict[str, Node] = {}
    flaws = list(document.flaws)
    for number, base in enumerate(chain.bases, 1):
        claim(base.document.data, number, base.folder)
        assert isinstance(base.document.data, Map)
        for key in _NOT_INHERITED:
            base.document.data.pop(key, None)
        merged = merged_over(merged, base.document.data)
        flaws += base.document.flaws
    assert isinstance(document.data, dict)
    return document._replace(
        data=merged_over(merged, document.data),
        flaws=tuple(flaws),
        extended=tuple(base.document.file for base in chain.bases),
        notes=notes,
        overrides=overrides,
    )


class _ChainFile(NamedTuple):
    """One file in a chain of `extends`."""

    document: Document
    folder: str
    """The file's folder, relative to the scenario's."""
    extends: set[str]
    """The files beneath it, however far."""


class _Chain:
    """The files that a scenario extends, each once, the weakest first."""

    def __init__(self, access: Access) -> None:
        self._access = access
        self._read: set[Path] = set()
        self._done: dict[Path, _ChainFile] = {}

    @property
    def bases(self) -> list[_ChainFile]:
        return list(self._done.values())

    def add_bases_of(self, document: Document, folder: str, extending: tuple[Path, ...]) -> set[str]:
        """Add the files that the document extends, and return the names of all the files beneath it."""
        assert isinstance(document.data, dict)
        beneath: set[str] = set()
        if "extends" not in document.data:
            return beneath
        try:
            names = fields.names(document.data["extends"])
        except ValueError as error:
            raise Refused(document.problem(("extends",), str(error))) from None
        for index, name in enumerate(names):
            try:
                base = self._add(posixpath.join(folder, name.replace("\\", "/")), extending)
            except Unreadable as error:
                raise Refused(document.problem(("extends", index), f"the file {quoted(name)} {error}")) from None
            beneath |= {base.document.file, *base.extends}
        return beneath

    def _add(self, name: str, extending: tuple[Path, ...]) -> _ChainFile:
        """Read a file and add it after its own bases. `extending` has the files that led to it."""
        files = self._access.files
        path = named_from(self._access.folder, name)
        target = files.confined(path, self._access.roots)
        if target in extending:
            raise Unreadable("extends this one in turn; remove one of the two")
        if target in self._done:
            return self._done[target]
        if target.suffix.lower() not in YAML_SUFFIXES:
            raise Unreadable("is not YAML; name a .yaml or .yml file")
        if len(self._read) == limits.EXTENDED_FILES:
            raise Unreadable(f"is past the limit of {limits.EXTENDED_FILES} files that a scenario extends")
        self._read.add(target)
        document = read_yaml(display_path(path), files.read(target, limits.SCENARIO_BYTES))
        if not isinstance(document.data, Map):
            raise Unreadable("holds no keys; write some, such as discount_rate: 10%")
        folder = posixpath.dirname(name)
        beneath = self.add_bases_of(document, folder, (*extending, target))
        self._done[target] = _ChainFile(document, folder, beneath)
        return self._done[target]


def _notes_on_lost_values(files: Sequence[_ChainFile]) -> Iterator[tuple[tuple[str | int, ...], str]]:
    """Yield a path and a note for each value that merging drops, where that may not be meant.

    An override is meant where one file extends the other. Even then, an investment is not merged key by key.
    """
    setters: dict[tuple[str, str], list[tuple[_ChainFile, Node]]] = {}
    for file in files:
        for key in ("inputs", "lines", "outputs", "investments"):
            for name, value in _mapping_under(key, file.document.data).items():
                setters.setdefault((key, name), []).append((file, value))
    for (key, name), settings in setters.items():
        last, kept = settings[-1]
        lost = [file.document.file for file, value in settings[:-1] if value != kept]
        rivals = [file for file in lost if file not in last.extends]
        if key == "investments" and lost:
            cure = "to change only a part, give the inherited one inputs and override those"
            yield (key, name), f"{name} replaces all of the investment of that name in {lost[-1]}; {cure}"
        elif rivals and not _uses_own_name(name, kept):
            both = f"{rivals[-1]} and {last.document.file}"
            cure = "set it in the file that extends both to choose"
            yield (key, name), f"{both} both set {name}, and the second is used; {cure}"


def claim(data: Node, number: int, folder: str) -> None:
    """Mark another file's `data` with that file's `number`, and start its paths from the scenario's folder."""
    _claim_node(data, number, folder, set())
    if not isinstance(data, dict):
        return
    patterns = data.get("proposals")
    if type(patterns) is str:
        data["proposals"] = posixpath.join(folder, patterns)
    elif isinstance(patterns, list):
        for index, pattern in enumerate(patterns):
            if type(pattern) is str:
                patterns[index] = posixpath.join(folder, pattern)


def _claim_node(node: Node, number: int, folder: str, seen: set[int], key: str = "") -> None:
    if isinstance(node, str) or id(node) in seen:
        return
    seen.add(id(node))
    file_bits = number << FILE_BITS
    if isinstance(node, Seq):
        node.marks = [mark + file_bits for mark in node.marks]
        for item in node:
            _claim_node(item, number, folder, seen)
    elif isinstance(node, Map):
        node.marks = {
            name: (key_mark + file_bits, value_mark + file_bits) for name, (key_mark, value_mark) in node.marks.items()
        }
        if ("file" in node or key == "prices") and key not in _KEYS_OF_NAMED_ENTRIES:
            _prefix_paths(folder, node)
        for name, inner in node.items():
            inner_folder = "" if name in _KEYS_WITHOUT_FILES else folder
            _claim_node(inner, number, inner_folder, seen, name)


def _prefix_paths(folder: str, data_file: Map) -> None:
    """Put the folder before each path in a data file's keys."""
    for key in ("file", "folder", "layout"):
        name = data_file.get(key)
        if type(name) is str and (key != "layout" or name.lower().endswith(YAML_SUFFIXES)):
            data_file[key] = posixpath.join(folder, name)


def merged_over(lower: dict[str, Node], upper: dict[str, Node]) -> Map:
    """Merge the keys of two scenario files. Where they conflict, `upper` wins."""
    merged = joined(lower, upper)
    for key in lower.keys() & upper.keys():
        below, above = lower[key], upper[key]
        if isinstance(below, dict) and isinstance(above, dict) and key not in _WHOLE_VALUES:
            merged[key] = joined(_inherited_entries(key, below, above), above)
        elif key == "checks" and isinstance(below, Seq) and isinstance(above, list):
            checks = Seq([*below, *above])
            checks.marks = [*below.marks, *getattr(above, "marks", ())]
            merged[key] = checks
        elif isinstance(above, Blank) and key in ("checks", "inputs", *_KEYS_OF_NAMED_ENTRIES):
            merged[key] = below
    # Inputs and lines share their names, so an upper input replaces a lower line, and the other way round.
    for key, other_key in (("inputs", "lines"), ("lines", "inputs")):
        upper_entries = upper.get(key)
        other_entries = merged.get(other_key)
        if isinstance(upper_entries, dict) and isinstance(other_entries, dict):
            kept = joined(other_entries, {})
            for name in upper_entries.keys() - _mapping_under(other_key, upper).keys():
                kept.pop(name, None)
            merged[other_key] = kept
    if "period" in upper and "periods_per_year" not in upper:
        merged.pop("periods_per_year", None)
    return merged


def _inherited_entries(key: str, below: dict[str, Node], above: dict[str, Node]) -> dict[str, Node]:
    """Return the entries under a key that the file above takes over from the file below."""
    kept = joined(below, {})
    if key == "exchange_rates":
        pairs = set(map(_currency_pair, above))
        for name in below:
            if _currency_pair(name) in pairs:
                del kept[name]
    elif key == "inputs":
        for name in below.keys() & above.keys():
            formers = [other for other in below if other != name and other.rstrip(FORMER) == name]
            if _uses_own_name(name, above[name]):
                former = name + FORMER * (len(formers) + 1)
                kept[former] = below[name]
                if name in kept.marks:
                    kept.marks[former] = kept.marks[name]
            else:
                for former in formers:
                    del kept[former]
    return kept


def _currency_pair(name: str) -> frozenset[str]:
    """Read the two currencies in the name of an exchange rate, either way round."""
    return frozenset(code.strip() for code in name.upper().split("/"))


def _uses_own_name(name: str, input: Node) -> bool:
    """Say whether an input's formula names the input itself, as in `price: price * 90%`."""
    value = input.get("value") if isinstance(input, dict) else input
    return isinstance(value, str) and name in re.split(r"[-+*/^=<>(),×÷−\s]", value)


def joined(lower: dict[str, Node], upper: dict[str, Node]) -> Map:
    """Join two mappings and their marks into a new one, in which `upper` wins. Python's data has no marks."""
    both = Map({**lower, **upper})
    kept = {key: mark for key, mark in getattr(lower, "marks", {}).items() if key not in upper}
    both.marks = kept | getattr(upper, "marks", {})
    return both


def overridden_rates(document: Document, bases: Iterable[Document]) -> Iterator[str]:
    """Yield a sentence for each rate of a shared file that the document overrides.

    A rate is an assumption, or an input that is written as a percentage.
    """
    shared: dict[str, tuple[str, str]] = {}
    for base in bases:
        if isinstance(base.data, dict) and str(base.data.get("shared")).lower() in ("true", "yes"):
            for name, text in _inputs_and_rates(base.data).items():
                if name in RATES or text.endswith("%"):
                    shared[name] = text, base.file
    if not shared:
        return
    holders = {"This scenario": document.data, **_mapping_under("investments", document.data)}
    for who, holder in holders.items():
        for name, text in _inputs_and_rates(holder).items():
            if name not in shared:
                continue
            shared_text, shared_file = shared[name]
            if text != shared_text:
                yield f"{who} sets {name} to {text}, in place of {shared_text} in {shared_file}."


def _inputs_and_rates(holder: Node) -> dict[str, str]:
    """Return the text of each input and each assumed rate of a scenario or an investment, by name."""
    if not isinstance(holder, dict):
        return {}
    texts = {}
    for name, value in _mapping_under("inputs", holder).items():
        if isinstance(value, dict):
            value = value.get("value", "")
        texts[name] = text_of(value)
    for name in RATES:
        if name in holder:
            texts[name] = text_of(holder[name])
    return texts


def _mapping_under(key: str, holder: Node) -> dict[str, Node]:
    """Return the mapping under the key, or an empty one if there is none."""
    if isinstance(holder, dict):
        value = holder.get(key)
        if isinstance(value, dict):
            return value
    return {}
