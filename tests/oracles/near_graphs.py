"""Nearly singular single observations and loopy graphs. Each generator takes a `Draw`, and leaves the data at zero."""

import numpy as np

from .systems import Design, Graph, Observation

FORMS = "sigma", "cov", "G"


def observed(variables, A, noise):
    return Observation(tuple(variables), Design(A, noise), np.zeros(len(A)))


def _one_variable(d, *observations):
    """Sometimes with a prior, or one more reading."""
    n, extra = observations[0][0].shape[1], d.pick(None, None, "prior", "reading")
    if extra:
        A = d.eye(n) if extra == "prior" else d.matrix(1, n)
        observations = (*observations, (A, d.any_noise(len(A), d.pick(*FORMS), 0.2)))
    return Graph([n], [observed([0], A, noise) for A, noise in observations])


def reading_noise(d, form):
    p = d.between(2, 6)
    A = d.eye(p) if d.chance(0.5) else d.matrix(p, d.between(1, p + 1))
    return _one_variable(d, (A, d.nearly_singular_noise(p, form)))


def reading_rows(d):
    """Nearly parallel rows, noisy or exact, together or apart, and sometimes one of them twice."""
    p = d.between(2, 4)
    A = d.nearly_dependent(p, p + d.pick(0, 0, 1))
    if d.chance(0.2):
        A, d.cancels = np.vstack([A, 2 * A[:1]]), True
    parts = [A] if d.chance(0.5) else np.split(A, len(A))
    return _one_variable(d, *((part, d.any_noise(len(part), d.pick(*FORMS), 0.5)) for part in parts))


def reading_columns(d):
    """A regression with nearly dependent columns, beside others that stay estimable."""
    n, others = d.between(2, 4), d.between(0, 2)
    p = n + others + d.between(0, 5)
    A = np.hstack([d.nearly_dependent(p, n), d.matrix(p, others)])[:, d.rng.permutation(n + others)]
    return _one_variable(d, (A, d.any_noise(p, d.pick(*FORMS))))


def gaussian_process(d):
    """A squared-exponential prior on up to 30 points, with the gap as its jitter, read at some of them."""
    n = d.pick(8, 10, 12, 14, 16, 20, 30)
    t = np.linspace(0, 1, n) if d.chance(0.5) else np.sort(d.rng.random(n))
    K = np.exp(-(((t[:, None] - t) / d.rng.uniform(2.5, 18) * n) ** 2) / 2) + d.nominal * np.eye(n)
    prior, seen = d.computed_noise(K), d.rng.permutation(n)[: d.between(3, n)]
    sd = 0 if d.chance(0.3) and d.nominal > 1e-12 else d.pick(0.01, 0.1, 1)
    noise = d.noise(d.number(sd * np.eye(len(seen))), "sigma")
    return Graph([n], [observed([0], d.eye(n), prior), observed([0], d.eye(n)[seen], noise)])


def _edges(d, count):
    """A ring and some chords."""
    chords = [d.rng.permutation(count)[:2].tolist() for _ in range(d.between(0, count // 2 + 1))]
    return [[k, (k + 1) % count] for k in range(count)] + chords


def _loopy(d):
    dims = [d.between(1, 3) for _ in range(d.between(3, 6))]
    scopes, anchored = _edges(d, len(dims)), d.pick(0, 0.3, 1)
    scopes += [[k] for k in range(len(dims)) if d.chance(anchored)]
    scopes += [d.rng.permutation(len(dims))[:3].tolist()] * d.chance(0.3)
    singular, observations = d.pick(0, 0.3, 0.6), []
    for scope in scopes:
        p = d.between(1, 3)
        A = d.matrix(p, sum(dims[v] for v in scope))
        observations.append(observed(scope, A, d.any_noise(p, d.pick(*FORMS), singular)))
    return Graph(dims, observations)


def loop_noise(d, form):
    graph = _loopy(d)
    for k in d.rng.permutation(len(graph.observations))[: d.pick(1, 1, 2, 4)]:
        (scope, design, _), p = graph.observations[k], d.between(2, 4)
        graph.observations[k] = observed(scope, d.matrix(p, design.A.shape[1]), d.nearly_singular_noise(p, form))
    return graph


def loop_rows(d):
    """One more observation, whose rows two others nearly imply."""
    graph = _loopy(d)
    sources = [graph.observations[k] for k in d.rng.permutation(len(graph.observations))[:2]]
    scope = sorted({v for each in sources for v in each.variables})
    owner, wide = np.repeat(scope, [graph.dims[v] for v in scope]), []
    for variables, design, _ in sources:
        wide.append(d.zeros(len(design.A), len(owner)))
        wide[-1][:, np.concatenate([np.flatnonzero(owner == v) for v in variables])] = design.A
    p, wide = d.between(1, 2), np.vstack(wide)
    A = d.product(d.matrix(p, len(wide)), wide) + d.gap(0.1) * d.sizable(p, len(owner))
    graph.observations.append(observed(scope, A, d.any_noise(p, d.pick(*FORMS), 0.6)))
    return graph


def loop_columns(d):
    """There is a move of some of the components that the observations hardly notice."""
    graph = _loopy(d)
    move = [d.sizable(dim) * (d.rng.random(dim) < 0.7).astype(int) for dim in graph.dims]
    for variables, design, _ in graph.observations:
        own = np.concatenate([move[v] for v in variables])
        if len(moved := np.flatnonzero(own)):
            rest, j = moved[:-1], moved[-1]
            column, gap = -design.A[:, rest] @ own[rest] / own[j], d.gap(0.1)
            gap = d.number(d.nominal) if d.keeps_lines and not column.any() else gap
            design.A[:, j] = column + gap * d.sizable(len(design.A))
    return graph


def _differences(d, count, edges):
    """Each node has its own frame, so that every loop closes, but for the gap in one edge. There is seldom a datum.

    The last variable is one of the differences, which is estimable when the nodes are not.
    """
    dim, framed, exact, spread = d.pick(1, 1, 2), d.chance(0.4), d.pick(0, 0, 0.2, 1), d.pick(0, 1, 3)
    frames, d.cancels = [(d.eye(dim), d.eye(dim))] * count, True
    if framed and dim == 1:
        frames = [(scale, 1 / scale) for scale in d.sizable(count, 1, 1)]
        d.rounded = True  # the loops that miss the gap close only in fractions
    elif framed and not d.nominal:
        frames = [d.rotation(dim) for _ in range(count)]

    def difference(i, j, stretch=1):
        return np.hstack([-stretch * (frames[j][0] @ frames[i][1]), d.eye(dim)])

    def noise():
        sd = 0 if d.chance(exact) else 10 ** d.rng.uniform(-spread, 0)
        return d.noise(d.number(sd * np.eye(dim)), "sigma")

    stretches = [1 + d.gap(1 / count)] + [1] * (len(edges) - 1)
    observations = [observed(e, difference(*e, s), noise()) for e, s in zip(edges, stretches, strict=True)]
    i, j = d.rng.permutation(count)[:2].tolist()
    observations.append(observed([i, j, count], np.hstack([difference(i, j), -d.eye(dim)]), noise()))
    if d.chance(0.25):
        observations.append(observed([d.between(0, count - 1)], d.matrix(1, dim), d.any_noise(1, "sigma")))
    return Graph([dim] * (count + 1), observations)


def ring(d, count):
    count += 1
    return _differences(d, count, [[k, (k + 1) % count] for k in range(count)])


def network(d):
    count = d.between(4, 10)
    return _differences(d, count, _edges(d, count))
