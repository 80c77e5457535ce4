"""A plan: a scenario with `proposals`. Each is validated and built apart, and then all stand side by side."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath
from typing import NamedTuple, TypeAlias

from ror_eval import limits
from ror_eval.base.currencies import currency_in
from ror_eval.base.document import KEY, Document, Node, names_under
from ror_eval.base.faults import Fault, Problems
from ror_eval.base.files import Unreadable
from ror_eval.base.problems import Problem, Refused, quoted
from ror_eval.base.series import NO_FLAGS
from ror_eval.datafiles.access import Access
from ror_eval.load.scenario_file import NoScenario, read_scenario
from ror_eval.normalise.cases import Cases
from ror_eval.normalise.file_cases import FileCases
from ror_eval.proposals.matching import matches
from ror_eval.proposals.plan_keys import only_in, under_plan, with_what_ifs_for
from ror_eval.validate import fields
from ror_eval.validate.records import InPlan
from ror_eval.validate.what_ifs import RATES

BuildFile: TypeAlias = Callable[[Document, Access, Mapping[str, str], InPlan], FileCases]
"""This builds one file's cases, given the settings of `--set`."""
_NOT_BESIDE = ("baseline", "window")


class _Proposal(NamedTuple):
    document: Document
    access: Access


class _Names:
    """Hands out the names of a plan's investments. One that is taken is followed by its file's stem, or whole path."""

    def __init__(self, taken: Collection[str]) -> None:
        self._taken = set(taken)
        self._in_plan: dict[tuple[str, str], str] = {}

    def in_plan(self, file: str, name: str) -> str:
        if (file, name) not in self._in_plan:
            new_name = name
            if new_name in self._taken:
                new_name = f"{name} ({PurePosixPath(file).stem})"
            if new_name in self._taken:
                new_name = f"{name} ({file})"
            self._in_plan[file, name] = new_name
            self._taken.add(new_name)
        return self._in_plan[file, name]


def plan_cases(
    plan: Document, access: Access, settings: Mapping[str, str], own_keys: Collection[str], build: BuildFile
) -> Cases:
    """Build each proposal, without its `own_keys`, and then the plan's own file. Raise `Refused`."""
    assert isinstance(plan.data, dict)
    names = _Names(_investment_names(plan))
    built: list[FileCases] = []
    with Problems(plan._replace(flaws=())) as problems:
        for key in _NOT_BESIDE:
            if key in plan.data:
                problems.refuse((key, KEY), f"{key} cannot stand beside proposals; put it in a proposal's own file")
        proposals = list(_proposals(plan, access, problems))
        _require_one_scale([plan, *(proposal.document for proposal in proposals)], problems)
        for document, _ in proposals:
            for name in _investment_names(document):
                names.in_plan(document.file, name)  # Names that are typed come before those from data files.
        reported: set[Problem] = set()
        for document, its_access in proposals:
            document = under_plan(document, its_access.folder, plan, access.folder, own_keys)
            try:
                built.append(_build_proposal(document, its_access, settings, names, build))
            except Refused as refused:
                # The plan's keys are in every proposal, and so are their faults.
                problems.add(*(problem for problem in refused.problems if problem not in reported))
                reported.update(refused.problems)
            if sum(len(proposal.base.investments) for proposal in built) > limits.INVESTMENTS:
                raise Fault(("proposals",), f"these pass the limit of {limits.INVESTMENTS:,} investments")
    return Cases(_build_own_file(plan, access, settings, built, build), built)


def _build_proposal(
    document: Document, access: Access, settings: Mapping[str, str], names: _Names, build: BuildFile
) -> FileCases:
    """Build a proposal with as much of the plan's what-ifs and settings as bears on it."""
    name_of = partial(names.in_plan, document.file)
    own_names = {name_of(name): name for name in _investment_names(document)}
    inputs = names_under("inputs", document.data)
    own_settings = {name: value for name, value in settings.items() if name in inputs or name in RATES}
    return build(with_what_ifs_for(document, own_names, inputs), access, own_settings, InPlan(name_of=name_of))


