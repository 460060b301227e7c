// Sending a file in pieces, and keeping the latest few in the browser, so that they survive a reload.
const PIECE = 2 ** 19;
const MOST_FILES = 6;

function settled(request) {
  return new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: reject }));
}

async function shelf(mode) {
  const request = indexedDB.open("xograph/1");
  request.onupgradeneeded = () => request.result.createObjectStore("files");
  return (await settled(request)).transaction("files", mode).objectStore("files");
}

// A copy, since the file on the disk may change. A browser may have no room, or forbid storage altogether.
export async function keepFile(key, file) {
  try {
    const copy = new Blob([await file.arrayBuffer()]);
    const files = await shelf("readwrite");
    files.put(copy, key);
    await new Promise((resolve, reject) => Object.assign(files.transaction, { oncomplete: resolve, onabort: reject }));
    return true;
  } catch {
    return false;
  }
}

// A file that did not open goes again. One that did takes the place of the oldest.
export async function tidyFiles(key, opened) {
  try {
    const files = await shelf("readwrite");
    for (const each of opened ? (await settled(files.getAllKeys())).slice(0, -MOST_FILES) : [key]) files.delete(each);
  } catch {
    // then nothing was kept either
  }
}

export function keptFile(key) {
  return shelf("readonly")
    .then((files) => settled(files.get(key)))
    .catch(() => undefined);
}

function encoded(blob) {
  return new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), { onload: () => resolve(reader.result.split("base64,")[1] ?? ""), onerror: reject });
    reader.readAsDataURL(blob);
  });
}

// `send(start, piece)` resolves once the server has the piece. A file that cannot be read just arrives short.
export async function sendFile(file, send, progress) {
  for (let start = 0; start === 0 || start < file.size; start += PIECE) {
    progress(start / file.size);
    const piece = await encoded(file.slice(start, start + PIECE)).catch(() => null);
    if (piece === null) return;
    await send(start, piece);
  }
}
