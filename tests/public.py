"""What makes up the engine's public interface."""

import ast
import inspect
import pkgutil
from dataclasses import fields, is_dataclass
from textwrap import dedent

import xograph
import xograph.theory
from xograph.fitting.series_estimates import Band
from xograph.structure.tree import FillEdge, TreeNode
from xograph.sweeps.residuals import Innovations, Parities

THEORIES = [f"xograph.theory.{found.name}" for found in pkgutil.iter_modules(xograph.theory.__path__) if found.ispkg]
RETURNED = [Band, FillEdge, Innovations, Parities, TreeNode]  # by public attributes, though they are not exported
MADE_BY_USERS = {"Boundary", "Estimate", "Failure", "Model", "Observation", "Process", "Table"}


def attributes(cls):
    """Those that its instances have and it lacks: a dataclass's fields, or all that it assigns to `self`."""
    if is_dataclass(cls):
        return {field.name for field in fields(cls)}
    nodes = ast.walk(ast.parse(dedent(inspect.getsource(cls))))
    stored = (node for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store))
    return {node.attr for node in stored if getattr(node.value, "id", None) == "self"}
