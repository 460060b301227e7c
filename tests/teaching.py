"""Small models with lessons, and what their reader sees."""

import json

import xograph
from acting import User, words
from xostudio.graphs.lessons.checking import evaluate_lesson, mistakes
from xostudio.readers.lesson import with_lesson


def chain():
    """Three numbers. `a` reads x1 and `b` reads x3, each to ±1, and the steps between them are 0 ± 1."""
    model = xograph.Model("A chain")
    x = [model.variable(f"x{k}") for k in (1, 2, 3)]
    model.observe(x[0], 0, sigma=1, name="a")
    model.observe(x[1] - x[0], 0, sigma=1, name="s1")
    model.observe(x[2] - x[1], 0, sigma=1, name="s2")
    model.observe(x[2], 4, sigma=1, name="b")
    return model


def ring(size):
    """Differences round a ring, which leave one direction free."""
    model = xograph.Model("A ring")
    x = [model.variable(f"x{k}") for k in range(size)]
    for k in range(size):
        model.observe(x[k] - x[k - 1], 1, sigma=1, name=f"d{k}")
    return model


def reader(model, text):
    """Of a file that has this lesson. A name stands for that example, with this lesson in place of its own."""
    if isinstance(model, str):
        user = User(model)
        user.write_lesson(text)
        return User(saved(user))
    return User(with_lesson(model, text))


def saved(user):
    return xograph.loads(user.save().effects["download"]["data"])


def column(user):
    return json.loads(user.session.markup["lesson"])


def seen(user):
    """The open paragraph, with its buttons."""
    return " ".join(words(column(user)["body"][user.state.reading.place][3]).split())


def transcript(solved):
    lines = []
    for each in evaluate_lesson(solved):
        lines += [f"# {each.title}", _told(each.body)]
        if each.answer:
            lines.append(f"  {list(each.answer.choices)} -> {list(each.answer.right)} {each.answer.finding}")
        lines += [f"  [{' x'[holds]}] {words}" for holds, words in each.standing.checks] if each.standing else []
        lines += [_told(each.explanation), ""] if each.explanation else [""]
    return "\n".join([*lines, *map(str, mistakes(solved))])


def _told(scene):
    return scene.text if scene.focus.frame is None else f"(step {scene.focus.frame + 1}) {scene.text}"
