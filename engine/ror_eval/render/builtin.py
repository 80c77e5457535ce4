"""The built-in report formats. Each is imported only when it is used."""

from importlib import import_module

from ror_eval.plugin.spec import Format, Medium, hookimpl
from ror_eval.report import Report


def _format(name: str, module: str, *extensions: str, curves: bool = False) -> Format:
    def render(report: Report, medium: Medium) -> str:
        text: str = import_module(f"ror_eval.render.{module}").render(report, medium)
        return text

    return Format(name=name, render=render, extensions=extensions, curves=curves)


@hookimpl
def ror_formats() -> list[Format]:
    return [
        _format("text", "text", ".txt"),
        _format("markdown", "markdown", ".md", ".markdown"),
        _format("json", "json", ".json"),
        _format("csv", "csv", ".csv"),
        _format("html", "html", ".html", ".htm", curves=True),
        _format("junit", "junit", ".xml"),
        _format("github", "github"),
    ]
