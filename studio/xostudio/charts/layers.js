// What the plot of bands holds at one step, picked from the table of all its estimates (bands.py).

export function layers({ x, step, series, reveals, answer, before, truth, low, high }, position, answering) {
  // For each slot, the latest [status, mean, spread] of the filter and of the smoother.
  const [filtered, smoothed] = [[], position === 0 && answering ? answer : []];
  for (const [frame, slot, later, ...estimate] of reveals) if (frame <= position) (later ? smoothed : filtered)[slot] = estimate;

  // Outlines and centre lines. A slot with no neighbour on show is a bar, this many steps to each side.
  function bands(layer, half) {
    const runs = [];
    layer.forEach(([, mean, spread], slot) => {
      if (mean === null) return;
      if (!series || runs.at(-1)?.at(-1).slot !== slot - 1) runs.push([]);
      runs.at(-1).push({ slot, at: x[slot], mean, spread });
    });
    const wide = runs.map((run) => (run.length > 1 ? run : [-half, half].map((side) => ({ ...run[0], at: run[0].at + side * step }))));
    const outline = (value) => wide.map((run) => [...run.map((point) => value(point, 1)), ...run.map((point) => value(point, -1)).reverse()]);
    const line = (name) => wide.map((run) => run.map((point) => point[name]));
    return { xs: outline(({ at }) => at), ys: outline(({ mean, spread }, side) => mean + side * spread), line_xs: line("at"), line_ys: line("mean") };
  }

  const slots = (test) => [...x.keys()].filter(test);
  const latest = (slot) => smoothed[slot] ?? filtered[slot] ?? [];
  const points = (chosen, value) => ({ x: chosen.map((slot) => x[slot]), y: chosen.map(value) });
  const columns = (chosen) => ({
    x: chosen.map((slot) => x[slot]),
    ...Object.fromEntries(Object.entries({ low, high, width: step * (series ? 1 : 0.86) }).map(([name, value]) => [name, chosen.map(() => value)])),
  });
  return {
    filtered: bands(filtered, 0.34),
    smoothed: bands(smoothed, 0.2),
    before: bands(
      before.map((estimate, slot) => (smoothed[slot] ? estimate : [0, null])),
      0.28,
    ),
    exact: points(
      slots((slot) => latest(slot)[0] === "exact"),
      (slot) => latest(slot)[1],
    ),
    truth: points(
      slots((slot) => truth[slot] !== null),
      (slot) => truth[slot],
    ),
    unknown: columns(slots((slot) => latest(slot)[0] === "unknown")),
    now: columns([...new Set(reveals.filter(([frame]) => frame === position).map(([, slot]) => slot))]),
  };
}

// The same as a chart's marks. A null breaks a line.
export function bandMarks(table, position, answering) {
  const { filtered, smoothed, before, exact, truth, unknown, now } = layers(table, position, answering);
  const joined = (runs) => runs.flatMap((run) => [...run, null]);
  const mark = (kind, colour, xs, ys, opacity = null) => ({ kind, colour, opacity, x: joined(xs), y: joined(ys) });
  const columns = ({ x, width }, opacity) => {
    const corners = x.map((at, k) => [-1, 1, 1, -1].map((side) => at + (side * width[k]) / 2));
    return mark(
      "area",
      "wire",
      corners,
      x.map(() => [table.low, table.low, table.high, table.high]),
      opacity,
    );
  };
  const few = table.x.length <= 30;
  return [
    columns(now, 0.18),
    { ...columns(unknown, 1), kind: "hatched" },
    { ...mark("text", "ink", [few ? unknown.x : []], [unknown.x.map(() => 0.93 * table.high + 0.07 * table.low)]), texts: unknown.x.map(() => "?") },
    mark("area", "filter", filtered.xs, filtered.ys, 0.17),
    mark("area", "smooth", smoothed.xs, smoothed.ys, 0.36),
    mark("dashed", "filter", filtered.line_xs, filtered.line_ys),
    mark("line", "smooth", smoothed.line_xs, smoothed.line_ys),
    mark(
      "dotted",
      "ink",
      before.xs.map((run) => [...run, run[0]]),
      before.ys.map((run) => [...run, run[0]]),
    ),
    mark("diamonds", "ink", [exact.x], [exact.y]),
    mark("crosses", "truth", [truth.x], [truth.y]),
  ];
}
