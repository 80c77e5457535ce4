"""`ror-eval inspect FILE`"""

from argparse import Namespace
from pathlib import Path

from ror_eval.arithmetic.precision import working_precision
from ror_eval.base.files import display_path
from ror_eval.base.problems import Problem, Refused
from ror_eval.cli import console
from ror_eval.cli.setup import pipeline_from, registry_from, with_valuations
from ror_eval.datafiles.access import Access
from ror_eval.datafiles.inspection import Inspection, inspected
from ror_eval.limits import DEFAULT_DIGITS
from ror_eval.render.inspection_report import as_json, as_text


def command(options: Namespace) -> int:
    registry, path = registry_from(options), Path(options.file)
    pipeline = with_valuations(pipeline_from(options, registry), options, [path])
    access = pipeline.access(path.parent)
    problems: tuple[Problem, ...] = ()
    valued = {}
    with working_precision(DEFAULT_DIGITS):
        try:
            built = pipeline.cases(pipeline.read(path, access), access).base.investments
            holdings = {name for investment in built if investment.valuation for name in investment.parts}
            valued = {
                investment.name: investment.valuation
                for investment in built
                if investment.valuation and investment.name not in holdings
            }
        except Refused as refused:
            problems = refused.problems
        inspections = [inspection for each in (access, *access.proposals) for inspection in _inspections(each)]
        used = [display_path(file) for file in pipeline.files_used_by(path).files if file != path]
        medium = console.medium()
        if options.format == "json":
            console.write(as_json(inspections, valued, used))
        else:
            console.write(as_text(inspections, valued, used, medium), encoding=medium.encoding)
    shown = {problem for inspection in inspections for problem in inspection.problems}
    console.report_problems(problem for problem in problems if problem not in shown)
    return 3 if registry.faults else 2 if problems else 0


def _inspections(access: Access) -> list[Inspection]:
    files = access.data_files
    return [inspected(wanted, loaded, files.frame) for wanted, loaded in files.loaded.values()]
