"""A plan: a scenario with `proposals`. Each is validated and built apart, and then all stand side by side."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple, TypeAlias

from ror_eval import limits
from ror_eval.base.currencies import currency_in
from ror_eval.base.document import KEY, Document, Node
from ror_eval.base.faults import Fault, Problems
from ror_eval.base.files import Unreadable
from ror_eval.base.problems import Problem, Refused, quoted
from ror_eval.base.series import NO_FLAGS
from ror_eval.datafiles.access import Access
from ror_eval.load.scenario_file import NoScenario, read_scenario
from ror_eval.normalise.accounts.side_by_side import on_earliest_date, with_foreign_money_apart
from ror_eval.normalise.cases import BuiltCase, Cases, Origin
from ror_eval.proposals.matching import matches
from ror_eval.proposals.plan_keys import inputs_in, only_in, under_plan, with_what_ifs_for
from ror_eval.validate import fields
from ror_eval.validate.what_ifs import RATES

Build: TypeAlias = Callable[[Document, Access, Mapping[str, str], Collection[str]], Cases]
"""This builds one file's cases, given the settings of `--set` and the names of the investments that join it."""
_NOT_BESIDE = ("simulation", "sensitivity", "goal_seek", "tables", "baseline", "window")


class _Proposal(NamedTuple):
    document: Document
    access: Access


class _Names:
    """A name that is taken is followed by its file's stem, or failing that by the whole path."""

    def __init__(self, taken: Collection[str]) -> None:
        self._taken = set(taken)
        self._given: dict[tuple[str, str], str] = {}

    def of(self, file: str, name: str) -> str:
        if (file, name) not in self._given:
            ways = name, f"{name} ({PurePosixPath(file).stem})"
            self._given[file, name] = next((each for each in ways if each not in self._taken), f"{name} ({file})")
            self._taken.add(self._given[file, name])
        return self._given[file, name]


def plan_cases(
    plan: Document, access: Access, settings: Mapping[str, str], own_keys: Collection[str], build: Build
) -> Cases:
    """A proposal's `own_keys` do not run in a plan. Raises `Refused`."""
    assert isinstance(plan.data, dict)
    names, theirs = _Names(_written(plan)), set[str]()
    built: list[tuple[Document, Cases]] = []
    with Problems(plan._replace(flaws=())) as problems:
        for key in (each for each in _NOT_BESIDE if each in plan.data):
            problems.refuse((key, KEY), f"{key} cannot stand beside proposals; put it in a proposal's own file")
        said: set[Problem] = set()
        proposals = list(_proposals(plan, access, problems))
        _require_one_scale([plan, *(each.document for each in proposals)], problems)
        for document, its_access in proposals:
            called = {names.of(document.file, name): name for name in _written(document)}
            inputs = inputs_in(document)
            theirs |= inputs
            document = under_plan(document, its_access.folder, plan, access.folder, own_keys)
            its_settings = {name: value for name, value in settings.items() if name in inputs or name in RATES}
            try:
                built.append(
                    (document, build(with_what_ifs_for(document, called, inputs), its_access, its_settings, ()))
                )
            except Refused as refused:
                problems.add(*(each for each in refused.problems if each not in said))  # The plan's keys are in each.
                said.update(refused.problems)
            if sum(len(cases.base.investments) for _, cases in built) > limits.INVESTMENTS:
                raise Fault(("proposals",), f"these pass the limit of {limits.INVESTMENTS:,} investments")
    origins = {
        names.of(document.file, each.name): _origin(each.name, document, cases)
        for document, cases in built
        for each in cases.base.candidates
    }
    # The plan keeps what no proposal has, so that a misspelt name is refused.
    theirs -= inputs_in(plan)
    what_ifs = _under(plan.data, "what_if").values()
    named = {name: name for each in what_ifs for name in only_in(each) if name not in origins}
    kept = {name for each in what_ifs for name in _under(each, "inputs")} - theirs
    own_settings = {name: value for name, value in settings.items() if name not in theirs}
    own = build(with_what_ifs_for(plan, named, kept), access, own_settings, origins)

    scenario = own.loaded.scenario
    as_written = scenario.written.model_copy(update={"what_if": plan.data.get("what_if") or None})
    own = own._replace(loaded=own.loaded._replace(scenario=scenario._replace(written=as_written)))

    def joined(what_if: str | None) -> BuiltCase:
        investments = list(own.named(what_if).investments)
        for document, cases in built:
            home = cases.loaded.scenario.exchange.home
            investments += [
                each._replace(
                    name=names.of(document.file, each.name),
                    currency=each.currency or home,
                    is_foreign=False,
                    is_money_ranked=True,
                )
                for each in cases.named(what_if).candidates
            ]
        apart = with_foreign_money_apart(investments, own.loaded.scenario.exchange.home)
        return own.named(what_if)._replace(investments=on_earliest_date(apart))

    return own._replace(base=joined(None), what_ifs={name: joined(name) for name in own.what_ifs}, proposed=origins)


def _under(node: Node, key: str) -> Mapping[str, Node]:
    found = node.get(key) if isinstance(node, dict) else None
    return found if isinstance(found, dict) else {}


def _written(document: Document) -> Collection[str]:
    return _under(document.data, "investments")


def _origin(name: str, proposal: Document, cases: Cases) -> Origin:
    path = next(each.path for each in cases.loaded.scenario.investments if each.name == name)
    return Origin(proposal.file, proposal.place((*path, KEY)))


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
