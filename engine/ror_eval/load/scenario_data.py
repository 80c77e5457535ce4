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
    """A scenario, and the series in its data files."""

    scenario: Scenario
    """Less the investments and references whose files were refused."""
    data: Data


class _Request(NamedTuple):
    """One series to read from a data file."""

    path: Path
    """Unless it is a line's, it ends in the key that says what the series holds."""
    file: NamedFile
    per_year: Exact
    balances: bool = True
    is_line: bool = False
    currency: str | None = None
    is_priced: bool = False


def load_data(scenario: Scenario, document: Document, access: Access, problems: Problems) -> LoadedScenario:
    """Read the series that the scenario names. Leave out each investment and reference whose file is refused."""
    data: dict[tuple[Path, Exact], Series] = {}
    refused: set[Path] = set()
    entry_count = 0

    def could_load(requests: Iterator[_Request]) -> bool:
        nonlocal entry_count
        for request in requests:
            key = request.file.key_at(request.path), request.per_year
            if key in data:
                continue
            if request.path in refused:
                return False  # The other parts of a file would only repeat its faults.
            with problems.gathering():
                if request.file.is_several:
                    raise Fault(request.path, "this is one series; name one column, and choose its rows with where")
                data[key] = access.data_files.series(_series_request(request, scenario, document))
            if key not in data:
                refused.add(request.path)
                return False
            entry_count += len(data[key].entries)
            if entry_count > limits.FLOWS_IN_SCENARIO:
                raise Fault(request.path, TOO_MANY_FLOWS)
        return True

    references = []
    for reference in scenario.references:
        if could_load(_reference_requests(reference, scenario)):
            references.append(reference)
    investments = []
    for investment in scenario.investments:
        if could_load(_investment_requests(investment, scenario)):
            investments.append(investment)
    if scenario.written.prices is not None or any(investment.written.prices is not None for investment in investments):
        from ror_eval.prices.finding import PriceFinder

        finder = PriceFinder(scenario, document, access, problems, data)
        investments = [investment for investment in investments if finder.could_add(investment)]
    return LoadedScenario(scenario._replace(references=tuple(references), investments=tuple(investments)), data)


def files_of(investment: GivenInvestment) -> dict[str, NamedFile]:
    """Return the data files of an investment's flows, valuations and returns, by key."""
    written = investment.written
    series = {"flows": written.flows, "valuations": written.valuations, "returns": written.returns}
    return {key: file for key, file in series.items() if isinstance(file, NamedFile)}


def wanted_for(
    investment: GivenInvestment, key: str, file: NamedFile, scenario: Scenario, document: Document
) -> SeriesRequest:
    """Make the request for the series that an investment names under `key`."""
    return _series_request(_file_request(investment, key, file, scenario), scenario, document)


def _reference_requests(reference: GivenReference, scenario: Scenario) -> Iterator[_Request]:
    source = reference.given
    if isinstance(source, ReferenceSeries) and isinstance(source.series, NamedFile):
        path = (*reference.path, source.kind)
        yield _Request(path, source.series, scenario.overrides.per_year, currency=source.currency)


def _investment_requests(investment: GivenInvestment, scenario: Scenario) -> Iterator[_Request]:
    """Yield a request for each of an investment's files, at each length of period that a case gives it."""
    files = files_of(investment)
    lines = [definition for definition in investment.definitions.values() if isinstance(definition.value, NamedFile)]
    if not files and not lines:
        return
    periods_per_year = [investment.overrides.per_year]
    for what_if in scenario.what_ifs.values():
        changes = what_if.for_investment(investment.name)
        periods_per_year.append(changes.overrides.over(investment.overrides).per_year)
    for per_year in dict.fromkeys(periods_per_year):
        for key, file in files.items():
            yield _file_request(investment, key, file, scenario)._replace(per_year=per_year)
        for line in lines:
            assert isinstance(line.value, NamedFile)
            yield _Request(line.value_path, line.value, per_year, is_line=True)


def _file_request(investment: GivenInvestment, key: str, file: NamedFile, scenario: Scenario) -> _Request:
    written = investment.written
    has_prices = written.prices is not None or scenario.written.prices is not None
    return _Request(
        (*investment.path, key),
        file,
        investment.overrides.per_year,
        balances=written.valuations is None,
        currency=written.currency,
        is_priced=key == "flows" and has_prices,
    )


def _series_request(request: _Request, scenario: Scenario, document: Document) -> SeriesRequest:
    def place(*keys: str) -> Place:
        return document.place((*request.path, *keys))

    file = request.file
    key = str(request.path[-1])
    role = "numbers" if request.is_line else key
    return SeriesRequest(
        role,
        file.file,
        file.layout,
        file.keys,
        place,
        request.per_year,
        request.balances,
        key,
        convertible=scenario.exchange.is_convertible,
        currency=request.currency or scenario.exchange.home,
        is_priced=request.is_priced,
    )
