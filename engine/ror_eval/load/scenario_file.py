"""The first step: a file that was named to a run, as a scenario's document."""

import os
from collections.abc import Collection
from pathlib import Path

from ror_eval import limits
from ror_eval.base.document import Document, Node
from ror_eval.base.files import EXPORT_AS_CSV, UNREAD_FORMATS, Unreadable, display_path
from ror_eval.base.problems import Place, Refused, UsageError
from ror_eval.base.series import NO_FLAGS, ValuationFlags
from ror_eval.datafiles.access import Access
from ror_eval.read.python_data import is_frame, read_python, table_of
from ror_eval.read.yaml_text import read_yaml
from ror_eval.validate.base import keys_of
from ror_eval.validate.models import WrittenScenario


class NoScenario(UsageError):
    """The file is valid, and holds nothing to evaluate."""


def read_scenario(path: Path, access: Access, flags: ValuationFlags) -> Document:
    """Read a scenario file, with the files that it extends.

    A data file stands for a scenario of one investment, which the `flags` value.
    """
    try:
        if os.path.islink(path):  # A pull request can hold a link to any file on the machine.
            access.files.confined(path, access.roots)
        if is_data_file(path, access.readers):
            return access.data_files.as_scenario(path, flags)
        document = read_yaml(display_path(path), access.files.read(path, limits.SCENARIO_BYTES))
        if path.suffix.lower() == ".json" and not _has_scenario_keys(document.data):
            raise Unreadable(f"is JSON that is no scenario, {EXPORT_AS_CSV}")
        if any(flags):
            raise Refused(Place(display_path(path)).problem(str(flags.misuse())))
    except Unreadable as error:
        raise Refused(Place(display_path(path)).problem(f"this file {error}")) from None
    if isinstance(document.data, dict) and "headers" in document.data and "investments" not in document.data:
        from ror_eval.validate.data_file import validated_layout

        validated_layout(document)
        raise NoScenario(f"{display_path(path)} is a layout, and not a scenario; name it under layout beside a file")
    return with_bases(document, access)


def read_mapping(data: object, access: Access) -> Document:
    """Read a scenario that a program gives, or a DataFrame alone. Each DataFrame is added to the `access`'s tables."""
    if is_frame(data) and "investments" not in getattr(data, "columns", ()):
        access.tables["DataFrame"] = table_of(data)
        return access.data_files.as_scenario(Path("DataFrame"), NO_FLAGS)
    return with_bases(read_python(data, access.tables), access)


def with_bases(document: Document, access: Access) -> Document:
    """Merge in the keys of the files that the document extends."""
    if not isinstance(document.data, dict) or "extends" not in document.data:
        return document
    from ror_eval.load.extends import extended

    return extended(document, access)


def is_data_file(path: Path, extensions: Collection[str]) -> bool:
    """Tell a data file from a scenario by its extension. JSON may be a scenario, which only its keys show."""
    return path.suffix.lower() in {*extensions, ".xlsb", *UNREAD_FORMATS.keys() - {".json"}}


def _has_scenario_keys(data: Node) -> bool:
    telling_keys = keys_of(WrittenScenario).keys() - {"name", "description", "currency", "version"}
    telling_keys.add("headers")
    return isinstance(data, dict) and not telling_keys.isdisjoint(data)
