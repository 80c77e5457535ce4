"""The entry point. It imports little, so that `--help` is quick, and turns every failure into a status."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from ror_eval.cli.arguments import parse


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status. With no `arguments`, run as a process and take them from argv."""
    as_process = arguments is None
    if arguments is None:
        arguments = sys.argv[1:]
        # The objects of a process mostly live until it ends, so collecting them is wasted time.
        gc.set_threshold(1_000_000, 20, 100)
        atexit.register(gc.freeze)
    try:
        return _run(list(arguments), as_process=as_process)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or the flush at exit would complain again.
        return 141


def _run(arguments: list[str], *, as_process: bool) -> int:
    options = parse(arguments)
    from ror_eval.base.plugins import PluginFault, described, show_tracebacks
    from ror_eval.base.problems import UsageError
    from ror_eval.cli.console import complain, take_over_streams

    if as_process:
        take_over_streams()
    show_tracebacks.set(getattr(options, "traceback", False))
    try:
        module = import_module(f"ror_eval.cli.{options.command.replace('-', '_')}")
        status: int = module.command(options)
    except BrokenPipeError:
        raise
    except UsageError as error:
        complain(str(error))
        return 2
    except PluginFault as fault:
        complain(str(fault))
        return 3
    except Exception as error:
        complain(f"ror-eval itself failed; please report this: {described(error)}")
        return 3
    return status
