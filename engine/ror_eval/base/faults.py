"""What is wrong with a scenario, gathered from every step, so that one refusal can list it all."""

from collections.abc import Iterator
from contextlib import contextmanager

from ror_eval import limits
from ror_eval.base.document import Document, Where
from ror_eval.base.problems import Problem, Refused

_MOST_REPEATS = 3
"""Through aliases, one mistake can be met many times."""


class Fault(Exception):
    """Something that makes a part of a scenario unusable. It has a line once `Problems` takes it."""

    def __init__(self, where: Where, message: str) -> None:
        super().__init__(where, message)
        self.where = where
        self.message = message

    def __str__(self) -> str:
        return self.message


class EndlessGrowthFault(Fault):
    """A perpetuity has no value. Outside the base case, that leaves one investment without results, and no more."""


@contextmanager
def faulting(where: Where) -> Iterator[None]:
    """A `ValueError` in this block is a fault at `where`."""
    try:
        yield
    except ValueError as error:
        raise Fault(where, str(error)) from None


class Problems:
    """A step adds what it finds, and goes on with what is sound. Raises `Refused` once there are enough to show."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._found: dict[Problem, None] = {}
        self._count = 0
        self.add(*document.flaws)

    def __len__(self) -> int:
        return self._count

    def refuse(self, where: Where, message: str) -> None:
        self.add(self._document.problem(where, message))

    def add(self, *problems: Problem) -> None:
        self._count += len(problems)
        self._found.update(dict.fromkeys(problems))
        if len(self._found) > limits.ERRORS or self._count > _MOST_REPEATS * limits.ERRORS:
            rest = Problem(self._document.file, None, None, "checking stopped here, and more errors may follow these")
            raise Refused(*[problem for problem in self._in_order() if problem != rest][: limits.ERRORS], rest)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """A fault, or a data file's refusal, ends only this block."""
        try:
            yield
        except Fault as fault:
            self.refuse(fault.where, fault.message)
        except Refused as refused:
            self.add(*refused.problems)

    def __enter__(self) -> "Problems":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        """Raises `Refused` if anything was found. A fault that no step caught is the last of them."""
        if isinstance(error, Fault):
            self.refuse(error.where, error.message)
        elif error is not None:
            return
        if self._found:
            raise self.refusal() from None

    def refusal(self) -> Refused:
        return Refused(*self._in_order())

    def _in_order(self) -> list[Problem]:
        """The problems are sorted by line, with those in the scenario's own file first."""
        own = self._document.file
        return sorted(
            self._found, key=lambda problem: (problem.file != own, problem.file, problem.line or 0, problem.column or 0)
        )
