"""A model as a Python script that builds it again, solves it and prints the estimates."""

import builtins
import json
import keyword
import re
import textwrap
from collections.abc import Iterable
from math import isnan
from unicodedata import normalize

import numpy as np

from xograph import METHODS, STRATEGIES, Model, ModelError
from xograph.internal.graph import Observations, Tables, Term, Variables, observations_of, variables_of
from xograph.internal.solving import Root, root_names
from xograph.internal.support import Floats, Ints, quote, suggest

Groups = tuple[list[list[str]], list[list[str]]]
WIDTH = 100
LONGEST_INLINE = 60  # letters; a longer array gets a name of its own
LONGEST_SUM = 12  # terms; Python's compiler recurses on a chain of +

_PRINTING = """\
if hasattr(sys.stdout, "reconfigure"):  # for consoles that lack some of the names' letters
    sys.stdout.reconfigure(errors="backslashreplace")
if not solution.consistent:
    print("These observations contradict each other:", ", ".join(solution.conflicts))
else:
    for name in model.variable_names:
        estimate = solution[name]
        if isinstance(estimate, xograph.Decision):
            print(f"{name} = {estimate.state}" + " (tied)" * (estimate.margin == 0))
            continue
        for i, status in enumerate(estimate.status):
            label = name if len(estimate.status) == 1 else f"{name}[{i}]"
            if status == "unknown":
                print(f"{label} is unknown")
            else:
                print(f"{label} = {estimate.mean[i]:.10g} +/- {estimate.sd[i]:.6g}")
"""
_RESERVED = {"model", "np", "solution", "sys", "tree", "xograph", *keyword.kwlist, *dir(builtins)}


def python_script(
    model: Model, method: str = "auto", strategy: str = "auto", root: Root = None, groups: Groups | None = None
) -> str:
    """Source text, to be saved as UTF-8. Positions and other programs' keys are left out.

    `groups` are the `variables` and `observations` of `xograph.merge_nodes`, and take the place of `strategy`.
    """
    if method not in METHODS:
        raise ModelError(f"There is no method {quote(method)}. {suggest(method, METHODS)}")
    if groups is None and strategy not in STRATEGIES:
        raise ModelError(f"There is no strategy {quote(strategy)}. {suggest(strategy, STRATEGIES)}")
    script = _Script(model)
    script.call("model = xograph.Model", _texts(title=model.title, note=model.note))
    script.lines.append("")
    for variables in variables_of(model).families:
        script.variable(variables)
    script.lines.append("")
    for observations in observations_of(model).families:
        if isinstance(observations, Tables):
            script.weigh(observations)
        else:
            script.observe(observations)
    script.lines.append("")
    settings = ["model", *_texts(method=method), "strategy=tree" if groups else f"strategy={_string(strategy)}"]
    if groups:
        lists = (_listed(_listed(map(_string, group)) for group in side) for side in groups)
        script.call("tree = xograph.merge_nodes", ["model", f"variables={next(lists)}", f"observations={next(lists)}"])
    roots = root_names(root)
    settings += [f"root={_listed(map(_string, roots))}"] if len(roots) > 1 else _texts(root="".join(roots))
    script.call("solution = xograph.solve", settings)
    body = re.sub(r"\n{3,}", "\n\n", "\n".join(script.lines))
    imports = "import sys\n\n" + "import numpy as np\n" * ("np." in body) + "import xograph"
    return f'"""Build a model, solve it and print the estimates."""\n\n{imports}\n\n{body}\n\n{_PRINTING}'


