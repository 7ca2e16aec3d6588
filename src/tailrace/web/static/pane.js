// The place for one command's result. It runs the command, and shows progress, errors and age.

import { Problem, run } from "./api.js";
import { button, el, fill } from "./dom.js";
import { clearError, findField, showError } from "./fields.js";
import { go } from "./state.js";

export class Pane {
  job = null; // the result on show, while it answers the present inputs
  #key = "null";
  #abort = null;
  #last = Promise.resolve();
  #marked = null;

  /**
   * `command()` gives what to run, or null; `render(job)` gives what to show. A `manual` pane
   * runs only when it is asked to, and `busy` says what is going on meanwhile.
   */
  constructor({ name, command, render, busy, manual = false }) {
    Object.assign(this, { command, render, busy, manual });
    this.text = el("span", { role: "status" });
    this.bar = el("progress", { "aria-label": busy });
    this.status = el("div.status", this.text, this.bar, button("Cancel", () => this.cancel()));
    this.notice = el("div");
    this.body = el("div.body");
    this.root = el("div.pane", { "data-pane": name }, this.status, this.notice, this.body);
    this.#enter("empty");
  }

  /** Bring the result up to date with the inputs. Resolves once it is. */
  refresh() {
    const command = this.command();
    if (JSON.stringify(command) === this.#key) return this.#last;
    if (command && !this.manual) return this.start();
    const shows = command && (this.body.firstChild || this.root.dataset.state === "running");
    if (!shows) return this.clear();
    this.#forget("");
    this.#enter("stale");
    return this.#say("The inputs have changed since this was started.", "Run again");
  }

  start() {
    const command = this.command();
    this.#forget(JSON.stringify(command));
    const { signal } = (this.#abort = new AbortController());
    this.#enter("running");
    this.#progress(null);
    // After the job before has stopped, so that quick changes do not pile up on the server.
    this.#last = this.#last.then(() => signal.aborted || this.#run(command, signal));
    return this.#last;
  }

  /** Grey the result out while something that it depends on is being worked out. */
  wait() {
    this.#forget("");
    this.#enter("running");
    this.#progress(null);
  }

  clear() {
    this.#forget("null");
    fill(this.body);
    this.#enter("empty");
  }

  async cancel() {
    const abort = this.#abort;
    abort?.abort();
    this.text.textContent = "Stopping…";
    await this.#last;
    if (this.#abort !== abort) return;
    this.#enter("cancelled");
    this.#say("Cancelled.", "Run again");
    this.notice.querySelector("button").focus();
  }

  #forget(key) {
    this.#abort?.abort();
    this.#abort = this.job = null;
    this.#key = key;
    if (this.#marked) clearError(this.#marked);
    this.#marked = null;
    fill(this.notice);
  }

  async #run(command, signal) {
    try {
      const job = await run(command, signal, (progress) => signal.aborted || this.#progress(progress));
      if (signal.aborted) return;
      if (!job) throw new Problem({ message: "The server stopped this calculation." });
      this.job = job;
      fill(this.body, this.render(job));
      this.#enter("done");
    } catch (error) {
      if (!(error instanceof Problem)) reportError(error);
      if (signal.aborted) return;
      this.#enter("failed");
      this.#refuse(error);
    }
  }

  #enter(state) {
    this.root.dataset.state = state;
    this.body.setAttribute("aria-busy", state === "running");
    // Figures for other inputs stay in sight, greyed, but cannot be used or downloaded.
    this.body.inert = !["done", "running"].includes(state);
    for (const node of this.body.querySelectorAll(".downloads")) node.inert = state !== "done";
  }

  #progress(progress) {
    const { stage, done, total } = progress ?? {};
    const count = total ? `: ${done.toLocaleString("en")} of ${total.toLocaleString("en")}` : "";
    this.text.textContent = stage ? `${this.busy} · ${stage}${count}` : `${this.busy}…`;
    if (total && done) this.bar.value = done / total;
    else this.bar.removeAttribute("value");
  }

  #say(message, again) {
    fill(this.notice, el("div.notice", el("p", message), button(again, () => this.start())));
  }

  #refuse(problem) {
    const view = this.root.closest(".view");
    const elsewhere = [document.querySelector("#panel"), document.querySelector("#view-data")];
    const root = problem.field && findField(problem.field, [view, ...elsewhere]);
    if (root) showError((this.#marked = root), problem);
    if (root && view.contains(root)) return root.scrollIntoView({ block: "nearest" });
    const reveal = () => {
      if (root.closest("#panel")) document.body.classList.remove("panel-shut");
      else go("data");
      (root.control ?? root.querySelector("button")).focus();
    };
    const action = root
      ? button(`Go to “${root.dataset.label}”`, reveal)
      : button("Try again", () => this.start());
    fill(this.notice, el("div.notice.error", { role: "alert" }, el("p", problem.message), action));
    if (root) root.scrollIntoView({ block: "nearest" });
  }
}
