// Form fields, each with its unit, its help and a place for its error.

import { button, el, fill, uniqueId, words } from "./dom.js";

/**
 * `name` is the one that the library's errors carry. `options` makes a list to pick from, of
 * values or [value, label]; `checks` makes a box to tick for each; `tick` makes a single box.
 * Numbers are typed as text, so that the library judges them and nothing typed is lost.
 */
export function field({ name, label, unit, help, value = "", onchange, ...kind }) {
  const id = uniqueId();
  const control = makeControl(name, kind);
  const heading = [label, unit && el("span.unit", unit)];
  const root = el(
    kind.tick ? "div.field.tick" : "div.field",
    { "data-field": name, "data-label": label },
    el(
      kind.checks ? "span.label" : "label",
      { for: !kind.checks && id, id: `${id}-label` },
      heading,
    ),
    control,
    el("div.error", { id: `${id}-error`, role: "alert" }),
    help && el("p.help", { id: `${id}-help` }, help),
    el("datalist", { id: `${id}-list` }, pairs(kind.hints ?? []).map(option)),
  );
  control.id = id;
  control.setAttribute("aria-describedby", `${id}-error${help ? ` ${id}-help` : ""}`);
  if (kind.checks) control.setAttribute("aria-labelledby", `${id}-label`);
  if (kind.hints?.length) control.setAttribute("list", `${id}-list`);
  const boxes = [...control.querySelectorAll("input")];
  Object.defineProperty(root, "value", {
    get() {
      if (kind.checks) return boxes.filter((box) => box.checked).map((box) => box.value);
      return kind.tick ? control.checked : control.value.trim();
    },
    set(given) {
      if (kind.checks) for (const box of boxes) box.checked = given.includes(box.value);
      else if (kind.tick) control.checked = Boolean(given);
      else control.value = Array.isArray(given) ? given.join(", ") : given;
    },
  });
  root.control = control;
  if (value !== "") root.value = value;
  control.addEventListener("change", () => onchange?.(root.value));
  return root;
}

const pairs = (items) => items.map((item) => (Array.isArray(item) ? item : [item, item]));
const option = ([value, label]) => el("option", { value }, label);

/** Choices of the library's, labelled in words. */
export const worded = (values) =>
  values.map((value) => [value, { npv: "NPV", api: "API", ansi: "ANSI" }[value] ?? words(value)]);

function makeControl(name, { options, checks, tick, placeholder }) {
  if (options) return el("select", { name }, pairs(options).map(option));
  if (tick) return el("input", { name, type: "checkbox" });
  if (!checks) return el("input", { name, placeholder, autocomplete: "off", spellcheck: "false" });
  const box = ([value, label]) =>
    el("label", el("input", { name, value, type: "checkbox" }), label);
  return el("div.checks", { role: "group" }, pairs(checks).map(box));
}

/** Replace a list's options, keeping the choice if it is still there. */
export function setOptions(root, options) {
  const kept = root.value;
  fill(root.control, pairs(options).map(option));
  if (pairs(options).some(([value]) => value === kept)) root.value = kept;
}

/** A form whose button, or Enter in any field, calls `submit`. */
export function form(fields, label, submit, ...more) {
  const onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  const actions = el("div.actions", el("button.primary", { type: "submit" }, label), more);
  return el("form.fields", { onsubmit }, Object.values(fields), actions);
}

/** The fields' values, without those left empty. */
export function valuesOf(fields) {
  const all = Object.entries(fields).map(([key, root]) => [key, root.value]);
  return Object.fromEntries(all.filter(([, value]) => value !== ""));
}

/** Put a message beside a field, with a list to pick from where the library offers one. */
export function showError(root, { message, choices = [] }) {
  const typed = root.control?.matches("input:not([type])");
  fill(
    root.querySelector(".error"),
    el("p", message),
    typed && choices.length && picker(root, choices),
  );
  root.control?.setAttribute("aria-invalid", "true");
  root.closest("details")?.setAttribute("open", "");
}

function picker(root, choices) {
  const list = el(
    "select",
    { "aria-label": `${root.dataset.label}: pick from a list` },
    pairs(choices).map(option),
  );
  list.selectedIndex = -1; // no choice is made for the user
  list.size = Math.max(2, Math.min(choices.length, 6));
  const pick = () => {
    if (list.selectedIndex < 0) return;
    root.value = list.value;
    root.control.focus();
    root.control.dispatchEvent(new Event("change"));
  };
  list.addEventListener("dblclick", pick);
  list.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    pick();
  });
  const hints = fill(root.querySelector("datalist"), pairs(choices).map(option));
  root.control.setAttribute("list", hints.id);
  return el("div.picker", list, button("Use this", pick));
}

export function clearError(root) {
  fill(root.querySelector(".error"));
  root.control?.removeAttribute("aria-invalid");
}
