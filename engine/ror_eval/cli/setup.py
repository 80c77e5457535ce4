"""From the options that commands share to a pipeline."""

import os
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from ror_eval.base.problems import UsageError, quoted
from ror_eval.base.series import ValuationFlags
from ror_eval.cli.console import complain
from ror_eval.compare.results import Request
from ror_eval.limits import DEFAULT_DIGITS
from ror_eval.load.scenario_file import is_data_file
from ror_eval.pipeline import Pipeline
from ror_eval.plugin.registry import Registry
from ror_eval.render.format import Format
from ror_eval.validate import fields
from ror_eval.validate.models import Window


def registry_from(options: Namespace) -> Registry:
    registry = Registry(options.plugin)
    for fault in registry.faults:
        complain(fault)
    return registry


def pipeline_from(options: Namespace, registry: Registry, formats: Sequence[Format] = ()) -> Pipeline:
    """What only some `formats` show is worked out only for them."""
    given = getattr(options, "metrics", None)
    metrics = None if given is None else given.replace(",", " ").split()
    if metrics == []:
        raise UsageError("--metrics is empty; give ids such as irr,npv, or all")
    digits = getattr(options, "digits", DEFAULT_DIGITS)
    request = Request(
        metrics,
        getattr(options, "rank_by", None),
        digits,
        window=_window(options),
        curves=any(each.curves for each in formats),
        cash_tables=any(each.cash_tables for each in formats),
        formats=frozenset(format.name for format in formats),
        settings=_settings(getattr(options, "set", ())),
    )
    return Pipeline(registry, request, tuple(map(Path, options.data_root))).checked()


def _settings(given: Sequence[str]) -> tuple[tuple[str, str], ...]:
    settings: dict[str, str] = {}
    for text in given:
        name, _, value = map(str.strip, text.partition("="))
        if not name or not value:
            raise UsageError(f"--set {quoted(text)}: write NAME=VALUE, as in price=38 or discount_rate=12%")
        if settings.setdefault(name, value) != value:
            raise UsageError(f"--set {quoted(text)}: {name} has a value already; give it once")
    return tuple(settings.items())


def _window(options: Namespace) -> Window:
    edges = []
    for flag, text in (("--from", getattr(options, "start", None)), ("--to", getattr(options, "end", None))):
        try:
            edges.append(None if text is None else fields.day(text))
        except ValueError as error:
            raise UsageError(f"{flag}: {error}") from None
    start, end = edges
    if start and end and end <= start:
        raise UsageError(f"--to ({end}) must be after --from ({start}); a year or a month means its last day")
    return Window(start, end)


def with_valuations(pipeline: Pipeline, options: Namespace, paths: Sequence[Path]) -> Pipeline:
    """Add `--value` and `--prices`. The user has named those prices, so they may be anywhere."""
    flags = ValuationFlags(_values(options.value), options.prices or "")
    if any(flags) and (len(paths) != 1 or not is_data_file(paths[0], [*pipeline.registry.readers, ".json"])):
        raise flags.misuse()
    if options.prices in (None, "trades"):
        return pipeline._replace(flags=flags)
    if not os.path.exists(options.prices):
        raise UsageError(f"--prices {quoted(options.prices)} does not exist; name a file or a folder, or write trades")
    return pipeline._replace(flags=flags, data_roots=(*pipeline.data_roots, Path(options.prices)))


def _values(given: Sequence[str]) -> tuple[tuple[str, str], ...]:
    values: dict[str, str] = {}
    for text in given:
        when, equals, amount = map(str.strip, text.partition("="))
        try:
            if not equals:
                raise ValueError("write DATE=AMOUNT, with a date like 2024-03-15")
            fields.when(when)
            fields.number(amount)
            if values.setdefault(when, amount) != amount:
                raise ValueError(f"{when} has a value already; give it once")
        except ValueError as error:
            raise UsageError(f"--value {quoted(text)}: {error}") from None
    return tuple(values.items())
