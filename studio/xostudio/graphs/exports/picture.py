"""Converting one frame of the animation to the nodes, edges and boxes of a TikZ picture."""

from ...player.animation import Animation, status_class
from ...player.scene import ALL_GATHERED, MODEL, X_GATHERED, Data
from .tikz import Box, Edge, Node, tikz_picture

GATHERED_FROM = {"x": X_GATHERED, "o": ALL_GATHERED}


def tikz_of(scene: Data, animation: Animation, position: int) -> str:
    frame, glyphs, groups = animation.frames[position], scene["glyphs"], scene["groups"]
    pose = frame.pose
    looks = {reveal.variable: status_class(reveal.estimate) for reveal in animation.reveals if reveal.frame <= position}

    def anchor(k: int) -> tuple[float, float]:
        group = groups[glyphs[k]["group"]]
        x, y = (group if pose >= GATHERED_FROM[group["kind"]] else glyphs[k])["at"][pose]
        return x, y

    nodes = []
    for glyph in (glyph for glyph in glyphs if pose != MODEL or not glyph["copy"]):
        node, state = scene["nodes"][glyph["node"]], looks.get(glyph["node"])
        style = state if state in ("exact", "unknown") else ""
        style = "copy" if glyph["copy"] else "missing" if node["missing"] else style
        x, y = glyph["at"][pose]
        nodes.append(Node(node["name"], node["kind"], x, y, style))
    if pose > ALL_GATHERED:
        edges = [
            Edge(group["at"][pose], groups[group["parent"]]["at"][pose])
            for group in groups
            if group["parent"] is not None
        ]
    else:
        edges = [Edge(anchor(x), anchor(o)) for x, o in scene["edges"]]
    for pair in animation.fills[: frame.fills[1]]:
        start, end = (anchor(scene["nodes"][node]["glyph"]) for node in pair)
        edges.append(Edge(start, end, fill=True))
    boxes = [
        Box(group["kind"], *group["at"][pose], *group["size"])
        for group in groups
        if group["members"] != 1 and pose >= GATHERED_FROM[group["kind"]]
    ]
    return tikz_picture(nodes, edges, boxes)
