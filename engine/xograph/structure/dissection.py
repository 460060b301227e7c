"""Nested dissection, after peeling off the variables whose elimination adds no edge."""

import numpy as np

from ..arrays import Ints, Lists, grouped, joined, offsets
from ..compiling import Loop, helper

BALANCE = 0.25  # the least share of a part that each side of its separator should have
WIDE = 8  # variables in an observation, above which its pairs are not listed


def hubs(degree: Ints) -> np.ndarray:
    """A variable that touches nearly everything would make each order quadratic, and would go last anyway."""
    return degree > max(64, 4 * np.sqrt(len(degree)))


def dissect(scopes: Lists, node_size: Ints) -> Ints:
    """`scopes` lists each observation's variables. A chain or a tree is peeled whole, from all its ends at once."""
    n, work = len(node_size), 20 * len(scopes.items)
    order, left, degree = np.empty(n, np.int64), scopes.sizes(), np.zeros(n, np.int64)
    peeled = _peel.sized(work)(scopes, left, degree, np.zeros(n, np.int64), np.zeros(len(left), np.int64), order)
    if peeled == n:
        return order
    core = degree >= 0
    hub = hubs(degree)
    inner = core & ~hub
    kept = inner[scopes.items]
    within = Lists(offsets(kept)[scopes.start], scopes.items[kept])
    graph, rest = _neighbours(within, n), np.flatnonzero(inner)
    part, level = np.zeros((2, len(graph.start) - 1), np.int64)
    part[:n] = np.where(inner, 0, -1)
    _dissect.sized(10 * work)(graph, node_size, rest, part, level, *np.zeros((3, len(rest) + 2), np.int64))
    return joined([order[:peeled], rest, np.flatnonzero(hub)])


def _neighbours(scopes: Lists, n: int) -> Lists:
    """With repeats. A wide observation is a node of its own, numbered from `n`, through which its variables meet."""
    sizes = scopes.sizes()
    wide = scopes.take(np.flatnonzero(sizes > WIDE))
    heads, tails = [n + wide.owners()], [wide.items]
    for size in np.flatnonzero(np.bincount(sizes)[: WIDE + 1])[::-1].tolist():
        starts = scopes.start[:-1][sizes == size]
        for i in range(size - 1):
            heads.append(np.repeat(scopes.items[starts + i], size - 1 - i))
            tails.append(scopes.items[starts[:, None] + np.arange(i + 1, size)].ravel())
    return grouped(joined(heads + tails), joined(tails + heads), n + len(wide.start) - 1)


@Loop.lean
def _peel(scopes: Lists, left: Ints, degree: Ints, links: Ints, ends: Ints, order: Ints) -> int:
    """A variable goes once at most one observation ties it to others. Returns their number, and makes their degree -1.

    `links` is the sum of the observations that tie each variable, and `ends` of the variables left in each
    observation, so the last one needs no search.
    """
    start, items = scopes
    for o in range(len(left)):
        if left[o] > 1:
            for k in range(start[o], start[o + 1]):
                degree[items[k]] += 1
                links[items[k]] += o
                ends[o] += items[k]
    done = count = 0
    for v in range(len(degree)):
        if degree[v] < 2:
            order[count], count = v, count + 1
    while done < count:
        v, done = order[done], done + 1
        if degree[v] == 1:
            o = links[v]
            left[o], ends[o] = left[o] - 1, ends[o] - v
            if left[o] == 1:
                u = ends[o]
                degree[u], links[u] = degree[u] - 1, links[u] - o
                if degree[u] == 1:
                    order[count], count = u, count + 1
        degree[v] = -1
    return count


@helper
def _search(
    graph: Lists, n: int, root: int, old: int, new: int, part: Ints, level: Ints, queue: Ints, first: int
) -> int:
    """Breadth first through the variables of part `old`, which become `new`, and are listed from `first` to the result.

    A wide observation is crossed in the same step, and gets the level of its deepest variable.
    """
    start, items = graph
    queue[first], part[root], level[root], last = root, new, 0, first + 1
    while first < last:
        v, first = queue[first], first + 1
        for k in range(start[v], start[v + 1]):
            u = items[k]
            if u < n:
                if part[u] == old:
                    queue[last], part[u], level[u], last = u, new, level[v] + 1, last + 1
            elif part[u] != new:
                part[u], level[u] = new, level[v]
                for w in items[start[u] : start[u + 1]]:
                    if part[w] == old:
                        queue[last], part[w], level[w], level[u], last = w, new, level[v] + 1, level[v] + 1, last + 1
    return last


@helper
def _thinnest(queue: Ints, low: int, high: int, level: Ints, node_size: Ints) -> tuple[int, int]:
    """The layer that is lightest for the two sides that it parts, as a range of `queue`. It is not the last layer."""
    total = 0.0
    for k in range(low, high):
        total += node_size[queue[k]]
    best, best_score, before, first, weight = (low, low), np.inf, 0.0, low, 0.0
    for k in range(low, high - 1):
        weight += node_size[queue[k]]
        if level[queue[k + 1]] != level[queue[k]]:
            after = total - before - weight
            score = weight / ((before + 0.5) * after) * (1 if min(before, after) + weight >= BALANCE * total else 1e9)
            if score < best_score:
                best, best_score = (first, k + 1), score
            before, first, weight = before + weight, k + 1, 0.0
    return best


@Loop.lean
def _dissect(
    graph: Lists, node_size: Ints, order: Ints, part: Ints, level: Ints, queue: Ints, lows: Ints, highs: Ints
) -> None:
    """Rearranges `order`. Each connected part is cut at a layer of a search from one of its far ends."""
    lows[0], highs[0], depth, label = 0, len(order), min(len(order), 1), 0
    while depth:
        depth -= 1
        low, high, old = lows[depth], highs[depth], part[order[lows[depth]]]
        label, first, pieces = label + 1, low, depth
        for k in range(low, high):
            if part[order[k]] == old:
                lows[depth] = first
                first = highs[depth] = _search(graph, len(node_size), order[k], old, label, part, level, queue, first)
                depth += 1
        for k in range(low, high):
            order[k] = queue[k]
        found, depth, label = depth, pieces, label + 1
        for piece in range(pieces, found):
            low, high = lows[piece], highs[piece]
            if high - low < 3:
                continue
            _search(graph, len(node_size), order[high - 1], label - 1, label, part, level, queue, low)
            first, last = _thinnest(queue, low, high, level, node_size)
            kept, cut = low, high
            for k in range(low, high):
                v, parts = queue[k], False
                if first <= k < last:  # a node with no neighbour in the next layer parts nothing
                    for j in range(graph.start[v], graph.start[v + 1]):
                        parts |= part[graph.items[j]] == label and level[graph.items[j]] > level[v]
                if parts:
                    cut -= 1
                    order[cut], part[v] = v, -1
                else:
                    order[kept], kept = v, kept + 1
            lows[depth], highs[depth], depth = low, kept, depth + 1
