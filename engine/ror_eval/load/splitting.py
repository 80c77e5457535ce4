"""The step that turns a file of several investments into one investment for each."""

from collections.abc import Mapping

from ror_eval.base.document import KEY, Document
from ror_eval.base.faults import Fault, Problems
from ror_eval.base.words import alike
from ror_eval.datafiles.access import Access
from ror_eval.load.scenario_data import files_of, wanted_for
from ror_eval.validate import workload
from ror_eval.validate.models import Priced
from ror_eval.validate.named_file import NamedFile
from ror_eval.validate.records import GivenInvestment, Scenario

_SHARED_BY_PARTS = frozenset((*Priced.model_fields, "currency", "description", "inputs", "lines", "outputs"))


def split_up(scenario: Scenario, document: Document, access: Access, problems: Problems) -> Scenario:
    if not any(file.is_several for investment in scenario.investments for file in files_of(investment).values()):
        return scenario
    taken = set(scenario.written.investments or ())
    investments: list[GivenInvestment] = []
    groups: dict[str, tuple[str, ...]] = {}
    found_before = len(problems)
    for whole in scenario.investments:
        several = {key: file for key, file in files_of(whole).items() if file.is_several}
        if not several:
            investments.append(whole)
            continue
        with problems.gathering():
            _require_nothing_else(whole, several)
            holdings = _holdings(whole, several, scenario, document, access)
            has_total = "returns" not in several and all(file.keys.split_by for file in several.values())
            if not has_total:
                taken.remove(whole.name)
            values = holdings or _values(whole, several, scenario, document, access)
            parts = [_part(whole, _free(value, whole.name, taken), files) for value, files in values.items()]
            groups[whole.name] = tuple(part.name for part in parts)
            of_total = {"flows": several["flows"].holding("")} if holdings else dict.fromkeys(several)
            total = whole.written.model_copy(update=of_total)
            investments += [*parts, whole._replace(written=total, parts=groups[whole.name])] if has_total else parts
        workload.require_few_results(len(investments), len(scenario.what_ifs), len(scenario.checks))
    workload.require_few_outcomes(scenario.checks, len(investments), len(scenario.what_ifs))
    return scenario._replace(investments=tuple(investments), groups=groups if len(problems) == found_before else None)


def _require_nothing_else(whole: GivenInvestment, several: Mapping[str, NamedFile]) -> None:
    others = sorted(whole.written.model_fields_set - several.keys() - _SHARED_BY_PARTS)
    if others:
        cure = "give it as a file that is split too, or write each investment out with where or column"
        raise Fault(
            (*whole.path, others[0], KEY), f"{others[0]} cannot be shared out among several investments; {cure}"
        )


def _holdings(
    whole: GivenInvestment, several: Mapping[str, NamedFile], scenario: Scenario, document: Document, access: Access
) -> dict[str, dict[str, NamedFile]]:
    """Each holding's share of a ledger that is split by security. Any other file gives none."""
    file = several.get("flows")
    if len(several) > 1 or not file or not file.keys.split_by:
        return {}
    split = access.data_files.split_ledger(wanted_for(whole, "flows", file, scenario, document))
    names = split.holdings if split else {}
    if names and file.keys.scope == "account":
        raise Fault((*whole.path, "flows", "scope"), "deposits are of no security; to split by one, write holdings")
    return {name: {"flows": file.holding(name)} for name in names}


def _values(
    whole: GivenInvestment, several: Mapping[str, NamedFile], scenario: Scenario, document: Document, access: Access
) -> dict[str, dict[str, NamedFile]]:
    """For each part, its share of each file that has any."""
    spellings: dict[str, str] = {}
    values: dict[str, dict[str, NamedFile]] = {}
    for key, file in several.items():
        wanted = wanted_for(whole, key, file, scenario, document)
        for value in file.keys.among or access.data_files.parts(wanted):
            values.setdefault(spellings.setdefault(alike(value), value), {})[key] = file.share(value)
    return values


def _free(value: str, whole: str, taken: set[str]) -> str:
    """A name that another investment has is followed by that of the whole."""
    name = value
    while name in taken:
        name = f"{name} ({whole})"
    taken.add(name)
    return name


def _part(whole: GivenInvestment, name: str, files: Mapping[str, NamedFile]) -> GivenInvestment:
    absent = dict.fromkeys(files_of(whole))
    return whole._replace(name=name, written=whole.written.model_copy(update={**absent, **files, "description": None}))
