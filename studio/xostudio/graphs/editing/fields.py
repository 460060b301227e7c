"""Edits to a node's numbers, from typed text. An error is worded for the field that it was made in."""

from dataclasses import replace
from typing import Any

import numpy as np

from xograph import ModelError, Observation
from xograph.internal.graph import Noise, nullable
from xograph.internal.support import Floats, counted, quote
from xograph.internal.validation import checked_noise

from ...readers.matrix import read_matrix
from . import marks, tables
from .drafts import Estimates, anchored, drafted
from .sketch import Relation, Sketch, TableNode

MAX_ROWS = 200  # and components, that the inspector makes


def set_dim(sketch: Sketch, name: str, text: str, known: Estimates) -> Sketch:
    """Drafts that touch it are made afresh. Other matrices lose their last columns, or gain zeros."""
    dim = whole_number(text, "The size", 1, MAX_ROWS)
    if sketch.variable(name).states:
        raise ModelError(f"{quote(name)} is finite. Change its states, or switch off Finite.")
    if dim == sketch.variable(name).dim:
        return sketch
    sized = sketch.with_nodes(replace(sketch.variable(name), dim=dim).marked(truth=None))
    touching = [relation for relation in sketch.relations if name in relation.A]
    changed = [
        drafted(sized, relation, known)
        if relation.marks.get("draft")
        else replace(relation, A={**relation.A, name: _resized(relation.A[name], len(relation.z), dim)})
        for relation in touching
    ]
    return anchored(sized.with_nodes(*changed), [relation.name for relation in touching], known, sketch)


def set_rows(relation: Relation, text: str) -> Relation:
    """New rows are zeros, with the noise of the last row."""
    rows, old, (kind, values) = whole_number(text, "The number of rows", 1, MAX_ROWS), len(relation.z), relation.noise
    if rows == old:
        return relation
    more = max(rows - old, 0)
    sd = 1.0 if not old else values[-1] if kind == "sigma" else values[-1, -1] ** 0.5 if kind == "cov" else 1.0
    if kind == "sigma":
        values = np.append(values[:rows], np.full(more, sd))
    else:
        values = _resized(values, rows, rows if kind == "cov" else values.shape[1] + more)
        values[old:, values.shape[1] - more :] = np.eye(more) * (sd**2 if kind == "cov" else not relation.exact)
    A = {name: _resized(block, rows, block.shape[1]) for name, block in relation.A.items()}
    whole = switched(relation, on=True)
    z = np.append(whole.z[:rows], np.zeros(more))
    return switched(_user_edited(whole, z=z, A=A, noise=Noise(kind, values)), on=not relation.missing)


def set_readings(relation: Relation, text: str) -> Relation:
    rows = len(relation.z)
    column = "\n" in text.strip() or ";" in text
    z = _vector(read_matrix(text, missing=True, shape=(rows, 1) if column else (1, rows)))
    if z.shape != (rows,):
        raise ModelError(f"z is {_size(z)}, but there {_rows(rows)}. Give {counted(rows, 'reading')}, or change Rows.")
    return _user_edited(relation, z=z).marked(withheld=None, measured=None)


def set_matrix(relation: Relation, variable: str, text: str) -> Relation:
    if variable not in relation.A:
        raise ModelError(f"{quote(variable)} is no longer joined to this observation. Connect them first.")
    rows, dim = relation.A[variable].shape
    A = read_matrix(text, shape=(rows, dim))
    if dim == 1 and A.shape == (1, rows):
        A = A.T
    if A.shape != (rows, dim):
        raise ModelError(
            f"This is {_size(A)}. Make it {rows} × {dim}: one row for each reading in z, and one column for each "
            f"component of {quote(variable)}."
        )
    return _user_edited(relation, A={**relation.A, variable: A})


