// Talking to the server: requests with receipts, and a watch on the connection.
const RETRY = 2000; // milliseconds between tries to reach the studio again

/** @typedef {(action: unknown[], about?: { field?: string, live?: boolean }) => Promise<void>} Send */

/**
 * Returns a function that sends a message, and resolves once the server has dealt with it, for good or ill.
 * @param {PanelModel<unknown, { receipt?: number }>} model
 * @returns {(message: object) => Promise<void>}
 */
export function requester(model) {
  const waiting = new Map();
  let count = 0;
  model.on("msg:custom", ({ receipt }) => {
    waiting.get(receipt)?.();
    waiting.delete(receipt);
  });
  return (message) =>
    new Promise((resolve) => {
      waiting.set(++count, resolve);
      model.send_msg({ ...message, receipt: count });
    });
}

/**
 * Calls `draw` when one of the parameters changes, and returns the function that sends an action.
 * If the answer changes none of them it calls `draw(true)`, which puts back a control that was changed in vain.
 * @type {<Params>(model: PanelModel<Params>, parameters: (keyof Params)[], draw: (unchanged: boolean) => void) => Send}
 */
export function connect(model, parameters, draw) {
  const request = requester(model);
  let changes = 0;
  model.on(parameters, () => {
    changes++;
    draw(false);
  });
  return async (action, about = {}) => {
    const before = changes;
    await request({ do: action, ...about });
    if (changes === before) draw(true);
  };
}

/** Returns a function that listens on the window for as long as the component is on the page. @type {(model: PanelModel) => Listen} */
export function listener(model) {
  const listening = new AbortController();
  model.on("remove", () => listening.abort());
  return (type, action) => window.addEventListener(type, action, { signal: listening.signal });
}

/** Shows a warning along the bottom of the page, or with "" removes it. @param {string} text */
export function warn(text) {
  document.querySelector(".warning").textContent = text;
}

/**
 * A network can fail without closing the connection, so the page also asks now and then. Once the connection has
 * closed, a fresh page brings back the work that the browser has stored, whichever process of the server answers.
 * @param {PanelModel} model @param {() => boolean} isStored
 */
export function watchConnection(model, isStored) {
  document.querySelector(".loading")?.remove();
  let [closed, misses] = [false, 0];
  const complain = () => {
    const next = isStored() ? "Your work is kept, and comes back here as soon as the studio does." : "Reload this page when it is back.";
    warn(`The studio has stopped or is out of reach. ${next}`);
  };
  async function ask() {
    const reached = (await fetch("alive", { cache: "no-store", signal: AbortSignal.timeout(3 * RETRY) }).catch(() => null))?.ok;
    if (reached && closed && isStored()) return location.reload();
    if (reached && misses > 1 && !closed) warn("");
    misses = reached ? 0 : misses + 1;
    if (misses > 1) complain();
    setTimeout(ask, closed || misses ? RETRY : 3 * RETRY);
  }
  setTimeout(ask, 3 * RETRY);
  model.document.on_event("connection_lost", () => {
    closed = true;
    complain();
  });
}
