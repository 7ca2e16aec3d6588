// From the library's words to the field that they are about.

import { button } from "./dom.js";
import { go, state } from "./state.js";

/** The field of that name: in the given view, else in the side panel, else among the log's. */
export function findField(name, view) {
  const selector = `[data-field="${CSS.escape(name)}"]:not([hidden])`;
  const log = state.site?.valve == null && document.querySelector("#view-data");
  const scopes = [view, document.querySelector("#panel"), log].filter(Boolean);
  return scopes.map((scope) => scope.querySelector(selector)).find(Boolean);
}

export function showPanel() {
  if (document.body.classList.contains("no-panel")) go("data");
  document.body.classList.remove("panel-shut");
}

export function reveal(root) {
  const view = root.closest(".view");
  if (view) go(view.id.replace("view-", ""));
  else showPanel();
  root.closest("details")?.setAttribute("open", "");
  root.querySelector(":is(input, select, button):not([hidden], :disabled)")?.focus();
}

const VIEWS = { "`tailrace place`": "placement", "`tailrace screen`": "sites" };

function pointer(term) {
  if (term in VIEWS) {
    const link = document.querySelector(`nav a[href="#${VIEWS[term]}"]:not([hidden])`);
    return link && button(term.slice(1, -1), () => go(VIEWS[term]), "link.flag");
  }
  const name = term === "--layout" ? "layouts" : term.slice(2).replaceAll("-", "_");
  const root = findField(name, document.querySelector(".view:not([hidden])"));
  const title = root && `Go to “${root.dataset.label}”`;
  return root && button(term, () => reveal(root), "link.flag", { title });
}

/** A sentence in which the command line's flags and commands lead to their places on the page. */
export function prose(text) {
  const parts = text.split(/(--[a-z][a-z-]*[a-z]|`tailrace \w+`)/);
  return parts.map((part, k) => (k % 2 && pointer(part)) || part);
}
