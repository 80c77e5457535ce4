"""Many files: in this process, or in a pool where that pays. The results are the same, in the same order."""

import os
from collections.abc import Sequence
from pathlib import Path

from ror_eval.cli.progress_bars import progress_bars
from ror_eval.core.progress import task
from ror_eval.pipeline import Pipeline
from ror_eval.report import ScenarioResult

_FILES_PER_WORKER = 24
"""Fewer than this do not repay starting a process."""


def evaluated(
    paths: Sequence[Path], pipeline: Pipeline, plugins: Sequence[str], jobs: int | None
) -> list[ScenarioResult]:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = min(jobs, len(paths)) if jobs else min(cores, len(paths) // _FILES_PER_WORKER)
    with progress_bars(), task(len(paths), "files") as advance:
        if workers > 1 or (workers and jobs and jobs > 1):
            from ror_eval.cli.pool import in_pool

            return in_pool(paths, pipeline, plugins, workers, advance)
        results = []
        for path in paths:
            results.append(pipeline.file_if_scenario(path))
            advance(1)
        return list(filter(None, results))
