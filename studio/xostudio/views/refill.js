// Fills the plot's sources for the step on view. The browser has every estimate already, so a step needs no server.
export default ({ clock, table, sources }) => {
  if (!table.tags.length) return;
  if (table.parsed?.text !== table.tags[0]) table.parsed = { text: table.tags[0], ...JSON.parse(table.tags[0]) };
  const { x, step, series, reveals, answer, before, truth, low, high } = table.parsed;
  const [position, answering] = clock.tags;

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
  const columns = (chosen) => ({ x: chosen.map((slot) => x[slot]), ...Object.fromEntries(Object.entries({ low, high, width: step * (series ? 1 : 0.86) }).map(([name, value]) => [name, chosen.map(() => value)])) });
  const contents = {
    filtered: bands(filtered, 0.34),
    smoothed: bands(smoothed, 0.2),
    before: bands(before.map((estimate, slot) => (smoothed[slot] ? estimate : [0, null])), 0.28),
    exact: points(slots((slot) => latest(slot)[0] === "exact"), (slot) => latest(slot)[1]),
    truth: points(slots((slot) => truth[slot] !== null), (slot) => truth[slot]),
    unknown: columns(slots((slot) => latest(slot)[0] === "unknown")),
    now: columns([...new Set(reveals.filter(([frame]) => frame === position).map(([, slot]) => slot))]),
  };
  for (const source of sources) {
    const text = JSON.stringify(contents[source.name]);
    if (source.shown !== text) Object.assign(source, { shown: text, data: contents[source.name] });
  }
};
