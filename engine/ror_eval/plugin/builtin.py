"""The engine's own formats and readers, offered through the hooks like anyone's."""

from collections.abc import Iterable

from ror_eval.base.files import Reader
from ror_eval.datafiles.builtin_readers import READERS
from ror_eval.plugin.builtin_formats import FORMATS
from ror_eval.plugin.spec import hookimpl
from ror_eval.render.format import Format


@hookimpl
def ror_formats() -> Iterable[Format]:
    return FORMATS


@hookimpl
def ror_readers() -> Iterable[Reader]:
    return READERS