class _Script:
    """The lines so far, and the Python names that they use."""

    def __init__(self, model: Model) -> None:
        self.lines: list[str] = []
        self.taken = set(_RESERVED)
        self.families = {family.name: family for family in variables_of(model).families}
        # Names that Python can use as they stand choose first.
        self.names = {name: self.fresh(name) for name in sorted(self.families, key=lambda n: not n.isidentifier())}

    def fresh(self, text: str) -> str:
        letters = (c if f"x{c}".isidentifier() else " " for c in normalize("NFKC", text))
        stem = normalize("NFKC", "_".join("".join(letters).split()))[:30].strip("_")
        name = stem = stem if stem.isidentifier() else f"x_{stem}".rstrip("_")
        number = 1
        while name in self.taken:
            name = f"{stem}_{(number := number + 1)}"
        self.taken.add(name)
        return name

    def call(self, start: str, arguments: list[str]) -> None:
        line = f"{start}({', '.join(arguments)})"
        if len(line) > WIDTH or "\n" in line:
            line = f"{start}(\n" + "".join(textwrap.indent(f"{each},\n", "    ") for each in arguments) + ")"
        self.lines.append(line)

    def array(self, values: Floats | Ints, name: str) -> str:
        """An array's literal, or the name under which it has just been written out."""
        if not values.size:
            return f"np.zeros({values.shape}{', int' * (values.dtype.kind == 'i')})"
        text = _literal(values.tolist())
        if len(text) <= LONGEST_INLINE:
            return text
        name = self.fresh(name)
        lines = textwrap.wrap(text[1:-1].replace("], ", "],\n").replace(", ", ",_"), WIDTH - 4, break_long_words=False)
        if max(map(len, lines)) > WIDTH - 4:  # rows are kept whole where they fit
            lines = textwrap.wrap(text[1:-1], WIDTH - 4, break_on_hyphens=False)
        self.lines += [f"{name} = [", *(f"    {line.replace('_', ' ')}" for line in lines), "]"]
        return name

    def variable(self, family: Variables) -> None:
        arguments = [_string(family.name), *[f"dim={family.dim}"] * (family.dim > 1)]
        if family.states:
            arguments.append(f"states={_block(list(map(_string, family.states)))}")
        if family.shape:
            arguments.append(f"shape={family.shape if len(family.shape) > 1 else family.count}")
        if (times := family.times) is not None:
            regular = (
                len(times) > 3 and abs(times).max() < 1e15 and not (times % 1).any() and not np.diff(times, 2).any()
            )
            if regular:
                first, step = int(times[0]), int(times[1] - times[0])
                arguments.append(f"times=range({first}, {int(times[-1]) + 1}{f', {step}' * (step > 1)})")
            else:
                arguments.append(f"times={self.array(times, f'times_{family.name}')}")
        arguments += _texts(label=family.label, time_label=family.time_label)
        self.call(f"{self.names[family.name]} = model.variable", arguments)

    def observe(self, family: Observations) -> None:
        arguments, rows = [self.expression(family)], family.z.shape[1]
        if family.z.any():
            z = family.z.reshape(family.shape + (rows,) * (rows != 1))
            arguments.append(self.array(z, f"z_{family.name}"))
        kind, noise = family.noise
        noise = _shared(noise)
        if kind == "sigma" and noise.ndim == 1 and len(set(noise)) == 1:
            noise = noise[0]
        arguments += [f"{kind}={self.array(noise, f'{kind}_{family.name}')}", *_texts(name=family.name)]
        self.call("model.observe", arguments)

    def weigh(self, family: Tables) -> None:
        over, (values, logarithmic) = [self.operand(term, family) for term in family.terms], family.weighting
        if family.shape and all(_is_single(term, self.families[term.variable]) for term in family.terms):
            over[0] += f".spread({family.shape})"
        table = "log_table=" * logarithmic + self.array(_shared(values), f"table_{family.name}")
        self.call("model.weigh", [_listed(over), table, *_texts(name=family.name)])

    def expression(self, family: Observations) -> str:
        shape, terms, rows = family.shape, family.terms, family.z.shape[1]
        if not terms:  # `0 * x` would add an edge
            return f"xograph.Linear({shape}, terms=(), constant=np.zeros((1, {rows})))"
        operands = [self.operand(term, family) for term in terms]
        if not shape and rows > 1 and all(term.A.shape[2] == 1 for term in terms):
            return _stacked(np.hstack([term.A[0] for term in terms]), operands)
        total = _sum([self.product(term, x, family) for term, x in zip(terms, operands, strict=True)], not shape)
        if shape and all(len(term.A) <= 1 and _is_single(term, self.families[term.variable]) for term in terms):
            return f"({total}).spread({shape})"
        return total

    def operand(self, term: Term, family: Observations) -> str:
        """The members that a term reads."""
        variables, name = self.families[term.variable], self.names[term.variable]
        if not variables.shape:
            return name
        if not family.shape or _is_single(term, variables):
            return name + _listed(map(str, np.unravel_index(term.members[0], variables.shape)))
        members = term.members.reshape(family.shape)
        if not members.size:
            return name + _listed([self.array(members, "")] * len(variables.shape))
        axes = np.unravel_index(members, variables.shape)
        keys = _slices(axes, variables, members) or [self.array(axis, f"index_{family.name}") for axis in axes]
        return name if set(keys) == {":"} else name + _listed(keys)

    def product(self, term: Term, x: str, family: Observations) -> str:
        A, (rows, dim) = _shared(term.A), term.A.shape[1:]
        if A.ndim == 3:
            A = A.reshape(*family.shape, rows, dim)
        elif rows == dim and np.array_equal(A, A[0, 0] * np.eye(dim)):
            return _scaled(A[0, 0], x)
        elif rows == 1 and np.count_nonzero(A) == 1:
            i = np.flatnonzero(A)[0]
            return _scaled(A[0, i], f"{x}[..., {i}]" if family.shape else f"{x}[{i}]")
        matrix = self.array(A, f"A_{family.name}")
        return f"np.array({matrix}) @ {x}" if A.size else f"{matrix} @ {x}"


