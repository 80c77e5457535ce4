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
from ror_eval.base.words import listed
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
_KEYS_BARRED_FROM_PLAN = ("baseline", "window")


class _Proposal(NamedTuple):
    document: Document
    access: Access


class _PlanNames:
    """The names of a plan's investments, which are unique across its files."""

    def __init__(self, taken: Collection[str]) -> None:
        self._taken = set(taken)
        self._in_plan: dict[tuple[str, str], str] = {}

    def in_plan(self, file: str, name: str) -> str:
        """Return the plan's name for a file's investment. A taken name gains its file's stem, or else its path."""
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
    plan: Document, access: Access, settings: Mapping[str, str], plan_only_keys: Collection[str], build: BuildFile
) -> Cases:
    """Build each proposal, without the `plan_only_keys`, and then the plan's own file. Raise `Refused`."""
    assert isinstance(plan.data, dict)
    names = _PlanNames(_investment_names(plan))
    built: list[FileCases] = []
    with Problems(plan._replace(flaws=())) as problems:
        for key in _KEYS_BARRED_FROM_PLAN:
            if key in plan.data:
                problems.refuse((key, KEY), f"{key} cannot stand beside proposals; put it in a proposal's own file")
        proposals = list(_read_proposals(plan, access, problems))
        _require_one_scale([plan, *(proposal.document for proposal in proposals)], problems)
        for document, _ in proposals:
            for name in _investment_names(document):
                names.in_plan(document.file, name)  # Names that are typed come before those from data files.
        reported: set[Problem] = set()
        for document, proposal_access in proposals:
            document = under_plan(document, proposal_access.folder, plan, access.folder, plan_only_keys)
            try:
                built.append(_build_proposal(document, proposal_access, settings, names, build))
            except Refused as refused:
                # The plan's keys are in every proposal, and so are their faults.
                problems.add(*(problem for problem in refused.problems if problem not in reported))
                reported.update(refused.problems)
            if sum(len(proposal.base.investments) for proposal in built) > limits.INVESTMENTS:
                raise Fault(("proposals",), f"these pass the limit of {limits.INVESTMENTS:,} investments")
    plan = plan._replace(overrides=(*plan.overrides, *_overrides_that_fall_short(plan, built)))
    return Cases(_build_plan_file(plan, access, settings, built, build), built)


def _build_proposal(
    document: Document, access: Access, settings: Mapping[str, str], names: _PlanNames, build: BuildFile
) -> FileCases:
    """Build a proposal with as much of the plan's what-ifs and settings as bears on it."""
    name_of = partial(names.in_plan, document.file)
    names_in_file = {name_of(name): name for name in _investment_names(document)}
    inputs = names_under("inputs", document.data)
    relevant_settings = {name: value for name, value in settings.items() if name in inputs or name in RATES}
    return build(with_what_ifs_for(document, names_in_file, inputs), access, relevant_settings, InPlan(name_of=name_of))


def _overrides_that_fall_short(plan: Document, proposals: Sequence[FileCases]) -> Iterator[str]:
    """Tell where the plan overrides a shared file that its proposals extend too, and so does not reach them."""
    assert isinstance(plan.data, dict)
    paths: list[tuple[str, ...]] = [("discount_rate",)] if "discount_rate" in plan.data else []
    paths += [("inputs", name) for name in _mapping_at(plan.data, "inputs")]
    names_by_file: dict[str, dict[str, None]] = {}
    for path in paths:
        if plan.place(path).file != plan.file:
            continue
        for proposal in proposals:
            file = proposal.document.place(path).file
            is_defined = len(path) == 1 or path[-1] in _mapping_at(proposal.document.data, "inputs")
            if is_defined and file in plan.extended:
                names_by_file.setdefault(file, {})[path[-1]] = None
    for file, names in names_by_file.items():
        them = "them" if len(names) > 1 else "it"
        yield f"The proposals keep {listed(list(names))} as {file} has {them}; a what-if or --set would reach them."


