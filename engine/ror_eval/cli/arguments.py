"""The command line's grammar."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter

from ror_eval import __version__
from ror_eval.limits import DEFAULT_DIGITS, DIGITS

_COMMANDS = {
    "diff": "show which results changed since a git revision, and why",
    "explain": "show the working of a metric or a line, or the cash flows",
    "inspect": "show how a data file, or each one in a scenario, is read",
    "metrics": "list the metrics",
    "schema": "print the JSON Schema of scenario files",
    "init": "write a scenario to start from",
    "new-plugin": "write a package with a metric of your own",
}
_EPILOG = (
    "other commands (each has --help):\n"
    + "".join(f"  ror-eval {name:<12}{purpose}\n" for name, purpose in _COMMANDS.items())
    + "\nexit status: 0 all well, 1 a check failed, 2 invalid input or usage,\n3 a plugin or the engine failed"
)
_SHORTEST_REPORT = 1000
_OPTIONS_WITHOUT_VALUE = ("-h", "--help", "--version", "--traceback", "--affected")


def parse(arguments: list[str]) -> Namespace:
    """Parse the command line. Options may come before the command's name, or after it."""
    index = _index_after_options(arguments)
    if index < len(arguments) and arguments[index] in _COMMANDS:
        command = arguments[index]
        rest = arguments[:index] + arguments[index + 1 :]
    else:
        command = "run"
        rest = arguments
    parser = _build_parser(command)
    if "--" in rest:
        return parser.parse_args(rest)
    return parser.parse_intermixed_args(rest)


def _index_after_options(arguments: list[str]) -> int:
    """Find the first argument that is neither an option nor an option's value."""
    index = 0
    while index < len(arguments) and arguments[index].startswith("-") and arguments[index] != "--":
        word = arguments[index]
        holds_its_value = "=" in word or (not word.startswith("--") and len(word) > 2)
        if word in _OPTIONS_WITHOUT_VALUE or holds_its_value:
            index += 1
        else:
            index += 2
    return index


def _build_parser(command: str) -> ArgumentParser:
    if command == "run":
        parser = ArgumentParser(
            "ror-eval",
            usage="ror-eval [OPTIONS] PATH...",
            description="Compare the investments in scenario files, and say which wins and why.",
            epilog=_EPILOG,
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
    else:
        description = _COMMANDS[command][0].upper() + _COMMANDS[command][1:] + "."
        parser = ArgumentParser(f"ror-eval {command}", description=description, allow_abbrev=False)
    parser.set_defaults(command=command)
    _add_own_arguments(parser, command)
    _add_shared_options(parser, command)
    return parser


def _add_own_arguments(parser: ArgumentParser, command: str) -> None:
    """Add the arguments that only this command has."""
    add = parser.add_argument
    if command == "run":
        add("paths", nargs="*", metavar="PATH", help="scenario files, globs, folders, or a data file alone")
        add("--format", default="text", help="text (the default), markdown, json, csv, html, junit, github or xlsx")
        add("--jobs", type=int, metavar="N", help="the most processes to use; by default, one for each core")
        add("--since", metavar="REF", help="only what changed since this git revision, or uses a file that did")
        add("--affected", action="store_true", help="given a shared file or a data file, run the scenarios that use it")
        add("--version", action="version", version=f"ror-eval {__version__}")
    elif command == "diff":
        add("revision", metavar="REF", help="the git revision to compare with, or A..B, or A...B")
        add("paths", nargs="*", metavar="PATH", help="by default, every scenario under the working directory")
        add("--format", default="text", choices=("text", "markdown", "html", "json"))
    elif command == "explain":
        add("file", metavar="FILE", help="a scenario, or a data file")
        add("metric", metavar="NAME", help="a metric's id, the name of an input or a line, flows, or inputs")
        add("--investment", metavar="NAME", help="only this investment")
    elif command == "inspect":
        add("file", metavar="FILE", help="a data file, or a scenario")
        add("--format", default="text", choices=("text", "json"))
    elif command == "metrics":
        add("--format", default="text", choices=("text", "json"))
    elif command == "init":
        add("file", nargs="?", default="scenario.yaml", metavar="FILE", help="scenario.yaml by default")
    elif command == "new-plugin":
        add("name", metavar="NAME", help="the package's name, and the folder to write")


def _add_shared_options(parser: ArgumentParser, command: str) -> None:
    """Add the options that this command shares with others."""
    add = parser.add_argument
    if command in ("run", "diff"):
        add(
            "-o",
            "--output",
            action="append",
            default=[],
            metavar="FILE",
            help="also write this file, in the format of its extension; repeatable",
        )
        add(
            "--max-length",
            type=_read_max_length,
            metavar="N",
            help="shorten Markdown to N characters; a pull request's comment holds 65536",
        )
        add("--metrics", metavar="a,b|all", help="the metrics to run, in place of each scenario's")
        add("--rank-by", metavar="ID", help="the metric that decides, in place of each scenario's")
    if command in ("run", "diff", "explain"):
        add("--from", dest="start", metavar="DATE", help="measure dated histories from their value at this date")
        add("--to", dest="end", metavar="DATE", help="measure dated histories up to this date")
        add(
            "--set",
            action="append",
            default=[],
            metavar="NAME=VALUE",
            help="override an input or a rate, as a what-if would; repeatable",
        )
        add(
            "--digits",
            type=int,
            default=DEFAULT_DIGITS,
            metavar="N",
            help=f"significant digits, up to {DIGITS}; {DEFAULT_DIGITS} by default",
        )
    if command in ("run", "explain", "inspect"):
        add(
            "--value",
            action="append",
            default=[],
            metavar="DATE=AMOUNT",
            help="for one data file: what the whole account was worth; repeatable",
        )
        add("--prices", metavar="PATH", help="for one ledger: a file or a folder of prices, or trades")
    if command in ("run", "diff", "explain", "inspect"):
        add(
            "--data-root",
            action="append",
            default=[],
            metavar="DIR",
            help="allow data files under this folder; repeatable",
        )
    if command not in ("init", "new-plugin"):
        add("--plugin", action="append", default=[], metavar="FILE.py", help="load this plugin; repeatable")
        add("--traceback", action="store_true", help="show where a plugin failed")


def _read_max_length(text: str) -> int:
    digits = text.replace(",", "").replace("_", "")
    if not digits.isdecimal() or int(digits) < _SHORTEST_REPORT:
        raise ArgumentTypeError(f"give a whole number of {_SHORTEST_REPORT} or more, such as 65536")
    return int(digits)
