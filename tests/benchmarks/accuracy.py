"""Count the nearly singular models that the engine gets right, withholds, and gets wrong.

tests/oracles/near_singular.py makes the models, and tests/oracles/verdict.py has the rules. Each line of the list of
failures gives a kind, a seed and a route, and `--replay KIND SEED ROUTE` runs that one again and shows it. The exit
status is 1 if any model is wrong.
"""

import os
import sys
from pathlib import Path

os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"))
sys.path.insert(0, str(Path(__file__).parents[1]))

import argparse
import ast
import hashlib
import inspect
import multiprocessing
import pickle
import time
from collections import Counter, defaultdict
from contextlib import ExitStack
from functools import cache, partial

import numpy as np

import xograph
from oracles import gaps, high_precision, near_chains, near_graphs, near_singular, systems, truths
from oracles.near_singular import KINDS, case, mixture
from oracles.truths import sources, truth
from oracles.verdict import Route, judge, route_for
from xograph.compiling import forced

OUTCOMES = "right", "withheld", "wrong"
SHARP = 1e-8


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("-n", "--models", type=int, default=100_000, help="how many seeds, each of which makes one model")
    add("--first", type=int, default=0, help="the first seed")
    add("--kinds", nargs="+", choices=KINDS, default=list(KINDS), metavar="KIND", help=", ".join(KINDS))
    add("--methods", nargs="+", choices=xograph.METHODS, default=xograph.METHODS)
    add("--strategies", nargs="+", choices=xograph.STRATEGIES, default=xograph.STRATEGIES)
    add("--default-root", action="store_true", help="never name a root")
    add("--processes", type=int, default=1)
    add("--cache", type=Path, help="a folder of your own, in which to keep the oracle's answers as pickles")
    add("--replay", nargs=3, metavar=("KIND", "SEED", "ROUTE"), help="show one model, its answers and its verdict")
    options = parser.parse_args()
    if options.replay and (options.replay[0] not in KINDS or not options.replay[1].isdigit()):
        parser.error("--replay takes a kind, a seed and a route, as in: twins 12 rts/layers")
    return options


@cache
def version():
    """Changes with the code of the generators and the oracle, but not with its layout or comments."""
    modules = gaps, high_precision, near_chains, near_graphs, near_singular, systems, truths
    code = [np.__version__, *(ast.dump(ast.parse(inspect.getsource(module))) for module in modules)]
    return hashlib.sha256("".join(code).encode()).hexdigest()[:12]


def oracle(folder, model, source, filtered):
    """`truth`, kept in `folder` if there is one."""
    if folder is None:
        return truth(model, source, filtered)
    path = folder / version() / model.kind / f"{model.seed} {source}{' filtered' * filtered}.pickle"
    if path.exists():
        return pickle.loads(path.read_bytes())
    found, draft = truth(model, source, filtered), path.with_suffix(f".{os.getpid()}")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft.write_bytes(pickle.dumps(found))
    draft.replace(path)
    return found


def run(options, job):
    model = case(*job)
    route = route_for(model, options.methods, options.strategies, not options.default_root)
    try:
        with forced(True):
            return *job, route, judge(model, route, partial(oracle, options.cache))
    except ArithmeticError as error:
        raise ArithmeticError(f"The oracle has no answer for {job}") from error


def replay(kind, seed, route):
    model, route = case(kind, int(seed)), Route(*route.split("/"))
    with np.printoptions(precision=17, linewidth=160, threshold=200):
        print(model)
        for source in sources(model):
            found = truth(model, source, route.method == "filter")
            print(f"By {source}:", found.answer if found else "no answer, as a covariance is indefinite")
    print(result := judge(model, route))
    return result.outcome == "wrong"


def row(name, verdicts):
    counts, errors = Counter(v.outcome for v in verdicts), [v.error for v in verdicts if v.outcome == "right"]
    cells = [len(verdicts), *(counts[outcome] for outcome in OUTCOMES), sum(error <= SHARP for error in errors)]
    return f"| {name} | {' | '.join(f'{cell:,}' for cell in cells)} | {max(errors, default=0):.1e} |"


def main():
    options = arguments()
    if options.replay:
        return replay(*options.replay)
    wheel, by_kind, began = mixture(options.kinds), defaultdict(list), time.perf_counter()
    jobs = [(wheel[seed % len(wheel)], seed) for seed in range(options.first, options.first + options.models)]
    with ExitStack() as stack:
        each = map
        if options.processes > 1:
            each = partial(stack.enter_context(multiprocessing.Pool(options.processes)).imap, chunksize=20)
        for done, (kind, seed, route, result) in enumerate(each(partial(run, options), jobs), 1):
            by_kind[kind].append(result)
            if result.reason:
                print(f"{result.outcome}: {kind} {seed} {route}: {result.reason}", flush=True)
            if done % 1000 == 0:
                print(f"{done:,} models in {time.perf_counter() - began:.0f} s", file=sys.stderr)
    verdicts = [result for results in by_kind.values() for result in results]
    if verdicts:
        print(f"\n| Kind | Models | Right | Withheld | Wrong | Right to {SHARP:g} | Worst error if right |")
        print("|---" * 7 + "|", *(row(kind, by_kind[kind]) for kind in KINDS if kind in by_kind), sep="\n")
        print(row("All", verdicts))
    return any(result.outcome == "wrong" for result in verdicts)


if __name__ == "__main__":
    sys.exit(int(main()))
