// Elements from data. Strings become text nodes, so nothing from a user's file is ever markup.

/** `el("p.note", {title: "…", onclick}, "text", child)`. Children that are falsy are left out. */
export function el(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  return fill(node, ...rest);
}

export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return node;
}

export function button(label, onclick, kind = "plain", attributes = {}) {
  return el(`button.${kind}`, { type: "button", onclick, ...attributes }, label);
}

/** A button that opens the file chooser. */
export function fileButton(label, name, take, { kind = "plain", multiple = false } = {}) {
  const input = el("input", { type: "file", name, multiple, hidden: true });
  input.addEventListener("change", () => {
    const files = [...input.files];
    input.value = ""; // so that the same file, once edited, can be chosen again
    if (files.length) take(files);
  });
  return el(
    "span",
    button(label, () => input.click(), kind),
    input,
  );
}

export function saveAs(blob, name) {
  const href = URL.createObjectURL(blob);
  el("a", { href, download: name.replace(/[\\/:*?"<>|\x00-\x1f]+/g, "_") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

let count = 0;
export const uniqueId = () => `id-${++count}`;

/** A name from the library, in words: `peak_efficiency` gives "Peak efficiency". */
export const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll(/[_-]/g, " ");
