"""`ror-eval inspect FILE`"""

from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path

from ror_eval.arithmetic.precision import working_precision
from ror_eval.base.files import display_path
from ror_eval.base.problems import Problem, Refused
from ror_eval.cli import console
from ror_eval.cli.setup import pipeline_from, registry_from, with_valuations
from ror_eval.datafiles.access import Access
from ror_eval.datafiles.inspection import Inspection, inspected
from ror_eval.limits import DEFAULT_DIGITS
from ror_eval.normalise.investment import Investment
from ror_eval.render.inspection_report import as_json, as_text


def command(options: Namespace) -> int:
    registry = registry_from(options)
    path = Path(options.file)
    pipeline = with_valuations(pipeline_from(options, registry), options, [path])
    access = pipeline.access(path.parent)
    problems: tuple[Problem, ...] = ()
    valuations = {}
    with working_precision(DEFAULT_DIGITS):
        try:
            investments = pipeline.cases(pipeline.read(path, access), access).base.investments
        except Refused as refused:
            problems = refused.problems
        else:
            holdings = _holding_names(investments)
            for investment in investments:
                if investment.valuation and investment.name not in holdings:
                    valuations[investment.name] = investment.valuation
        inspections = _inspect_loaded_files(access)
        for proposal_access in access.proposals:
            inspections += _inspect_loaded_files(proposal_access)
        used = [display_path(file) for file in pipeline.files_used_by(path).files if file != path]
        medium = console.medium()
        if options.format == "json":
            console.write(as_json(inspections, valuations, used))
        else:
            console.write(as_text(inspections, valuations, used, medium), encoding=medium.encoding)

    shown: set[Problem] = set()
    for inspection in inspections:
        shown.update(inspection.problems)
    console.report_problems(problem for problem in problems if problem not in shown)
    if registry.faults:
        return 3
    return 2 if problems else 0


def _holding_names(investments: Iterable[Investment]) -> set[str]:
    """Name the investments that are parts of another one which has a valuation."""
    names: set[str] = set()
    for investment in investments:
        if investment.valuation:
            names.update(investment.parts)
    return names


def _inspect_loaded_files(access: Access) -> list[Inspection]:
    files = access.data_files
    return [inspected(request, loaded, files.frame) for request, loaded in files.loaded.values()]
