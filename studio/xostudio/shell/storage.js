// Work kept in the browser: this tab's own, and the latest few of any tab. The server stores nothing.
const PREFIX = "xograph/1/";
const MOST_KEPT = 8;

function read(storage, key) {
  try {
    return JSON.parse(window[storage].getItem(PREFIX + key));
  } catch {
    return null;
  }
}

// Returns whether there was room. A browser may also forbid storage altogether.
function write(storage, key, value) {
  try {
    if (value === null) window[storage].removeItem(PREFIX + key);
    else window[storage].setItem(PREFIX + key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export function recentWork() {
  const list = read("localStorage", "recent");
  return Array.isArray(list) ? list : [];
}

export function tabWork() {
  return read("sessionStorage", "open");
}

export function tabBookmark() {
  return read("sessionStorage", "bookmark");
}

export function keepBookmark(bookmark) {
  write("sessionStorage", "bookmark", bookmark);
}

export function tabStep() {
  return read("sessionStorage", "step") ?? 0;
}

export function keepStep(step) {
  write("sessionStorage", "step", step);
}

export function keptRenaming(name) {
  return read("sessionStorage", `renaming/${name}`);
}

export function keepRenaming(name, renaming) {
  write("sessionStorage", `renaming/${name}`, renaming);
}

// Keys sort by age.
export function freshKey() {
  return `${Date.now()} ${Math.random()}`;
}

// The id under which this tab lists its work. Once another tab has changed the entry, each has its own.
function listedAs(work, recent) {
  const before = tabWork();
  const isFree = (id, { text }) => recent.every((other) => other.id !== id || other.text === text);
  if (before?.id !== work.id || isFree(work.id, work)) return work.id;
  const id = before.listedAs ?? before.id;
  return isFree(id, before) ? id : freshKey();
}

// `work` is null for an unchanged example. Older work makes room if need be.
export function keep(work) {
  if (!work) return (write("sessionStorage", "open", null), true);
  const recent = recentWork();
  const id = listedAs(work, recent);
  const kept = write("sessionStorage", "open", { ...work, listedAs: id });
  const list = [...(work.empty ? [] : [{ ...work, id, when: Date.now() }]), ...recent.filter((other) => other.id !== id)];
  for (let count = MOST_KEPT; count > 0; count--) if (write("localStorage", "recent", list.slice(0, count))) return kept;
  return false;
}

export function labWork(lab) {
  return read("sessionStorage", lab);
}

export function keepLabWork(lab, work) {
  return write("sessionStorage", lab, work);
}

export function keptTheme() {
  return read("localStorage", "theme");
}

export function keepTheme(theme) {
  write("localStorage", "theme", theme);
}
