"""The starter text that the lesson editor offers for a model without a lesson."""

from string import Template

from ...readers.combination import written
from ..editing.sketch import Sketch

OPENING = """\
# The model
Variables: {variables}. Observations: {observations}. Write *your own* words here.
"""
ESTIMATE = Template("""
# The estimate
@at end
@light $variable
With all the data, the estimate is {estimate($variable)}.
""")
EXERCISE = Template("""
# Predict
@ask $question
@if off $observation
Switch off the lit observation. What becomes of $subject?
@answer
The estimate was {before estimate($variable)}, and is now {estimate($variable)}.
""")


def starter(sketch: Sketch) -> str:
    if not sketch.variables:
        return OPENING
    first = sketch.variables[0]
    name, near = _cited(first.name), [node for node in sketch.relations if first.name in node.A]
    text = OPENING + ESTIMATE.substitute(variable=name)
    if not near:
        return text
    question = f"state({name})" if first.states else f"change in sd({name}{'[0]' * (first.dim > 1)})"
    subject = "that state" if first.states else "that estimate's standard deviation"
    return text + EXERCISE.substitute(
        variable=name, observation=_cited(near[0].name), question=question, subject=subject
    )


def _cited(name: str) -> str:
    return written(name).replace("{", "\\u007b").replace("}", "\\u007d")
