"""The `xograph` command. Only starting the studio imports Panel."""

import argparse
import io
import json
import os
import sys
import warnings
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path

import xograph
from xoexamples import EXAMPLES
from xograph.errors import quote, suggest

from .report import contradiction, printable, table
from .ticker import ticker

DONE, BAD_INPUT, CONTRADICTION, INTERRUPTED = 0, 2, 3, 130
EPILOG = """other commands:
  xograph solve FILE    print a model's estimates
  xograph examples      list the examples

exit status: 0 done, 2 bad input, 3 contradictory data"""


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if arguments and arguments[0] in COMMANDS:
            return COMMANDS[arguments[0]](arguments[1:])
        return _studio(arguments)
    except xograph.ModelError as error:
        _complain(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE


def _solve(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("xograph solve", description="Solve a model and print its estimates.")
    parser.add_argument("file", metavar="FILE", help="a model file, or the name of an example")
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
    parser.add_argument("--method", choices=xograph.METHODS, default="auto", help="the smoother, or just the filter")
    parser.add_argument("--strategy", choices=xograph.STRATEGIES, default="auto", help="how to make the graph a tree")
    parser.add_argument("--root", metavar="NAME", help="where the sweeps turn (default: the last variable)")
    options = parser.parse_args(arguments)
    model = EXAMPLES[options.file].build() if _is_example(options.file) else _load(options.file)
    with warnings.catch_warnings(action="ignore", category=xograph.AccuracyWarning), ticker():
        solution = xograph.solve(model, options.method, options.strategy, options.root)
    if options.json:
        print(json.dumps(solution.to_dict(), allow_nan=False), flush=True)
    elif solution.consistent:
        print(table(model, solution), flush=True)
    for message in solution.warnings:
        _complain(f"warning: {message}")
    if not solution.consistent:
        _complain(contradiction(solution))
    return DONE if solution.consistent else CONTRADICTION


def _examples(arguments: list[str]) -> int:
    argparse.ArgumentParser("xograph examples", description="List the examples.").parse_args(arguments)
    width = max(map(len, EXAMPLES))
    for example in EXAMPLES.values():
        print(f"{example.name:{width}}  {example.title}")
    return DONE


def _studio(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "xograph", description="Start the studio.", epilog=EPILOG, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", metavar="FILE", nargs="?", help="a model file, or the name of an example, to open")
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free one from 5006; 0 takes any")
    parser.add_argument("--host", default="127.0.0.1", metavar="H", help="default: 127.0.0.1, this machine only")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--version", action="version", version=f"xograph-studio {version('xograph-studio')}")
    options, rest = parser.parse_known_args(arguments)
    if options.file and options.file.isalpha() and not Path(options.file).exists() and options.file not in EXAMPLES:
        hint = suggest(options.file, [*COMMANDS, *EXAMPLES])
        raise xograph.ModelError(f"There is no command, example or file {quote(options.file)}. {hint}")
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if options.port is not None and not 0 <= options.port <= 65535:
        parser.error("--port must be from 0 to 65535")

    from .state.desk import Desk
    from .state.keeping import opened
    from .state.show import example_show

    if options.file is None or _is_example(options.file):
        first = Desk(example_show(options.file or "nile"), cues={"resume": options.file is None})
    else:
        first = Desk(*opened(Path(options.file).name, _load(options.file)))

    from .server import serve

    serve(first, options.host, options.port, open_browser=not options.no_browser)
    return DONE


def _is_example(name: str) -> bool:
    return name in EXAMPLES and not Path(name).is_file()


def _load(path: str) -> xograph.Model:
    try:
        return xograph.load(path)
    except xograph.ModelError as error:
        raise xograph.ModelError(f"{path}: {error}" if Path(path).is_file() else str(error)) from None


def _complain(message: str) -> None:
    print(f"xograph: {printable(message)}", file=sys.stderr)


COMMANDS: dict[str, Callable[[list[str]], int]] = {"solve": _solve, "examples": _examples}
