"""HTML as plain data, `[tag, attributes, *children]`. A string is always text, so no name can become markup."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from .state import PageState

Element = list[Any]
Child = Element | str | None


def tag(name: str, *children: Child, **attributes: Any) -> Element:
    """`name` may end in classes, as in "p.note". Attributes that are None or False are left out."""
    name, *classes = name.split(".")
    given = {key.replace("_", "-"): each for key, each in attributes.items() if each is not None and each is not False}
    return [name, given | ({"class": " ".join(classes)} if classes else {}), *filter(None, children)]


def hint(text: str) -> Element:
    return tag("p.hint", text)


def notices(alerts: Iterable[str], notes: Iterable[str]) -> list[Element]:
    """A solution's warnings, and then its notes."""
    warnings = [tag("p.alert", text, role="alert") for text in alerts]
    return warnings + [tag("p.alert.mild", text, role="status") for text in notes]


def button(text: str, *action: Any, enabled: bool = True, main: bool = False) -> Element:
    return tag("button.main" if main else "button", text, type="button", do=action, disabled=not enabled)


def buttons(*children: Child) -> Element:
    return tag("div.buttons", *children)


def switch(text: str, on: bool, *action: Any) -> Element:
    return tag("label.switch", tag("input", type="checkbox", role="switch", checked=on, do=action), text)


def entry(
    state: PageState | None,
    label: str,
    value: str,
    *action: Any,
    style: str = "",
    live: bool = False,
    **attributes: Any,
) -> Element:
    """A text field, whose text is the action's last argument. It keeps a mistake as typed, and explains it below.

    A `live` one also acts while the user types. Without a state, a mistake is explained above the page.
    """
    identity = "\n".join(map(str, action))
    wrong = state.mistake if state and state.mistake and state.mistake.field == identity else None
    control = tag(
        f"textarea.{style}" if style else "textarea",
        key=identity,
        do=action,
        live=live,
        value=wrong.typed if wrong else value,
        rows=1,
        spellcheck="false",
        autocapitalize="off",
        aria_label=label,
        aria_invalid="true" if wrong else None,
        **attributes,
    )
    return tag("div.entry", control, wrong and tag("p.mistake", wrong.message, role="alert", data_role="mistake"))


def slider(label: str, text: str, place: int, places: int, *action: Any, key: str = "") -> Element:
    """For a "div.controls". The place, from 0 and as text, is the action's last argument. `text` is its meaning."""
    about = {"key": key or "\n".join(map(str, action)), "do": action, "value": str(place), "aria_valuetext": text}
    control = tag("input", type="range", max=places - 1, aria_label=label, **about)
    return tag("label", tag("span", label, tag("b", text)), control)


def dropdown(label: str, options: Mapping[str, str], value: str, *action: Any) -> Element:
    """For a "div.controls". `options` maps each value, which is the action's last argument, to its words."""
    listed = (tag("option", words, value=each) for each, words in options.items())
    control = tag("select", *listed, key="\n".join(map(str, action)), do=action, value=value, aria_label=label)
    return tag("label", tag("span", label), control)


def row(label: Child, *children: Child) -> Element:
    return tag("div.row", tag("span.label", label), *children)


def table(heads: Sequence[str], rows: Iterable[Sequence[Child]], role: str) -> Element:
    head = tag("tr", *(tag("th" if text else "td", text) for text in heads))
    return tag("table", head, *(tag("tr", *(tag("td", cell) for cell in cells)) for cells in rows), data_role=role)


def bar(share: float, text: str) -> Element:
    return tag("span.bar", tag("meter", value=round(share, 3), aria_hidden="true"), text)
