"""What the commands share: exit statuses, complaints, and finding a model."""

import sys
from pathlib import Path

import xograph
from xoexamples import EXAMPLES

from ..report import printable

DONE, BAD_INPUT, CONTRADICTION, INTERRUPTED = 0, 2, 3, 130


def complain(message: str) -> None:
    print(f"xograph: {printable(message)}", file=sys.stderr)


def is_example(name: str) -> bool:
    return name in EXAMPLES and not Path(name).is_file()


def load(path: str) -> xograph.Model:
    try:
        return xograph.load(path)
    except xograph.ModelError as error:
        raise xograph.ModelError(f"{path}: {error}" if Path(path).is_file() else str(error)) from None
