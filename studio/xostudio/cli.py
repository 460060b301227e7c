"""The `xograph` command."""

import io
import os
import sys
from importlib import import_module

from xograph import ModelError

from .commands import COMMANDS
from .commands.terminal import BAD_INPUT, DONE, INTERRUPTED, complain


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    name, *rest = arguments if arguments and arguments[0] in COMMANDS else ["studio", *arguments]
    try:
        return int(import_module(f".commands.{name}", __package__).run(rest))
    except ModelError as error:
        complain(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return DONE
