// The Open button. A file may also be dropped anywhere on the page.
export function render({ model }) {
  function send(file) {
    if (!file) return;
    const about = { name: file.name, size: file.size };
    if (file.size > model.limit) return model.send_msg(about);
    const reader = new FileReader();
    reader.onload = () => model.send_msg({ ...about, data: reader.result.split("base64,")[1] ?? "" });
    reader.onerror = () => model.send_msg(about);
    reader.readAsDataURL(file);
  }

  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  input.addEventListener("change", () => {
    send(input.files[0]);
    input.value = ""; // so that the same file, once corrected, can be chosen again
  });
  const button = Object.assign(document.createElement("button"), { type: "button", className: "open", textContent: "Open a file…" });
  button.addEventListener("click", () => input.click());

  const listening = new AbortController();
  window.addEventListener("dragover", (event) => event.preventDefault(), { signal: listening.signal });
  const drop = (event) => {
    event.preventDefault();
    send(event.dataTransfer.files[0]);
  };
  window.addEventListener("drop", drop, { signal: listening.signal });
  model.on("remove", () => listening.abort());

  const holder = document.createElement("div");
  holder.append(button, input);
  return holder;
}
