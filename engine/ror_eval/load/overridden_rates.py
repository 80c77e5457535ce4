"""Where a scenario departs from the rates of a shared file, which a reviewer should be told."""

from collections.abc import Iterable, Iterator

from ror_eval.base.document import Document, Node
from ror_eval.base.node_text import text_of
from ror_eval.validate.settings import RATES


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
