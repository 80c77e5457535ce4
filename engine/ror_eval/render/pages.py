"""HTML from the templates, with users' text escaped."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from ror_eval.base.words import printable, without_ci_commands


def page(template: str, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader("ror_eval.render"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["printable"] = printable
    return without_ci_commands(environment.get_template(template).render(values)) + "\n"
