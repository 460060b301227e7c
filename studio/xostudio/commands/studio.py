"""`xograph`, which starts the studio."""

import argparse
from importlib.metadata import version
from pathlib import Path

import xograph
from xoexamples import EXAMPLES
from xograph.errors import quote, suggest

from . import COMMANDS
from .terminal import DONE, is_example, load

EPILOG = "\n".join(
    [
        "other commands:",
        *(f"  xograph {f'{name} {takes}':26}{does}" for name, (takes, does) in COMMANDS.items()),
        "\nexit status: 0 done, 2 bad input, 3 contradictory data",
    ]
)


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "xograph", description="Start the studio.", epilog=EPILOG, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("file", metavar="FILE", nargs="?", help="a model file, or the name of an example, to open")
    parser.add_argument("--port", type=int, metavar="N", help="default: the first free one from 5006; 0 takes any")
    parser.add_argument("--host", default="127.0.0.1", metavar="H", help="default: 127.0.0.1, this machine only")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    parser.add_argument("--lessons", type=Path, metavar="FOLDER", help="serve its model files as the gallery")
    parser.add_argument("--version", action="version", version=f"xograph-studio {version('xograph-studio')}")
    options, rest = parser.parse_known_args(arguments)
    if options.file and options.file.isalpha() and not Path(options.file).exists() and options.file not in EXAMPLES:
        hint = suggest(options.file, [*COMMANDS, *EXAMPLES])
        raise xograph.ModelError(f"There is no command, example or file {quote(options.file)}. {hint}")
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    if options.port is not None and not 0 <= options.port <= 65535:
        parser.error("--port must be from 0 to 65535")

    from ..state.desk import Desk
    from ..state.gallery import BUILT_IN, gallery_of
    from ..state.keeping import opened

    gallery = gallery_of(options.lessons) if options.lessons else BUILT_IN
    if options.file is None or is_example(options.file):
        first = Desk(gallery.show(options.file or gallery.first), gallery=gallery, cues={"resume": not options.file})
    else:
        first = Desk(*opened(Path(options.file).name, load(options.file)), gallery=gallery)

    from ..server import serve

    serve(first, options.host, options.port, open_browser=not options.no_browser)
    return DONE
