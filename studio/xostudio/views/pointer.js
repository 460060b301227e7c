// Tells the server which variable the pointer is nearest to, and only when that changes.
export default ({ slots }, event) => {
  const { x, node } = slots.data;
  let nearest = -1;
  if (event.event_name !== "mouseleave" && Number.isFinite(event.x) && x.length) {
    const distances = Array.from(x, (value) => Math.abs(value - event.x));
    nearest = node[distances.indexOf(distances.reduce((a, b) => Math.min(a, b)))];
  }
  if (slots.tags[0] !== nearest) slots.tags = [nearest];
};
