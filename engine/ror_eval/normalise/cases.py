"""A scenario's cases, whichever files its investments are written in.

Each file is built as it would be alone. The scenario then has all of its own investments, and those of each proposal
that can be chosen, valued on one date. No later step need know which is which.
"""

import posixpath
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from pathlib import PurePosixPath
from typing import NamedTuple

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact
from ror_eval.base.document import FORMER, Path
from ror_eval.normalise.accounts.side_by_side import on_earliest_date, with_foreign_money_apart
from ror_eval.normalise.file_cases import BuiltCase, FileCases
from ror_eval.normalise.investment import Investment
from ror_eval.validate.overrides import AssumptionOverrides
from ror_eval.validate.records import Changes, GivenInvestment
from ror_eval.validate.what_ifs import SET_FLAG


class Origin(NamedTuple):
    """Where an input was written. Inputs are one and the same only if they have one origin."""

    file: str
    path: Path


class Cases:
    def __init__(self, own: FileCases, proposals: Sequence[FileCases] = ()) -> None:
        """No two of the files' investments may have the same name, and all the files have the same what-ifs."""
        self.own = own
        self.proposals = proposals
        self.loaded = own.loaded
        self.place = own.document.place
        self.base = self._side_by_side(own.base, [_with_currencies_named(file, file.base) for file in proposals])
        self.what_ifs = {}
        for name, case in own.what_ifs.items():
            self.what_ifs[name] = self._side_by_side(
                case, [_with_currencies_named(file, file.what_ifs[name]) for file in proposals]
            )
        self.files = self._files_as_placed()
        """The scenario's own file and then its proposals, with each investment as it stands in the scenario."""
        self._files_by_name = {name: file for file in self.files for name in file.base.unplaced}

    def named(self, what_if: str | None) -> BuiltCase:
        return self.base if what_if is None else self.what_ifs[what_if]

    def file_of(self, investment: str) -> FileCases:
        return self._files_by_name[investment]

    def needed_for(self, investment: str) -> tuple[GivenInvestment, ...]:
        """List the investments that its results rest on, with itself last. A proposal's baseline is among them."""
        return self.file_of(investment).loaded.scenario.investments_needed_for(investment)

    def origin(self, file: FileCases, path: Path) -> Origin:
        """Find where the input at that path of one of the files was written. `--set` counts as the scenario's file."""
        if path[:1] == SET_FLAG:
            return Origin(self.own.document.file, path)
        as_written = (*path[:-1], str(path[-1]).rstrip(FORMER))
        return Origin(file.document.file_with(path), as_written)

    def short_name(self, file: str) -> str:
        """Name one of a plan's files by its stem, or by its path from the plan if another has the same stem."""
        stem = PurePosixPath(file).stem
        if self._stem_counts[stem] == 1:
            return stem
        return posixpath.relpath(file, posixpath.dirname(self.own.document.file) or ".")

    @cached_property
    def _stem_counts(self) -> Counter[str]:
        paths = {path for file in self.files for path in (file.document.file, *file.document.extended)}
        return Counter(PurePosixPath(path).stem for path in paths)

    def build(self, changes: Changes) -> BuiltCase:
        """Build another case. It lacks the investments that the changes make invalid, and has their faults."""
        own = self.own.build(changes)
        changed = None if changes.only is None else set(changes.only)
        of_proposals = []
        for file in self.files[1:]:
            if changed is None or not changed.isdisjoint(file.base.unplaced):
                of_proposals.append(_with_currencies_named(file, file.build(changes)))
            else:
                of_proposals.append(file.base)
        return self._side_by_side(own, of_proposals)

    def at_rate(self, name: str, rate: Exact) -> Investment | None:
        """Build the investment again with another discount rate.

        Return None if that makes it invalid, or if its model is too large to try many rates.
        """
        base = self.file_of(name).base
        if base.steps > limits.STEPS_AT_OTHER_RATES * len(base.investments):
            return None
        needed = tuple(investment.name for investment in self.needed_for(name))
        case = self.build(Changes(AssumptionOverrides(discount_rate=rate), only=needed))
        return next((investment for investment in case.investments if investment.name == name), None)

    def _side_by_side(self, own: BuiltCase, of_proposals: Sequence[BuiltCase]) -> BuiltCase:
        if not of_proposals:
            return own
        investments = list(own.investments)
        unplaced = dict(own.unplaced)
        faults = list(own.faults)
        for case in of_proposals:
            investments += case.candidates
            unplaced |= case.unplaced
            faults += case.faults
        in_one_currency = with_foreign_money_apart(investments, self.loaded.scenario.exchange.home)
        return own._replace(
            investments=on_earliest_date(in_one_currency),
            faults=tuple(faults),
            unplaced=unplaced,
            steps=own.steps + sum(case.steps for case in of_proposals),
        )

    def _files_as_placed(self) -> tuple[FileCases, ...]:
        if not self.proposals:
            return (self.own,)
        placed = {}
        for what_if in (None, *self.what_ifs):
            placed[what_if] = {investment.name: investment for investment in self.named(what_if).investments}

        def as_placed(file: FileCases, what_if: str | None) -> BuiltCase:
            case = file.named(what_if)
            investments = (placed[what_if].get(investment.name, investment) for investment in case.investments)
            return case._replace(investments=tuple(investments))

        return tuple(
            file._replace(base=as_placed(file, None), what_ifs={name: as_placed(file, name) for name in self.what_ifs})
            for file in (self.own, *self.proposals)
        )


def _with_currencies_named(proposal: FileCases, case: BuiltCase) -> BuiltCase:
    """Name the currency of a proposal's investments. Whether that is a foreign one is for the plan to say."""
    home = proposal.loaded.scenario.exchange.home
    investments = (
        investment._replace(currency=investment.currency or home, is_foreign=False, is_money_ranked=True)
        for investment in case.investments
    )
    return case._replace(investments=tuple(investments))
