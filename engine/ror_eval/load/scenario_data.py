"""The step that reads every data file that a scenario names. No later step touches a file."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import Document, Path
from ror_eval.base.faults import Fault, Problems
from ror_eval.base.problems import Place
from ror_eval.base.series import Series, SeriesRequest
from ror_eval.datafiles.access import Access
from ror_eval.validate.named_file import NamedFile
from ror_eval.validate.overrides import GivenReference
from ror_eval.validate.records import GivenInvestment, Scenario
from ror_eval.validate.series import ReferenceSeries
from ror_eval.validate.workload import TOO_MANY_FLOWS

Data: TypeAlias = Mapping[tuple[Path, Exact], Series]
"""Each file's series, by where the scenario names it and by the periods per year, which bear on how it is read.

The prices of each security that a ledger holds are here too.
"""


class LoadedScenario(NamedTuple):
    scenario: Scenario
    """Less the investments and references whose files were refused."""
    data: Data


class _Request(NamedTuple):
    path: Path
    """Unless it is a line's, it ends in the key that says what the series holds."""
    file: NamedFile
    per_year: Exact
    balances: bool = True
    is_line: bool = False
    currency: str | None = None
    is_priced: bool = False


def load_data(scenario: Scenario, document: Document, access: Access, problems: Problems) -> LoadedScenario:
    data: dict[tuple[Path, Exact], Series] = {}
    refused: set[Path] = set()
    size = 0

    def could_load(requests: Iterator[_Request]) -> bool:
        nonlocal size
        for request in requests:
            key = request.file.key_at(request.path), request.per_year
            if key in data:
                continue
            if request.path in refused:
                return False  # The other parts of a file would only repeat its faults.
            with problems.gathering():
                if request.file.is_several:
                    raise Fault(request.path, "this is one series; name one column, and choose its rows with where")
                data[key] = access.data_files.series(_wanted(request, scenario, document))
            if key not in data:
                refused.add(request.path)
                return False
            size += len(data[key].entries)
            if size > limits.FLOWS_IN_SCENARIO:
                raise Fault(request.path, TOO_MANY_FLOWS)
        return True

    references = tuple(reference for reference in scenario.references if could_load(_of_reference(reference, scenario)))
    investments = tuple(
        investment for investment in scenario.investments if could_load(_of_investment(investment, scenario))
    )
    if scenario.written.prices is not None or any(investment.written.prices is not None for investment in investments):
        from ror_eval.prices.finding import PriceFinder

        investments = tuple(filter(PriceFinder(scenario, document, access, problems, data).could_add, investments))
    return LoadedScenario(scenario._replace(references=references, investments=investments), data)


def _of_reference(reference: GivenReference, scenario: Scenario) -> Iterator[_Request]:
    given = reference.given
    if isinstance(given, ReferenceSeries) and isinstance(given.series, NamedFile):
        yield _Request(
            (*reference.path, given.kind), given.series, scenario.overrides.per_year, currency=given.currency
        )


def files_of(investment: GivenInvestment) -> dict[str, NamedFile]:
    written = investment.written
    series = {"flows": written.flows, "valuations": written.valuations, "returns": written.returns}
    return {key: file for key, file in series.items() if isinstance(file, NamedFile)}


def _of_investment(investment: GivenInvestment, scenario: Scenario) -> Iterator[_Request]:
    files = files_of(investment)
    lines = [definition for definition in investment.definitions.values() if isinstance(definition.value, NamedFile)]
    if not files and not lines:
        return
    what_ifs = (what_if.for_investment(investment.name) for what_if in scenario.what_ifs.values())
    in_force = [investment.overrides, *(what_if.overrides.over(investment.overrides) for what_if in what_ifs)]
    for per_year in dict.fromkeys(overrides.per_year for overrides in in_force):
        for key, file in files.items():
            yield _of_file(investment, key, file, scenario)._replace(per_year=per_year)
        for line in lines:
            assert isinstance(line.value, NamedFile)
            yield _Request(line.value_path, line.value, per_year, is_line=True)


def wanted_for(
    investment: GivenInvestment, key: str, file: NamedFile, scenario: Scenario, document: Document
) -> SeriesRequest:
    return _wanted(_of_file(investment, key, file, scenario), scenario, document)


def _of_file(investment: GivenInvestment, key: str, file: NamedFile, scenario: Scenario) -> _Request:
    written = investment.written
    request = _Request((*investment.path, key), file, investment.overrides.per_year, written.valuations is None)
    is_priced = key == "flows" and (written.prices, scenario.written.prices) != (None, None)
    return request._replace(currency=written.currency, is_priced=is_priced)


def _wanted(request: _Request, scenario: Scenario, document: Document) -> SeriesRequest:
    path, file, per_year, balances, is_line, currency, is_priced = request

    def place(*keys: str) -> Place:
        return document.place((*path, *keys))

    key = str(path[-1])
    role, convertible = "numbers" if is_line else key, scenario.exchange.is_convertible
    wanted = SeriesRequest(role, file.file, file.layout, file.keys, place, per_year, balances, key)
    return wanted._replace(convertible=convertible, currency=currency or scenario.exchange.home, is_priced=is_priced)
