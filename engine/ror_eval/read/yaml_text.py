"""YAML's events built into a `Document`. No tag is ever constructed, so no file can run code."""

import re
from collections.abc import Callable
from typing import Any, TypeAlias

import yaml

from ror_eval import limits
from ror_eval.base.document import COLUMN_BITS, Blank, Document, Map, Node, Seq, marked
from ror_eval.base.encoding import decode
from ror_eval.base.files import BadContent
from ror_eval.base.problems import Place, Problem, Refused, quoted
from ror_eval.read.split_values import (
    SPLIT_FORMULA,
    find_split_number,
    is_unclosed_call,
    rejoin_formulas,
    split_message,
)

_OPEN_QUESTION = r"\s*[^#\s].*: \?\s*(?:$|[#,}])"
_CURES = (
    ("nesting depth", f"this is nested past the limit of {limits.NESTING} levels"),
    (
        "mapping values are not allowed",
        'a ": " is out of place; check the indentation, or put text with a colon in quotes',
    ),
    ("cannot start any token", "this character cannot start a value; put the text in quotes"),
    ("expected ',' or ']'", "the [ {opened} is not closed, or a comma is missing"),
    ("expected ',' or '}'", "the { {opened} is not closed, or a comma is missing"),
    ("expected ':'", 'the key {opened} needs ": " after it'),
    ("quoted scalar found unexpected", "the quotation mark {opened} is not closed"),
    ("escape", "a backslash inside double quotes starts an escape; use single quotes, or / in a path"),
    ("block mapping", "this does not line up with the keys above it; check the indentation and any quotes"),
    (
        "block collection",
        "this does not line up with the list above it; start each item with - at the same indentation",
    ),
    ("block sequence entries", "a list cannot start here; begin it on a new line, or put the text in quotes"),
    ("flow node", "a value is missing here; check for a doubled comma, or a [ or { that is not closed"),
    ("anchor", "& starts an anchor; put the text in quotes"),
    ("alias", "* starts an alias; put the text in quotes"),
)

_NULLS = frozenset(("", "~", "null", "Null", "NULL"))
_HARMLESS_TAGS = {"!", *(f"tag:yaml.org,2002:{tag}" for tag in ("str", "int", "float", "map", "seq", "timestamp"))}
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f]|\ufffe|\uffff")


_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


_Event: TypeAlias = Any
"""PyYAML's events differ in their fields, and are told apart by `type`, which is quicker than `isinstance`."""


def read_yaml(file: str, data: bytes) -> Document:
    """Parse a YAML file.

    Raise `Refused` if there is no tree to go on with. Lesser problems are the document's flaws.
    """
    try:
        text, _ = decode(data)
    except BadContent as error:
        raise Refused(Problem(file, error.line, 1, str(error))) from None
    control = _UNPRINTABLE.search(text)
    if control:
        before = text[: control.start()].split("\n")
        message = f"the control character {quoted(ascii(control[0])[1:-1])} cannot stand in YAML; delete it"
        raise Refused(Problem(file, len(before), len(before[-1]) + 1, message))
    builder = _Builder(file, _Parser(text).get_event)
    try:
        return builder.document()
    except yaml.MarkedYAMLError as error:
        raise Refused(*builder.problems, _explain_error(file, text, error)) from None


