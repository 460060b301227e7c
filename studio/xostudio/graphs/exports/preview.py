"""A model from another page as a file and a handout, for that page's dialog "Graph and sweeps"."""

from xograph import Model

from ..documents.persistence import file_text, opened
from .handout import handout


def graph_preview(name: str, model: Model, theme: str) -> dict[str, str]:
    solved, _ = opened(name, model)
    page = handout(solved, "dark" if theme == "dark" else "light")
    return {"title": solved.document.title, "text": file_text(solved), "page": page}