def _is_single(term: Term, variables: Variables) -> bool:
    """Whether a whole family of observations reads one variable, which then broadcasts."""
    return not variables.shape or (len(term.members) > 1 and not np.ptp(term.members))


def _slices(axes: tuple[Ints, ...], variables: Variables, members: Ints) -> list[str] | None:
    """Integers and slices that pick exactly these members, if there are such."""
    keys: list[int | slice] = []
    for axis, size in zip(axes, variables.shape, strict=True):
        seen = list(dict.fromkeys(axis.ravel().tolist()))
        if len(seen) == 1 and members.ndim < len(axes):
            keys.append(seen[0])
            continue
        step = seen[1] - seen[0] if len(seen) > 1 else 1
        start, stop = seen[0] or (0 if step < 0 else None), seen[-1] + step
        end = None if not 0 <= stop < size else stop - size if step == 1 and size - stop < min(3, stop) else stop
        keys.append(slice(start, end, None if step == 1 else step))
    if not np.array_equal(np.arange(variables.count).reshape(variables.shape)[tuple(keys)], members):
        return None
    return [
        str(key) if isinstance(key, int) else f"{key.start}:{key.stop}:{key.step}".replace("None", "").removesuffix(":")
        for key in keys
    ]


def _stacked(A: Floats, operands: list[str]) -> str:
    """Row by row. A column of zeros still makes an edge, so the first row mentions it."""
    shown = A != 0
    shown[0] |= ~shown.any(axis=0)
    shown[:, 0] |= ~shown.any(axis=1)
    rows = [
        _sum([_scaled(row[j], operands[j]) for j in np.flatnonzero(on)], True) for row, on in zip(A, shown, strict=True)
    ]
    return f"xograph.stack({_block(rows)})"


def _sum(terms: list[str], reorder: bool) -> str:
    """A single observation's terms have no order to keep, so `x2 - x1` may stand for `-x1 + x2`."""
    if reorder and terms[0].startswith("-"):
        terms = sorted(terms, key=lambda term: term.startswith("-"))
    if len(terms) > LONGEST_SUM:
        return f"sum({_block(terms)})"
    return terms[0] + "".join(f" - {term[1:]}" if term.startswith("-") else f" + {term}" for term in terms[1:])


def _scaled(factor: float, x: str) -> str:
    return x if factor == 1 else f"-{x}" if factor == -1 else f"{_literal(factor)} * {x}"


def _shared(stack: Floats) -> Floats:
    """The one entry that all members share, or else the stack."""
    return stack if len(stack) > 1 else stack[0] if len(stack) else np.zeros(stack.shape[1:])


def _literal(value: float | list) -> str:
    if isinstance(value, list):
        return _listed(map(_literal, value))
    return "np.nan" if isnan(value) else repr(float(value) + 0.0).removesuffix(".0").replace("inf", "np.inf")


def _listed(items: Iterable[str]) -> str:
    return f"[{', '.join(items)}]"


def _block(items: list[str]) -> str:
    """A list on one line if it is short, or else with an item a line."""
    if len(line := _listed(items)) <= WIDTH - 20:
        return line
    return "[\n" + textwrap.indent("".join(f"{item},\n" for item in items), "    ") + "]"


def _string(text: str) -> str:
    """A literal in double quotes, on one line, with nothing invisible in it."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in json.dumps(text, ensure_ascii=False))


def _texts(**texts: str) -> list[str]:
    """Keyword arguments for the texts that are not empty. A long one is broken between words."""
    pieces = {key: re.findall(r".{1,80}(?: |\Z)|.{80}", text, re.DOTALL) for key, text in texts.items() if text}
    return [f"{key}=" + "\n".join(map(_string, parts)) for key, parts in pieces.items()]