def _explain_error(file: str, text: str, error: yaml.MarkedYAMLError) -> Problem:
    """Turn PyYAML's error into a problem that says where the mistake is, and how to mend it."""
    lines = re.split("\r\n|[\r\n]", text.rstrip())
    mark = error.problem_mark or error.context_mark
    line = column = 0
    if mark:
        line, column = mark.line, mark.column
    opened = error.context_mark
    if opened and (line >= len(lines) or "expected ':'" in str(error.problem)):
        line, column = opened.line, opened.column
    line = min(line, len(lines) - 1)
    questions = [number for number, content in enumerate(lines) if re.match(_OPEN_QUESTION, content)]
    nearby = range(max(0, line - 2), line + 1)
    hard_spaces = [number for number in nearby if re.search("(?:^ *|[:-])[\xa0\u3000]", lines[number])]
    if questions:
        line = questions[0]
        column = lines[line].index(": ?") + 2
        more = f", like those on {len(questions) - 1:,} more lines" if len(questions) > 2 else ""
        message = f"this ? is a question that is still open{more}; replace it with one of the choices beside it"
    elif re.match(r" *\t", lines[line]):
        message = "YAML cannot be indented with tabs; use spaces"
    elif lines[line].startswith("```"):
        message = "this is the fence of a Markdown code block; delete it, and the one at the end"
    elif hard_spaces:
        line, column = hard_spaces[0], 0
        message = "YAML does not take a non-breaking space for a space; type it again"
    elif any(re.match("<{7} |>{7} ", content) for content in lines):
        message = "the file holds the marks of a merge conflict; resolve it"
    else:
        message = _cure_for(error)
    opened_line = opened.line if opened else line
    return Problem(file, line + 1, column + 1, message.replace("{opened}", f"on line {opened_line + 1}"))


def _cure_for(error: yaml.MarkedYAMLError) -> str:
    complaint = f"{error.context or ''} {error.problem}".strip()
    for phrase, cure in _CURES:
        if phrase in complaint:
            return cure
    return f"this is not valid YAML: {error.problem}"


def _mark(event: _Event) -> int:
    """Pack the line and column at which an event starts into one number."""
    start = event.start_mark
    mark: int = start.line << COLUMN_BITS | start.column
    return mark


