// Tells the server which slot the pointer is nearest to, only when that changes, and which one was clicked.
// This is a function's body: Bokeh would load a module anew for each early event, and run those in any order.
const [event, x] = [cb_obj, table.parsed?.x ?? []];
let nearest = -1;
if (event.event_name !== "mouseleave" && Number.isFinite(event.x) && x.length) {
  const distances = x.map((value) => Math.abs(value - event.x));
  nearest = distances.indexOf(distances.reduce((a, b) => Math.min(a, b)));
}
if (pointer.tags[0] !== nearest) pointer.tags = [nearest];
if (event.event_name === "tap" && nearest >= 0) clicks.tags = [nearest, Boolean(event.modifiers?.shift), Date.now()];
