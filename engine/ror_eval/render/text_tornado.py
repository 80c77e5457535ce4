"""A tornado drawn in characters, for text and Markdown."""

from ror_eval.results.tornado import Tornado
from ror_eval.render.terminal import Page, pad, width, wrap

_LONGEST_SIDE, _SHORTEST_SIDE = 12, 3
_WIDEST_NAME = 16


def draw_tornado(page: Page, tornado: Tornado) -> None:
    bars = [bar for blade in tornado.blades for bar in blade.bars]
    names = min(max(width(page.encodable(bar.investment)) for bar in bars), _WIDEST_NAME) if tornado.has_names else 0
    least, most = max(len(bar.least) for bar in bars), max(len(bar.most) for bar in bars)
    side = max(_SHORTEST_SIDE, min(_LONGEST_SIDE, (page.width - names - least - most - 11) // 2))
    for blade in tornado.blades:
        marks = f" [{','.join(map(str, blade.title.marks))}]" if blade.title.marks else ""
        page.paragraph(f"{blade.title.text}, {blade.range}{marks}", lead="  ")
        for bar in blade.bars:
            left, right = ("█" * max(round(side * reach), reach > 0) for reach in (bar.left, bar.right))
            drawn = page.encodable(f"{left:>{side}}│{right:<{side}}")
            first, *rest = wrap(page.encodable(bar.investment), names) if names else [""]
            page.line(f"    {pad(first, names)}  {bar.least:>{least}} {drawn} {bar.most:>{most}}")
            for more in rest:
                page.line(f"    {more}")
