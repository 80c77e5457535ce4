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
    """Replace each investment whose files hold several by its parts, and by their total where they have one."""
    if not any(map(_files_to_split, scenario.investments)):
        return scenario
    taken = set(scenario.written.investments or ())
    investments: list[GivenInvestment] = []
    groups: dict[str, tuple[str, ...]] = {}
    problems_before = len(problems)
    for whole in scenario.investments:
        files = _files_to_split(whole)
        if not files:
            investments.append(whole)
            continue
        with problems.gathering():
            _require_only_shareable_keys(whole, files)
            holdings = _shares_by_holding(whole, files, scenario, document, access)
            has_total = "returns" not in files and all(file.keys.split_by for file in files.values())
            if not has_total:
                taken.remove(whole.name)
            shares = holdings or _shares_by_value(whole, files, scenario, document, access)
            parts = []
            for value, share in shares.items():
                name = _take_free_name(value, whole.name, taken)
                parts.append(_make_part(whole, name, share))
            groups[whole.name] = tuple(part.name for part in parts)
            investments += parts
            if has_total:
                total_files = {"flows": files["flows"].holding("")} if holdings else dict.fromkeys(files)
                total = whole.written.model_copy(update=total_files)
                investments.append(whole._replace(written=total, parts=groups[whole.name]))
        workload.require_few_results(len(investments), len(scenario.what_ifs), len(scenario.checks))
    workload.require_few_outcomes(scenario.checks, len(investments), len(scenario.what_ifs))
    all_were_split = len(problems) == problems_before
    return scenario._replace(investments=tuple(investments), groups=groups if all_were_split else None)


def _files_to_split(investment: GivenInvestment) -> dict[str, NamedFile]:
    return {key: file for key, file in files_of(investment).items() if file.is_several}


def _require_only_shareable_keys(whole: GivenInvestment, files: Mapping[str, NamedFile]) -> None:
    others = sorted(whole.written.model_fields_set - files.keys() - _SHARED_BY_PARTS)
    if others:
        cure = "give it as a file that is split too, or write each investment out with where or column"
        raise Fault(
            (*whole.path, others[0], KEY), f"{others[0]} cannot be shared out among several investments; {cure}"
        )


def _shares_by_holding(
    whole: GivenInvestment, files: Mapping[str, NamedFile], scenario: Scenario, document: Document, access: Access
) -> dict[str, dict[str, NamedFile]]:
    """Return each holding's share of a ledger that is split by security. Any other file gives none."""
    file = files.get("flows")
    if len(files) > 1 or not file or not file.keys.split_by:
        return {}
    split = access.data_files.split_ledger(wanted_for(whole, "flows", file, scenario, document))
    if not split or not split.holdings:
        return {}
    if file.keys.scope == "account":
        raise Fault((*whole.path, "flows", "scope"), "deposits are of no security; to split by one, write holdings")
    return {name: {"flows": file.holding(name)} for name in split.holdings}


def _shares_by_value(
    whole: GivenInvestment, files: Mapping[str, NamedFile], scenario: Scenario, document: Document, access: Access
) -> dict[str, dict[str, NamedFile]]:
    """Return, for each part, its share of each file that has any. The first spelling of a part's name is kept."""
    spellings: dict[str, str] = {}
    shares: dict[str, dict[str, NamedFile]] = {}
    for key, file in files.items():
        request = wanted_for(whole, key, file, scenario, document)
        for value in file.keys.among or access.data_files.parts(request):
            name = spellings.setdefault(alike(value), value)
            shares.setdefault(name, {})[key] = file.share(value)
    return shares


def _take_free_name(value: str, whole: str, taken: set[str]) -> str:
    """Choose a part's name, and add it to `taken`.

    A name that another investment has is followed by that of the whole.
    """
    name = value
    while name in taken:
        name = f"{name} ({whole})"
    taken.add(name)
    return name


def _make_part(whole: GivenInvestment, name: str, files: Mapping[str, NamedFile]) -> GivenInvestment:
    absent = dict.fromkeys(files_of(whole))
    written = whole.written.model_copy(update={**absent, **files, "description": None})
    return whole._replace(name=name, written=written)