def _build_own_file(
    plan: Document, access: Access, settings: Mapping[str, str], proposals: Sequence[FileCases], build: BuildFile
) -> FileCases:
    """Build the plan's own investments. Its what-ifs keep the names that no proposal has, so that a slip is refused."""
    assert isinstance(plan.data, dict)
    in_plan = InPlan(
        investments={investment.name: None for proposal in proposals for investment in proposal.base.candidates},
        inputs={name: None for proposal in proposals for name in names_under("inputs", proposal.document.data)},
        lines={name for proposal in proposals for name in names_under("lines", proposal.document.data)},
    )
    only_of_proposals = set(in_plan.inputs) - names_under("inputs", plan.data).keys()
    kept_investments: dict[str, str] = {}
    kept_inputs: set[str] = set()
    for what_if in _under(plan.data, "what_if").values():
        kept_investments |= {name: name for name in only_in(what_if) if name not in in_plan.investments}
        kept_inputs |= _under(what_if, "inputs").keys() - only_of_proposals
    own_settings = {name: value for name, value in settings.items() if name not in only_of_proposals}
    own = build(with_what_ifs_for(plan, kept_investments, kept_inputs), access, own_settings, in_plan)

    # Reports list the what-ifs as they were written.
    scenario = own.loaded.scenario
    as_written = scenario.written.model_copy(update={"what_if": plan.data.get("what_if") or None})
    return own._replace(loaded=own.loaded._replace(scenario=scenario._replace(written=as_written)))


def _under(node: Node, key: str) -> Mapping[str, Node]:
    found = node.get(key) if isinstance(node, dict) else None
    return found if isinstance(found, dict) else {}


def _investment_names(document: Document) -> Collection[str]:
    return _under(document.data, "investments")


def _require_one_scale(documents: Sequence[Document], problems: Problems) -> None:
    """A `currency` such as `USD thousands` is only a label, so nothing would scale the amounts."""
    labels = [(each, each.data.get("currency")) for each in documents if isinstance(each.data, dict)]
    scales = [
        (document, label, label.replace(currency_in(label), "").strip().lower())
        for document, label in labels
        if isinstance(label, str)
    ]
    for document, label, scale in scales:
        if scale != scales[0][2]:
            first = f"{scales[0][0].file} is in {scales[0][1]}"
            problems.add(document.problem(("currency",), f"this is in {label}, and {first}; write both in one unit"))


def _proposals(plan: Document, access: Access, problems: Problems) -> Iterator[_Proposal]:
    """Each file comes once, however many patterns match it."""
    assert isinstance(plan.data, dict)
    try:
        patterns = fields.names(plan.data["proposals"])
    except ValueError as error:
        raise Fault(("proposals",), str(error)) from None
    is_proposal = {access.files.resolve(Path(file)): False for file in (plan.file, *plan.extended)}
    for index, pattern in enumerate(patterns):
        faults_before = len(problems)
        try:
            targets = {access.files.confined(path, access.roots): path for path in matches(pattern, access).files}
        except Unreadable as error:
            problems.refuse(("proposals", index), f"{quoted(pattern)} {error}")
            continue
        for target, path in ((target, path) for target, path in targets.items() if target not in is_proposal):
            proposal = _read(path, access, problems)
            is_proposal[target] = proposal is not None
            yield from [proposal] if proposal else ()
        if not any(map(is_proposal.get, targets)) and len(problems) == faults_before:
            cure = "paths start from this file's folder, and shared files and layouts are passed over"
            problems.refuse(("proposals", index), f"{quoted(pattern)} matches no proposal; {cure}")


def _read(path: Path, plan: Access, problems: Problems) -> _Proposal | None:
    access = plan.for_proposal(path.parent)
    with suppress(NoScenario), problems.gathering():
        document = read_scenario(path, access, NO_FLAGS)
        if not isinstance(document.data, dict):
            raise Refused(document.problem((), "a proposal is a scenario, with investments: in it"))
        with suppress(ValueError):
            if fields.flag(document.data.get("shared", "no")):
                return None
        if "proposals" in document.data:
            cure = "name the files in one plan, or move this one out of the pattern"
            raise Refused(document.problem(("proposals", KEY), f"a proposal cannot have proposals of its own; {cure}"))
        return _Proposal(document, access)
    return None
