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
_HOLD_NO_FILE = ("inputs", "outputs", "options", "checks", "where", "kinds", "columns", "price_factors", "currency")
_HOLD_NAMES = ("investments", "lines", "outputs", "benchmarks", "what_if", "exchange_rates")


def extended(document: Document, access: Access) -> Document:
    chain = _Chain(access)
    own = _Base(document, "", chain.add_bases_of(document, "", ()))
    notes = dict(_losses([*chain.bases, own]))
    overrides = tuple(overridden_rates(document, (base.document for base in chain.bases)))
    merged: dict[str, Node] = {}
    for number, base in enumerate(chain.bases, 1):
        claim(base.document.data, number, base.folder)
        assert isinstance(base.document.data, Map)
        for key in _NOT_INHERITED:
            base.document.data.pop(key, None)
        merged = merged_over(merged, base.document.data)
    assert isinstance(document.data, dict)
    return document._replace(
        data=merged_over(merged, document.data),
        flaws=(*document.flaws, *(flaw for base in chain.bases for flaw in base.document.flaws)),
        extended=tuple(base.document.file for base in chain.bases),
        notes=notes,
        overrides=overrides,
    )


class _Base(NamedTuple):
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
        self._done: dict[Path, _Base] = {}

    @property
    def bases(self) -> list[_Base]:
        return list(self._done.values())

    def add_bases_of(self, document: Document, folder: str, extending: tuple[Path, ...]) -> set[str]:
        """Returns all the files beneath it."""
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

    def _add(self, name: str, extending: tuple[Path, ...]) -> _Base:
        files, path = self._access.files, named_from(self._access.folder, name)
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
        document, folder = (
            read_yaml(display_path(path), files.read(target, limits.SCENARIO_BYTES)),
            posixpath.dirname(name),
        )
        if not isinstance(document.data, Map):
            raise Unreadable("holds no keys; write some, such as discount_rate: 10%")
        self._done[target] = _Base(document, folder, self.add_bases_of(document, folder, (*extending, target)))
        return self._done[target]


def _losses(files: Sequence[_Base]) -> Iterator[tuple[tuple[str | int, ...], str]]:
    """An override is meant where one file extends the other. Even then, an investment is not merged key by key."""
    setters: dict[tuple[str, str], list[tuple[_Base, Node]]] = {}
    for file in files:
        assert isinstance(file.document.data, dict)
        for key in ("inputs", "lines", "outputs", "investments"):
            named = file.document.data.get(key)
            for name, value in named.items() if isinstance(named, dict) else ():
                setters.setdefault((key, name), []).append((file, value))
    for (key, name), (*earlier, (last, kept)) in setters.items():
        lost = [file.document.file for file, value in earlier if value != kept]
        rivals = [file for file in lost if file not in last.extends]
        if key == "investments" and lost:
            cure = "to change only a part, give the inherited one inputs and override those"
            yield (key, name), f"{name} replaces all of the investment of that name in {lost[-1]}; {cure}"
        elif rivals and not _uses_own_name(name, kept):
            both, cure = f"{rivals[-1]} and {last.document.file}", "set it in the file that extends both to choose"
            yield (key, name), f"{both} both set {name}, and the second is used; {cure}"


def claim(data: Node, number: int, folder: str) -> None:
    """Marks another file's `data` with that file's `number`, and starts its paths from the scenario's folder."""
    _claim(data, number, folder, set())
    patterns = data.get("proposals") if isinstance(data, dict) else None
    if isinstance(patterns, list):
        patterns[:] = [posixpath.join(folder, pattern) if type(pattern) is str else pattern for pattern in patterns]
    elif isinstance(data, dict) and type(patterns) is str:
        data["proposals"] = posixpath.join(folder, patterns)


def _claim(node: Node, number: int, folder: str, seen: set[int], key: str = "") -> None:
    if isinstance(node, str) or id(node) in seen:
        return
    seen.add(id(node))
    file = number << FILE_BITS
    if isinstance(node, Seq):
        node.marks = [mark + file for mark in node.marks]
        for item in node:
            _claim(item, number, folder, seen)
    elif isinstance(node, Map):
        node.marks = {name: (first + file, second + file) for name, (first, second) in node.marks.items()}
        if ("file" in node or key == "prices") and key not in _HOLD_NAMES:
            _start_from(folder, node)
        for name, inner in node.items():
            _claim(inner, number, "" if name in _HOLD_NO_FILE else folder, seen, name)