def _build_plan_file(
    plan: Document, access: Access, settings: Mapping[str, str], proposals: Sequence[FileCases], build: BuildFile
) -> FileCases:
    """Build the plan's own investments. Its what-ifs keep the names that no proposal has, so that a slip is refused."""
    assert isinstance(plan.data, dict)
    in_plan = _names_in_proposals(proposals)
    proposal_only_inputs = set(in_plan.inputs) - names_under("inputs", plan.data).keys()
    kept_investments: dict[str, str] = {}
    kept_inputs: set[str] = set()
    for what_if in _mapping_at(plan.data, "what_if").values():
        kept_investments |= {name: name for name in only_in(what_if) if name not in in_plan.investments}
        kept_inputs |= _mapping_at(what_if, "inputs").keys() - proposal_only_inputs
    relevant_settings = {name: value for name, value in settings.items() if name not in proposal_only_inputs}
    cases = build(with_what_ifs_for(plan, kept_investments, kept_inputs), access, relevant_settings, in_plan)

    # Reports list the what-ifs as they were written.
    scenario = cases.loaded.scenario
    as_written = scenario.written.model_copy(update={"what_if": plan.data.get("what_if") or None})
    loaded = cases.loaded._replace(scenario=scenario._replace(written=as_written))
    return cases._replace(loaded=loaded)


def _names_in_proposals(proposals: Sequence[FileCases]) -> InPlan:
    """Gather the names of the investments, inputs and lines that the proposals bring to the plan."""
    investments: dict[str, None] = {}
    inputs: dict[str, None] = {}
    lines: set[str] = set()
    for proposal in proposals:
        for investment in proposal.base.candidates:
            investments[investment.name] = None
        inputs.update(dict.fromkeys(names_under("inputs", proposal.document.data)))
        lines.update(names_under("lines", proposal.document.data))
    return InPlan(investments=investments, inputs=inputs, lines=lines)


def _mapping_at(node: Node, key: str) -> Mapping[str, Node]:
    """Return the mapping under a key, or an empty one if there is none."""
    if not isinstance(node, dict):
        return {}
    value = node.get(key)
    return value if isinstance(value, dict) else {}


def _investment_names(document: Document) -> Collection[str]:
    return _mapping_at(document.data, "investments")


def _require_one_scale(documents: Sequence[Document], problems: Problems) -> None:
    """Refuse each file whose money is on another scale than the first's.

    A `currency` such as `USD thousands` is only a label, so nothing would scale the amounts.
    """
    labels: list[tuple[Document, str]] = []
    for document in documents:
        if isinstance(document.data, dict):
            label = document.data.get("currency")
            if isinstance(label, str):
                labels.append((document, label))
    if not labels:
        return
    first_document, first_label = labels[0]
    for document, label in labels:
        if _scale_of(label) != _scale_of(first_label):
            message = f"this is in {label}, and {first_document.file} is in {first_label}; write both in one unit"
            problems.add(document.problem(("currency",), message))


def _scale_of(label: str) -> str:
    """Return what a currency label says beside the currency, such as `thousands`."""
    return label.replace(currency_in(label), "").strip().lower()


def _read_proposals(plan: Document, access: Access, problems: Problems) -> Iterator[_Proposal]:
    """Read the files that the plan's patterns match. Each comes once, however many patterns match it."""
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
        for target, path in targets.items():
            if target in is_proposal:
                continue
            proposal = _read_proposal(path, access, problems)
            is_proposal[target] = proposal is not None
            if proposal is not None:
                yield proposal
        if not any(map(is_proposal.get, targets)) and len(problems) == faults_before:
            cure = "paths start from this file's folder, and shared files and layouts are passed over"
            problems.refuse(("proposals", index), f"{quoted(pattern)} matches no proposal; {cure}")


def _read_proposal(path: Path, plan_access: Access, problems: Problems) -> _Proposal | None:
    """Read one proposal. Return None if the file is shared, is not a scenario, or is refused."""
    access = plan_access.for_proposal(path.parent)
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
