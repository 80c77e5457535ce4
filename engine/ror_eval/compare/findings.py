"""Findings from the plugins, made safe to report."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeAlias

from ror_eval.arithmetic.exact import number
from ror_eval.arithmetic.rounding import as_float
from ror_eval.base.plugins import FromPlugin, PluginFault, call
from ror_eval.compare.comparison import Comparison
from ror_eval.report import Finding

Find: TypeAlias = Callable[[Comparison, list[str]], Iterable[FromPlugin[Finding]]]
"""Asks the plugins for their findings, and adds their failures to the list."""


def findings(comparison: Comparison, find: Find, faults: list[str]) -> tuple[Finding, ...]:
    found = []
    for plugin, finding in find(comparison, faults):
        try:
            found.append(call(plugin, _plain_data, finding))
        except PluginFault as fault:
            faults.append(str(fault))
    return tuple(found)


def _plain_data(finding: Finding) -> Finding:
    names = finding.investments
    names = (names,) if isinstance(names, str) else tuple(names)
    if not all(isinstance(text, str) for text in (finding.kind, finding.message, *names, *finding.figures)):
        raise TypeError("a finding's kind, message, investments and the names of its figures must be text")
    taken = {"kind", "message", "investments"} & finding.figures.keys()
    if taken:
        raise ValueError(f"a finding's figure cannot be called {min(taken)}")
    return replace(finding, investments=names, figures={key: _json(each) for key, each in finding.figures.items()})


def _json(value: object) -> object:
    if isinstance(value, list | tuple):
        return tuple(map(_json, value))
    return value if value is None or isinstance(value, str | int) else as_float(number(value))
