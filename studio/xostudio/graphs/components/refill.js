// Fills the plot's sources for the step on view. The browser has every estimate already, so a step needs no server.
import { layers } from "xostudio/charts/layers.js";

export default ({ clock, table, sources }) => {
  if (!table.tags.length) return;
  if (table.parsed?.text !== table.tags[0]) table.parsed = { text: table.tags[0], ...JSON.parse(table.tags[0]) };
  const contents = layers(table.parsed, ...clock.tags);
  for (const source of sources) {
    const text = JSON.stringify(contents[source.name]);
    if (source.shown !== text) Object.assign(source, { shown: text, data: contents[source.name] });
  }
};