def set_noise(relation: Relation, kind: str, text: str) -> Relation:
    rows = len(relation.z)
    if kind == "sigma":
        values = _vector(read_matrix(text, shape=(1, 1) if rows == 1 else (None, None)))
        fits, wanted = values.shape in ((1,), (rows,)), "one number" + f", or {rows} of them" * (rows > 1)
    else:
        values = read_matrix(text, shape=(rows, rows if kind == "cov" else None))
        fits = len(values) == rows and (kind == "G" or values.shape[1] == rows)
        wanted = f"a {rows} × {rows} matrix" if kind == "cov" else f"a matrix with {counted(rows, 'row')}"
    if not fits:
        raise ModelError(f"This is {_size(values)}, but there {_rows(rows)}. Give {wanted}.")
    given = [values if each == kind else None for each in ("sigma", "cov", "G")]
    checked = checked_noise(f"In {quote(relation.name)}", rows, None, *given)
    return _user_edited(relation, noise=Noise(checked.kind, checked.values[0])).marked(relaxed=None)


def with_noise_kind(relation: Relation, kind: str) -> Relation:
    """The same noise, written another way."""
    old, values = relation.noise
    if kind == old:
        return relation
    cov = np.diag(values**2) if old == "sigma" else values if old == "cov" else values @ values.T
    sd = np.sqrt(np.diagonal(cov))
    if kind == "cov":
        return _user_edited(relation, noise=Noise("cov", cov))
    if np.count_nonzero(cov) == np.count_nonzero(sd):
        return _user_edited(relation, noise=Noise("sigma", sd) if kind == "sigma" else Noise("G", np.diag(sd)))
    if kind == "sigma":
        raise ModelError("These noises are correlated, which sigma cannot say. Make the matrix diagonal first.")
    return _user_edited(relation, noise=Noise("G", _noise_factor(cov)))


def made_exact(relation: Relation, exact: bool) -> Relation:
    kind, values = relation.noise
    if exact == relation.exact:
        return relation
    if exact:
        return _user_edited(relation, noise=Noise(kind, np.zeros_like(values))).marked(relaxed={kind: values.tolist()})
    return _user_edited(relation, noise=marks.relaxed(relation)).marked(relaxed=None)


def switched(relation: Relation, on: bool) -> Relation:
    """Off, every reading is missing, and is kept in a mark. With none kept, switching on gives zeros."""
    if isinstance(relation, TableNode):
        return tables.switched(relation, on)
    if on != relation.missing:
        return relation
    if not on:
        return _user_edited(relation, z=np.full(len(relation.z), np.nan)).marked(withheld=nullable(relation.z))
    z = marks.withheld(relation)
    return replace(relation, z=np.zeros(len(relation.z)) if z is None else z).marked(withheld=None)


def whole_number(text: str, noun: str, least: int, most: int) -> int:
    digits = str(text).strip()
    if not (digits.isascii() and digits.isdigit() and len(digits) < 20 and least <= int(digits) <= most):
        raise ModelError(f"{noun} is {quote(digits)}. Give a whole number from {least} to {most:,}.")
    return int(digits)


def _user_edited(relation: Relation, **changes: Any) -> Relation:
    return replace(relation, **changes).marked(draft=None)


def _vector(values: Floats) -> Floats:
    """A row or a column, flattened."""
    return values.ravel() if 1 in values.shape else values


def _noise_factor(cov: Floats) -> Floats:
    """The engine's own factor, which keeps a singular covariance singular."""
    rows = Observation(np.zeros(len(cov)), {"noise": np.eye(len(cov))}, cov=cov)
    return np.linalg.solve(rows.A["noise"], np.diag(np.sqrt(rows.variance))) + 0.0


def _resized(matrix: Floats, rows: int, columns: int) -> Floats:
    kept = matrix[:rows, :columns]
    return np.pad(kept, ((0, rows - kept.shape[0]), (0, columns - kept.shape[1])))


def _size(values: Floats) -> str:
    return " × ".join(map(str, values.shape)) if values.ndim == 2 else counted(values.size, "number")


def _rows(rows: int) -> str:
    return f"{'is' if rows == 1 else 'are'} {counted(rows, 'row')}"
