"""`proposals`: the investments of other scenario files, each built as its own file builds it."""

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from ror_eval.base.document import Document
from ror_eval.datafiles.access import Access
from ror_eval.normalise.cases import Cases
from ror_eval.validate.records import InPlan

if TYPE_CHECKING:
    from ror_eval.proposals.plan import BuildFile


def cases_with_proposals(
    document: Document, access: Access, settings: Mapping[str, str], analysis_keys: Collection[str], build: "BuildFile"
) -> Cases:
    """Build a scenario's own investments, and those of any proposals that it names."""
    if not isinstance(document.data, dict) or "proposals" not in document.data:
        return Cases(build(document, access, settings, InPlan()))
    from ror_eval.proposals.plan import plan_cases

    return plan_cases(document, access, settings, {"checks", "what_if", *analysis_keys}, build)
