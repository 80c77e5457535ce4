"""From the options that commands share to a pipeline."""

import os
from argparse import Namespace
from collections.abc import Sequence
from datetime import date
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
    """Load the plugins, and print what is wrong with any of them."""
    registry = Registry(options.plugin)
    for fault in registry.faults:
        complain(fault)
    return registry


def pipeline_from(options: Namespace, registry: Registry, formats: Sequence[Format] = ()) -> Pipeline:
    """Build the pipeline that the options ask for. What only some `formats` show is worked out only for them."""
    request = Request(
        _read_metric_ids(getattr(options, "metrics", None)),
        getattr(options, "rank_by", None),
        getattr(options, "digits", DEFAULT_DIGITS),
        window=_read_window(options),
        curves=any(format.curves for format in formats),
        cash_tables=any(format.cash_tables for format in formats),
        formats=frozenset(format.name for format in formats),
        settings=_read_settings(getattr(options, "set", ())),
    )
    data_roots = tuple(map(Path, options.data_root))
    return Pipeline(registry, request, data_roots).checked()


def _read_metric_ids(text: str | None) -> list[str] | None:
    if text is None:
        return None
    ids = text.replace(",", " ").split()
    if not ids:
        raise UsageError("--metrics is empty; give ids such as irr,npv, or all")
    return ids


def _read_settings(texts: Sequence[str]) -> tuple[tuple[str, str], ...]:
    """Read each `--set NAME=VALUE` as a pair."""
    settings: dict[str, str] = {}
    for text in texts:
        name, _, value = map(str.strip, text.partition("="))
        if not name or not value:
            raise UsageError(f"--set {quoted(text)}: write NAME=VALUE, as in price=38 or discount_rate=12%")
        if settings.setdefault(name, value) != value:
            raise UsageError(f"--set {quoted(text)}: {name} has a value already; give it once")
    return tuple(settings.items())


def _read_window(options: Namespace) -> Window:
    start = _read_date("--from", getattr(options, "start", None))
    end = _read_date("--to", getattr(options, "end", None))
    if start and end and end <= start:
        raise UsageError(f"--to ({end}) must be after --from ({start}); a year or a month means its last day")
    return Window(start, end)


def _read_date(flag: str, text: str | None) -> date | None:
    if text is None:
        return None
    try:
        return fields.day(text)
    except ValueError as error:
        raise UsageError(f"{flag}: {error}") from None


def with_valuations(pipeline: Pipeline, options: Namespace, paths: Sequence[Path]) -> Pipeline:
    """Add `--value` and `--prices`. The user has named those prices, so they may be anywhere."""
    flags = ValuationFlags(_read_values(options.value), options.prices or "")
    if any(flags) and (len(paths) != 1 or not is_data_file(paths[0], [*pipeline.registry.readers, ".json"])):
        raise flags.misuse()
    if options.prices in (None, "trades"):
        return pipeline._replace(flags=flags)
    if not os.path.exists(options.prices):
        raise UsageError(f"--prices {quoted(options.prices)} does not exist; name a file or a folder, or write trades")
    return pipeline._replace(flags=flags, data_roots=(*pipeline.data_roots, Path(options.prices)))


def _read_values(texts: Sequence[str]) -> tuple[tuple[str, str], ...]:
    """Read each `--value DATE=AMOUNT` as a pair."""
    values: dict[str, str] = {}
    for text in texts:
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
