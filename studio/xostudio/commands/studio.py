"""`xograph`, which starts the studio."""

import argparse
import os
from importlib.metadata import version
from pathlib import Path

import xograph
from xoexamples import EXAMPLES
from xograph.internal.support import quote, suggest

from . import COMMANDS
from .terminal import DONE, complain, is_example, load

MAX_VISITORS = 100
EPILOG = "\n".join(
    [
        "other commands:",
        *(f"  xograph {f'{name} {takes}':26}{does}" for name, (takes, does) in COMMANDS.items()),
        "\nexit status: 0 done, 2 bad input, 3 contradictory data",
    ]
)


def run(arguments: list[str]) -> int:
    options = _options(arguments)

    from ..graphs.documents.gallery import BUILT_IN, gallery_of
    from ..graphs.documents.persistence import opened
    from ..graphs.lessons.checking import mistakes
    from ..graphs.state import GraphState
    from ..server.addresses import public_of

    public = public_of(options.public_url) if options.public_url is not None else None
    gallery = gallery_of(options.lessons) if options.lessons else BUILT_IN
    for entry in gallery.entries.values() if options.lessons else ():
        for mistake in mistakes(entry.solved()):
            complain(f"In the lesson of {quote(entry.name)}: {mistake}")
    if options.file is None or is_example(options.file):
        first = GraphState(
            gallery.solved(options.file or gallery.first), gallery=gallery, effects={"resume": not options.file}
        )
    else:
        first = GraphState(*opened(Path(options.file).name, load(options.file)), gallery=gallery)

    from ..server.startup import ServerConfig, serve

    host = options.host if options.host is not None else "0.0.0.0" if options.classroom else "127.0.0.1"
    config = ServerConfig(host, options.port, options.password, public, options.max_visitors)
    serve(first, config, open_browser=not options.no_browser)
    return DONE


def _options(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "xograph", description="Start the studio.", epilog=EPILOG, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", metavar="FILE", nargs="?", help="a model file, or the name of an example, to open")
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free one from 5006; 0 takes any")
    parser.add_argument("--host", metavar="H", help="default: 127.0.0.1, this machine only")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--version", action="version", version=f"xograph-studio {version('xograph-studio')}")
    room = parser.add_argument_group("for a class")
    room.add_argument("--class", action="store_true", dest="classroom", help="serve the local network too")
    room.add_argument("--lessons", type=Path, metavar="FOLDER", help="serve its model files as the gallery")
    room.add_argument("--password", metavar="WORD", help="ask visitors for it; or set XOGRAPH_PASSWORD")
    room.add_argument(
        "--max-visitors", type=int, default=MAX_VISITORS, metavar="N", help="browsers at a time; default: %(default)s"
    )
    room.add_argument("--public-url", metavar="URL", help="where a reverse proxy offers the studio")
    options, rest = parser.parse_known_args(arguments)
    if options.file and options.file.isalpha() and not Path(options.file).exists() and options.file not in EXAMPLES:
        hint = suggest(options.file, [*COMMANDS, *EXAMPLES])
        raise xograph.ModelError(f"There is no command, example or file {quote(options.file)}. {hint}")
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if options.port is not None and not 0 <= options.port <= 65535:
        parser.error("--port must be from 0 to 65535")
    if options.max_visitors < 1:
        parser.error("--max-visitors must be 1 or more")
    password = os.environ.get("XOGRAPH_PASSWORD") if options.password is None else options.password
    options.password = password and password.strip()  # as the login form does
    if options.password == "":
        parser.error("the password is empty; give one, or leave out --password and XOGRAPH_PASSWORD")
    return options
