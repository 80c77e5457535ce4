"""`benchmarks`: references by name, and blends of them."""

from collections.abc import Callable, Mapping
from graphlib import CycleError, TopologicalSorter

from pydantic import ValidationError

from ror_eval import limits
from ror_eval.arithmetic.exact import Exact, exact_sum
from ror_eval.arithmetic.figures import brief
from ror_eval.base.document import Node, Path
from ror_eval.base.faults import Problems, faulting
from ror_eval.base.problems import quoted, suggestion
from ror_eval.validate import fields
from ror_eval.validate.base import translated
from ror_eval.validate.overrides import Benchmarks, Blend, GivenReference, given_reference
from ror_eval.validate.series import ReferenceSeries, reference


def validated_reference(
    name: str, path: Path, data: Node, read: Callable[[Node], fields.Computed | ReferenceSeries], problems: Problems
) -> GivenReference | None:
    try:
        return given_reference(name, path, read(data))
    except ValidationError as error:
        for inner, message in translated(error, ReferenceSeries):
            problems.refuse((*path, *inner), message)
    except ValueError as error:
        problems.refuse(path, str(error))
    return None


def validated_benchmarks(given: Mapping[str, Node], problems: Problems) -> Benchmarks:
    benchmarks: dict[str, GivenReference | None] = dict.fromkeys(given)
    blends: dict[str, dict[str, Exact]] = {}
    for name, data in given.items():
        if isinstance(data, dict) and "blend" in data:
            with problems.gathering(), faulting(("benchmarks", name, "blend")):
                blends[name] = _weights(data, given)
        else:
            benchmarks[name] = validated_reference(name, ("benchmarks", name), data, reference, problems)
    try:
        in_order = [name for name in TopologicalSorter(blends).static_order() if name in blends]
    except CycleError as error:
        problems.refuse(("benchmarks", error.args[1][0], "blend"), "this blend is a part of itself; remove that part")
        return benchmarks
    sizes: dict[str, int] = {}
    for name in in_order:
        parts = [(part, weight) for key, weight in blends[name].items() if (part := benchmarks[key])]
        sizes[name] = 1 + sum(sizes.get(key, 1) for key in blends[name])
        if sizes[name] > limits.BLEND_PARTS:
            problems.refuse(
                ("benchmarks", name), f"with its parts' parts, this is past the limit of {limits.BLEND_PARTS}"
            )
        elif len(parts) == len(blends[name]):
            has_formulas = any(part.has_formulas for part, _ in parts)
            benchmarks[name] = GivenReference(name, ("benchmarks", name), Blend(tuple(parts)), has_formulas)
    return benchmarks


def _weights(data: dict[str, Node], benchmarks: Mapping[str, Node]) -> dict[str, Exact]:
    weights = data["blend"]
    if len(data) > 1 or not isinstance(weights, dict) or not weights:
        raise ValueError("a blend stands alone, with a weight for each of other benchmarks: {Stocks: 60%, Bonds: 40%}")
    for name in weights:
        if name not in benchmarks:
            raise ValueError(f"unknown benchmark {quoted(name)}; {suggestion(name, benchmarks)}")
    found = {name: Exact(1) if weight == "1" else fields.rate(weight) for name, weight in weights.items()}
    whole = exact_sum(found.values())
    if whole != 1:
        raise ValueError(f"the weights add up to {brief(whole, 'rate')}; make them add up to 100%")
    return found
