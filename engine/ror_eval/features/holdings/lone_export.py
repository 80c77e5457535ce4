"""The holdings of an export that is given alone. They are measured for its table, and are not ranked."""

from ror_eval.base.series import Total
from ror_eval.compare.comparison import Comparison, ranked_like
from ror_eval.compare.results import MeasuredScenario
from ror_eval.normalise.cases import build_case
from ror_eval.normalise.investment import Investment
from ror_eval.normalise.timeline import when_of
from ror_eval.validate.models import Window
from ror_eval.validate.named_file import NamedFile


def holdings_of(account: Investment, measured: MeasuredScenario) -> tuple[tuple[Investment, ...], Comparison] | None:
    """This gives None for any other investment, and for an account that has only one holding."""
    loaded, base = measured.cases.loaded, measured.cases.base
    given = loaded.scenario.investments[0]
    file, path, per_year = given.written.flows, (*given.path, "flows"), given.overrides.per_year
    ledger = loaded.data[file.key_at(path), per_year].ledger if isinstance(file, NamedFile) else None
    whole = base.unplaced[account.name].timeline
    if not (isinstance(file, NamedFile) and ledger and ledger.split and whole and account.timeline):
        return None
    flows = ledger.split(Total((), when_of(whole.end), needs_every_day=base.window != Window()))
    if len(flows) < 2:
        return None
    files = {name: file.holding(name) for name in flows}
    parts = tuple(
        given._replace(name=name, written=given.written.model_copy(update={"flows": own, "valuations": None}))
        for name, own in files.items()
    )
    data = {**loaded.data, **{(files[name].key_at(path), per_year): each for name, each in flows.items()}}
    case = build_case(loaded._replace(scenario=loaded.scenario._replace(investments=parts), data=data))
    return None if case.faults else (case.investments, ranked_like(case.investments, measured.comparison))
