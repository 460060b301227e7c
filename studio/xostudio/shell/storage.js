// Work stored in the browser: this tab's own, the latest few models of any tab, and the latest few files. The server stores nothing.
import { keepInAddress } from "xostudio/assets/dom.js";

const PREFIX = "xograph/1";
const MOST_MODELS = 8;
const MOST_FILES = 6;

/** @typedef {{ id: string, name: string, title: string, text: string, empty?: boolean, when?: number }} Work */

/**
 * One stored value, which is null if there is none. `set` returns whether there was room. A browser may also forbid storage altogether.
 * @param {"localStorage" | "sessionStorage"} storage @param {string} key
 */
export function stored(storage, key) {
  return {
    get() {
      try {
        return JSON.parse(window[storage].getItem(`${PREFIX}/${key}`));
      } catch {
        return null;
      }
    },
    set(value) {
      try {
        if (value === null) window[storage].removeItem(`${PREFIX}/${key}`);
        else window[storage].setItem(`${PREFIX}/${key}`, JSON.stringify(value));
        return true;
      } catch {
        return false;
      }
    },
  };
}

export const [tabWork, tabBookmark, tabStep] = ["open", "bookmark", "step"].map((key) => stored("sessionStorage", key));
const recent = stored("localStorage", "recent");

/** @returns {Work[]} */
export function recentWork() {
  const list = recent.get();
  return Array.isArray(list) ? list : [];
}

/** Keys sort by age. */
export function freshKey() {
  return `${Date.now()} ${Math.random()}`;
}

// The id under which this tab lists its work. Once another tab has changed the entry, each has its own.
function listedAs(work, others) {
  const before = tabWork.get();
  const isFree = (id, { text }) => others.every((other) => other.id !== id || other.text === text);
  if (before?.id !== work.id || isFree(work.id, work)) return work.id;
  const id = before.listedAs ?? before.id;
  return isFree(id, before) ? id : freshKey();
}

/** Stores the open model, and returns whether it could. Older ones make room. @param {Work | null} work null for an unchanged example */
export function storeWork(work) {
  if (!work) return tabWork.set(null) || true;
  const others = recentWork();
  const id = listedAs(work, others);
  const isStored = tabWork.set({ ...work, listedAs: id });
  const list = [...(work.empty ? [] : [{ ...work, id, when: Date.now() }]), ...others.filter((other) => other.id !== id)];
  for (let count = MOST_MODELS; count > 0; count--) if (recent.set(list.slice(0, count))) return isStored;
  return false;
}

/**
 * Returns a function that sets the query parameter which names what is open. A reload asks for the address as it stood
 * when the reload began, and an answer may change it before the page goes, so such an address is put right here.
 * @param {string} name @returns {(latest: string | null) => void}
 */
export function addressKeeper(name) {
  const current = () => new URLSearchParams(location.search).get(name);
  const renaming = stored("sessionStorage", `renaming/${name}`);
  const [before, former] = [renaming.get(), new Set()];
  if (navigationType() === "reload" && before?.former.includes(current())) keepInAddress(name, before.latest);
  renaming.set(null);
  return (latest) => {
    if (latest === current()) return;
    renaming.set({ former: [...former.add(current())], latest });
    keepInAddress(name, latest);
  };
}

/** How the visitor came to this page. */
export function navigationType() {
  return /** @type {PerformanceNavigationTiming} */ (performance.getEntriesByType("navigation")[0])?.type;
}

function settled(request) {
  return new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }));
}

// Resolves to what `use` gives, or to undefined if the browser has no room or forbids storage.
async function withFiles(mode, use) {
  try {
    const request = indexedDB.open(PREFIX);
    request.onupgradeneeded = () => request.result.createObjectStore("files");
    return await use((await settled(request)).transaction("files", mode).objectStore("files"));
  } catch {
    return undefined;
  }
}

/** Stores a copy, since the file on the disk may change. @param {string} key @param {Blob} file @returns {Promise<boolean>} */
export async function storeFile(key, file) {
  const bytes = await file.arrayBuffer().catch(() => null);
  const put = (files) => new Promise((oncomplete, onabort) => Object.assign(files.put(new Blob([bytes]), key).transaction, { oncomplete, onabort }));
  return Boolean(bytes && (await withFiles("readwrite", put)));
}

/** @param {string} key @returns {Promise<Blob | undefined>} */
export function storedFile(key) {
  return withFiles("readonly", (files) => settled(files.get(key)));
}

/** A file that did not open goes again. One that did takes the place of the oldest. @param {string} key @param {boolean} opened */
export function pruneFiles(key, opened) {
  return withFiles("readwrite", async (files) => {
    for (const each of opened ? (await settled(files.getAllKeys())).slice(0, -MOST_FILES) : [key]) files.delete(each);
  });
}
