"""The files of a run: in this process, or in a pool where that pays. The results are the same, in the same order."""

import os
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from ror_eval.base.progress import in_turn, spreader, task
from ror_eval.cli.progress_bars import progress_bars
from ror_eval.pipeline import Pipeline
from ror_eval.results.report import ScenarioResult

_FILES_PER_WORKER = 24
"""Fewer than this do not repay starting a process."""


def evaluated(
    paths: Sequence[Path], pipeline: Pipeline, plugins: Sequence[str], jobs: int | None
) -> list[ScenarioResult]:
    """Where the files are not spread over the cores, the long work within each may be."""
    cores = jobs or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
    workers = min(cores, len(paths) if jobs else len(paths) // _FILES_PER_WORKER)
    with progress_bars(), task(len(paths), "files") as advance:
        if workers > 1:
            from ror_eval.cli.pool import in_pool

            return in_pool(paths, pipeline, plugins, workers, advance)
        can_fork = cores > 1 and sys.platform == "linux"  # On macOS, system libraries may crash a forked process.
        token = spreader.set(partial(_in_forks, cores) if can_fork else in_turn)
        try:
            return list(filter(None, in_turn(pipeline.file_if_scenario, paths, advance)))
        finally:
            spreader.reset(token)


def _in_forks(
    workers: int, work: Callable[[Any], Any], items: Sequence[Any], advance: Callable[[int], None]
) -> list[Any]:
    from ror_eval.cli.forks import in_forks  # Most runs never need multiprocessing.

    return in_forks(workers, work, items, advance)