def _start_from(folder: str, data_file: Map) -> None:
    for key in ("file", "folder", "layout"):
        name = data_file.get(key)
        if type(name) is str and (key != "layout" or name.lower().endswith(YAML_SUFFIXES)):
            data_file[key] = posixpath.join(folder, name)


def merged_over(lower: dict[str, Node], upper: dict[str, Node]) -> Map:
    merged = joined(lower, upper)
    for key in lower.keys() & upper.keys():
        below, above = lower[key], upper[key]
        if isinstance(below, dict) and isinstance(above, dict) and key not in _WHOLE_VALUES:
            merged[key] = joined(_inherited(key, below, above), above)
        elif key == "checks" and isinstance(below, Seq) and isinstance(above, list):
            merged[key] = checks = Seq([*below, *above])
            checks.marks = [*below.marks, *getattr(above, "marks", ())]
        elif isinstance(above, Blank) and (key == "checks" or key in (*_HOLD_NAMES, "inputs")):
            merged[key] = below
    for key, other in (("inputs", "lines"), ("lines", "inputs")):  # They share their names.
        names, theirs, rivals = upper.get(key), upper.get(other), merged.get(other)
        if isinstance(names, dict) and isinstance(rivals, dict):
            merged[other] = kept = joined(rivals, {})
            for name in names.keys() - (theirs if isinstance(theirs, dict) else ()):
                kept.pop(name, None)
    if "period" in upper and "periods_per_year" not in upper:
        merged.pop("periods_per_year", None)
    return merged


def _inherited(key: str, below: dict[str, Node], above: dict[str, Node]) -> dict[str, Node]:
    """The names under a key that the file above takes over."""
    kept = joined(below, {})
    if key == "exchange_rates":
        pairs = set(map(_pair, above))
        for name in (each for each in below if _pair(each) in pairs):
            del kept[name]
    for name in below.keys() & above.keys() if key == "inputs" else ():
        formers = [each for each in below if each != name and each.rstrip(FORMER) == name]
        if _uses_own_name(name, above[name]):
            former = name + FORMER * (len(formers) + 1)
            kept[former] = below[name]
            kept.marks |= {former: kept.marks[name]} if name in kept.marks else {}
        else:
            for former in formers:
                del kept[former]
    return kept


def _pair(name: str) -> frozenset[str]:
    """Either way round."""
    return frozenset(code.strip() for code in name.upper().split("/"))


def _uses_own_name(name: str, input: Node) -> bool:
    value = input.get("value") if isinstance(input, dict) else input
    return isinstance(value, str) and name in re.split(r"[-+*/^=<>(),×÷−\s]", value)


def joined(lower: dict[str, Node], upper: dict[str, Node]) -> Map:
    """Python's data has no marks."""
    both = Map({**lower, **upper})
    kept = {key: mark for key, mark in getattr(lower, "marks", {}).items() if key not in upper}
    both.marks = kept | getattr(upper, "marks", {})
    return both


def overridden_rates(document: Document, bases: Iterable[Document]) -> Iterator[str]:
    """A rate is an assumption, or an input that is written as a percentage."""

    def rates(holder: Node | None) -> dict[str, str]:
        keys = holder if isinstance(holder, dict) else {}
        inputs = keys["inputs"] if isinstance(keys.get("inputs"), dict) else {}
        assert isinstance(inputs, dict)
        values = {name: each.get("value", "") if isinstance(each, dict) else each for name, each in inputs.items()}
        return {name: text_of(each) for name, each in (values | {k: keys[k] for k in RATES if k in keys}).items()}

    shared: dict[str, tuple[str, str]] = {}
    for base in bases:
        if isinstance(base.data, dict) and str(base.data.get("shared")).lower() in ("true", "yes"):
            found = rates(base.data).items()
            shared |= {name: (text, base.file) for name, text in found if name in RATES or text.endswith("%")}
    assert isinstance(document.data, dict)
    investments = document.data.get("investments")
    holders = {"This scenario": document.data, **(investments if isinstance(investments, dict) else {})}
    for who, holder in holders.items() if shared else ():
        for name, text in rates(holder).items():
            if name in shared and text != shared[name][0]:
                yield f"{who} sets {name} to {text}, in place of {shared[name][0]} in {shared[name][1]}."
