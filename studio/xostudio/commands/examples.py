"""`xograph examples`"""

import argparse

from xoexamples import EXAMPLES

from .terminal import DONE


def run(arguments: list[str]) -> int:
    argparse.ArgumentParser("xograph examples", description="List the examples.").parse_args(arguments)
    width = max(map(len, EXAMPLES))
    for example in EXAMPLES.values():
        print(f"{example.name:{width}}  {example.title}")
    return DONE
