"""`xograph solve`"""

import argparse
import json
import warnings

import xograph
from xoexamples import EXAMPLES

from ..report import contradiction, remarks, table
from .progress_line import ticker
from .terminal import CONTRADICTION, DONE, complain, is_example, load


def run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("xograph solve", description="Solve a model and print its estimates.")
    parser.add_argument("file", metavar="FILE", help="a model file, or the name of an example")
    parser.add_argument("--json", action="store_true", help="print the whole result as JSON")
    parser.add_argument("--method", choices=xograph.METHODS, default="auto", help="the smoother, or just the filter")
    parser.add_argument("--strategy", choices=xograph.STRATEGIES, default="auto", help="how to make the graph a tree")
    parser.add_argument("--root", metavar="NAME", help="where the sweeps turn (default: the last variable)")
    options = parser.parse_args(arguments)
    model = EXAMPLES[options.file].build() if is_example(options.file) else load(options.file)
    with warnings.catch_warnings(action="ignore", category=xograph.AccuracyWarning), ticker():
        solution = xograph.solve(model, options.method, options.strategy, options.root)
        if options.json:
            text = json.dumps(solution.to_dict(), allow_nan=False)
        else:
            text = table(model, solution) if solution.consistent else ""
    if text:
        print(text, flush=True)
    for line in remarks(solution):
        complain(line)
    if not solution.consistent:
        complain(contradiction(solution))
    return DONE if solution.consistent else CONTRADICTION
