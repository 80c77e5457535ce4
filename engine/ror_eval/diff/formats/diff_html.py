"""A diff as one self-contained page."""

from ror_eval.diff.changes import Diff
from ror_eval.diff.formats.diff_view import DiffView
from ror_eval.render.format import Medium
from ror_eval.render.html import page


def render(diff: Diff, medium: Medium) -> str:
    return page("diff.html.jinja", view=DiffView(diff))
