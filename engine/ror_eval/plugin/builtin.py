"""The engine's own formats and readers, offered through the hooks like anyone's."""

from collections.abc import Iterable
from importlib import import_module

from ror_eval.base.files import Reader
from ror_eval.datafiles.builtin_readers import READERS
from ror_eval.plugin.spec import hookimpl
from ror_eval.render.format import Format, Medium
from ror_eval.results.report import Report


def _format(name: str, *extensions: str, curves: bool = False, cash_tables: bool = False) -> Format:
    def render(report: Report, medium: Medium) -> str:
        text: str = import_module(f"ror_eval.render.{name}").render(report, medium)
        return text

    return Format(name=name, render=render, extensions=extensions, curves=curves, cash_tables=cash_tables)


FORMATS = (
    _format("text", ".txt"),
    _format("markdown", ".md", ".markdown", cash_tables=True),
    _format("json", ".json"),
    _format("csv", ".csv"),
    _format("html", ".html", ".htm", curves=True, cash_tables=True),
    _format("junit", ".xml"),
    _format("github"),
)


@hookimpl
def ror_formats() -> Iterable[Format]:
    return FORMATS


@hookimpl
def ror_readers() -> Iterable[Reader]:
    return READERS