class _Builder:
    """A builder of one document from the parser's events, which keeps to the limits and gathers problems."""

    def __init__(self, file: str, next_event: Callable[[], _Event]) -> None:
        self._file = file
        self._next = next_event
        self._anchors: dict[str, tuple[Node, int, int]] = {}
        """Each anchor's value, its number of nodes and its levels of nesting."""
        self._nodes = self._deepest = 0
        self.problems: list[Problem] = []

    def document(self) -> Document:
        self._next()
        if type(self._next()) is yaml.StreamEndEvent:
            raise Refused(Place(self._file, 1, 1).problem("the file is empty; `ror-eval init` writes a scenario"))
        event = self._next()
        data = self._node(event, 0)
        self._next()
        more = self._next()
        if type(more) is not yaml.StreamEndEvent and self._node(self._next(), 0):
            self._add_problem(_mark(more), "a second document starts here; give each scenario a file of its own")
        return Document(self._file, data, _mark(event), tuple(self.problems))

    def _add_problem(self, mark: int, message: str) -> None:
        self.problems.append(marked(self._file, mark).problem(message))

    def _refusal(self, event: _Event, message: str) -> Refused:
        """Note a problem, and return the refusal that ends the reading."""
        self._add_problem(_mark(event), message)
        return Refused(*self.problems)

    def _count_nodes(self, event: _Event, nodes: int, depth: int) -> None:
        """Count more nodes at this depth, and refuse a file that passes the limit of either."""
        self._nodes += nodes
        self._deepest = max(self._deepest, depth)
        if self._nodes > limits.NODES:
            raise self._refusal(
                event, f"with its aliases expanded, the file is past the limit of {limits.NODES:,} nodes"
            )
        if depth > limits.NESTING:
            raise self._refusal(event, f"this is nested past the limit of {limits.NESTING} levels")

    def _node(self, event: _Event, depth: int) -> Node:
        kind = type(event)
        if kind is yaml.AliasEvent:
            return self._alias(event, depth)
        if event.tag is not None and event.tag not in _HARMLESS_TAGS:
            tag = event.tag.replace("tag:yaml.org,2002:", "!!")
            raise self._refusal(
                event, f"the tag {quoted(tag)} is not allowed, since a scenario holds only data; remove it"
            )
        value: Node
        if kind is yaml.ScalarEvent:
            value = event.value
            nodes, levels = 1, 0
            if value in _NULLS and not event.style:
                value = Blank(value)
            self._nodes += 1
            if self._nodes > limits.NODES:
                self._count_nodes(event, 0, depth)
        else:
            before = self._nodes
            deepest = self._deepest
            self._deepest = 0
            self._anchors.pop(event.anchor, None)
            self._count_nodes(event, 1, depth + 1)
            if kind is yaml.MappingStartEvent:
                value = self._mapping(event.flow_style, depth + 1)
            else:
                value = self._sequence(event.flow_style, depth + 1)
            nodes = self._nodes - before
            levels = self._deepest - depth
            self._deepest = max(deepest, self._deepest)
        if event.anchor:
            self._anchors[event.anchor] = value, nodes, levels
        return value

    def _alias(self, event: _Event, depth: int) -> Node:
        if event.anchor not in self._anchors:
            raise self._refusal(
                event, f"*{event.anchor} needs a complete &{event.anchor} above it; quote it if it is text"
            )
        value, nodes, levels = self._anchors[event.anchor]
        self._count_nodes(event, nodes, depth + levels)
        return value

    def _sequence(self, in_brackets: bool, depth: int) -> Seq:
        items = Seq()
        items.marks = []
        while type(event := self._next()) is not yaml.SequenceEndEvent:
            items.marks.append(_mark(event))
            items.append(self._node(event, depth))
        if in_brackets:
            for mark in rejoin_formulas(items):
                self._add_problem(mark, SPLIT_FORMULA)
            split = find_split_number(items)
            if split:
                self._add_problem(*split)
        return items

    def _mapping(self, in_braces: bool, depth: int) -> Map:
        """Read a mapping. Inside braces, a key with no value may be the tail of a value that a comma has split."""
        mapping = Map()
        marks = mapping.marks = {}
        merged = None
        last: Node = ""
        last_key = ""
        last_mark = 0
        while type(key_event := self._next()) is not yaml.MappingEndEvent:
            key = self._node(key_event, depth)
            key_mark = _mark(key_event)
            event = self._next()
            value = self._node(event, depth)
            mark = _mark(event)
            if not isinstance(key, str):
                self._add_problem(key_mark, "a key must be a name or a time; put it in quotes if it is text")
            elif (
                in_braces and value == "" and last_key and is_unclosed_call(last) and len(last) < limits.FORMULA_LENGTH
            ):
                self._add_problem(last_mark, SPLIT_FORMULA)
                mapping[last_key] = last = f"{last}, {key}"
                continue
            elif in_braces and value == "" and key[:1].isdigit() and isinstance(last, str) and last[-1:].isdigit():
                self._add_problem(last_mark, split_message(last, key))
                continue
            elif key in marks or (key == "<<" and merged is not None):
                first = f" from line {(marks[key][0] >> COLUMN_BITS) + 1}" if key in marks else ""
                self._add_problem(key_mark, f"{quoted(key)} is repeated{first}; rename or remove one of them")
            elif key == "<<" and not getattr(key_event, "style", None):
                merged = self._merge_sources(value, mark)
            else:
                mapping[key] = value
                marks[key] = (key_mark, mark)
                last_key = key
            last, last_mark = value, mark
        return _merge(merged, mapping) if merged else mapping

    def _merge_sources(self, value: Node, mark: int) -> list[Map]:
        """Return the mappings that the value of a `<<` key names."""
        sources = value if isinstance(value, Seq) else [value]
        mappings = [source for source in sources if isinstance(source, Map)]
        if len(mappings) < len(sources):
            self._add_problem(mark, "<< merges mappings; write <<: *name or <<: [*first, *second]")
            return []
        return mappings


def _merge(sources: list[Map], mapping: Map) -> Map:
    """Merge the `sources` into a mapping.

    A mapping's own keys beat merged ones, and an earlier source beats a later one.
    """
    result = Map()
    result.marks = {}
    for source in sources:
        for key in source:
            if key not in result:
                result[key] = source[key]
                result.marks[key] = source.marks[key]
    result.update(mapping)
    result.marks.update(mapping.marks)
    return result
