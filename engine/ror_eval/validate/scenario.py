"""Validation that looks at more than one value."""

from typing import Any

from pydantic import ValidationError

from ror_eval.problems import Refused
from ror_eval.read.document import Document, Path
from ror_eval.validate.base import translated, validated
from ror_eval.validate.models import Assumed, Scenario, WhatIf


def validated_scenario(document: Document) -> tuple[Scenario, bool]:
    """The top level without its faulty keys, so that the rest can be checked, and whether its times can be trusted."""
    if not isinstance(document.data, dict):
        document.refuse((), "a scenario is a mapping with investments: in it; `ror-eval init` writes an example")
        raise Refused(*document.problems)
    data = {key: value for key, value in document.data.items() if not key.startswith("x-")}
    faulty: dict[Path, str] = {}
    try:
        scenario = Scenario.model_validate(data)
    except ValidationError as error:
        faulty = dict(translated(error, Scenario))
        if "upgrade" in faulty.get(("version",), ""):  # What else is wrong may be right in that format.
            raise Refused(document.place(("version",)).problem(f"version: {faulty['version',]}")) from None
        for path, message in faulty.items():
            document.refuse(path, message)
        keys = {path[0] for path in faulty}
        scenario = Scenario.model_validate({key: value for key, value in data.items() if key not in keys})
    if not scenario.investments and ("investments",) not in faulty and "mean investments" not in str(faulty):
        document.refuse(
            ("investments",), "a scenario needs at least one, such as investments: {Project A: {flows: [-100, 120]}}"
        )
    return scenario, ("period",) not in faulty and ("periods_per_year",) not in faulty


def validated_what_if(data: Any, path: Path, document: Document) -> WhatIf | None:
    if isinstance(data, dict):
        taxes = data["tax_rates"] if isinstance(data.get("tax_rates"), dict) else {}
        assumed: dict[Path, Any] = {(key,): value for key, value in data.items() if key in Assumed.__annotations__}
        for inner, value in (assumed | {("tax_rates", key): value for key, value in taxes.items()}).items():
            if isinstance(value, str) and value.startswith("+") and inner != ("benchmark",):
                document.refuse(
                    path + inner, f"{value} would set the rate to {value[1:]}, not raise it; write the new rate itself"
                )
    what_if = validated(WhatIf, data, path, document)
    if what_if and what_if.outflows == -1:
        document.refuse((*path, "outflows"), "must be above -100%, or nothing would be paid")
        return None
    return what_if
