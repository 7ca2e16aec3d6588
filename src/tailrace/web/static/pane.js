// The place for one command's result. It runs the command, and shows progress, errors and age.

import { Problem, run } from "./api.js";
import { button, el, fill } from "./dom.js";
import { clearError, showError } from "./fields.js";
import { reusingPlots } from "./figure.js";
import { findField, prose, reveal } from "./pointers.js";

export class Pane {
  job = null; // the result on show, while it answers the present inputs
  #key = "null";
  #abort = null;
  #last = Promise.resolve();
  #marked = null;
  #subject = "";
  #awaited = null;

  /**
   * `command()` gives what to run, or null; `render(job)` gives what to show. A `manual` pane
   * runs only when it is asked to, and `busy` says what is going on meanwhile.
   */
  constructor({ name, command, render, busy, manual = false }) {
    Object.assign(this, { command, render, busy, manual });
    this.text = el("span", { role: "status" });
    this.bar = el("progress", { "aria-label": busy });
    this.status = el(
      "div.status",
      this.text,
      this.bar,
      button("Cancel", () => this.cancel()),
    );
    this.notice = el("div");
    this.body = el("div.body");
    const aged = el("p", "The inputs have changed since this was started.");
    this.aged = el(
      "div.notice",
      { hidden: true },
      aged,
      button("Run again", () => this.start()),
    );
    this.root = el(
      "div.pane",
      { "data-pane": name },
      this.aged,
      this.status,
      this.notice,
      this.body,
    );
    this.#enter("empty");
    // Leaving the page cancels its jobs, so ask first where one may have run for long.
    if (manual) addEventListener("beforeunload", (event) => this.running && event.preventDefault());
  }

  get running() {
    return this.root.dataset.state === "running";
  }

  /** Whether the inputs have changed since the last run was started. */
  get outdated() {
    return JSON.stringify(this.command()) !== this.#key;
  }

  /** Bring the result up to date with the inputs. Resolves once it is. */
  refresh() {
    if (!this.command()) return this.clear();
    if (!this.manual) return this.outdated ? this.start() : this.#last;
    // What may have taken an hour is kept, and said to be out of date.
    this.aged.hidden = !(this.outdated && ["running", "done"].includes(this.root.dataset.state));
    return this.#last;
  }

  start() {
    const command = this.command();
    this.#forget(JSON.stringify(command));
    // One site's figures never stand under another's name, even greyed.
    const subject = JSON.stringify([command.files, command.valve, command.points]);
    if (this.manual || subject !== this.#subject) fill(this.body);
    this.#subject = subject;
    const { signal } = (this.#abort = new AbortController());
    this.#enter("running");
    this.#progress(null);
    // After the job before has stopped, so that quick changes do not pile up on the server.
    this.#last = this.#last.then(() => signal.aborted || this.#run(command, signal));
    return this.#last;
  }

  /** Grey the result out while another pane, which it depends on, is running. */
  waitFor(pane) {
    this.#forget("");
    this.#awaited = pane;
    this.#enter("running");
    this.#progress(null);
  }

  clear() {
    this.#forget("null");
    fill(this.body);
    this.#enter("empty");
  }

  async cancel() {
    if (this.#awaited) return this.#awaited.cancel();
    const abort = this.#abort;
    abort.abort();
    this.text.textContent = "Stopping…";
    await this.#last;
    if (this.#abort !== abort) return;
    this.#enter("cancelled");
    const again = button("Run again", () => this.start());
    fill(this.notice, el("div.notice", el("p", "Cancelled."), again));
    again.focus();
  }

  #forget(key) {
    this.#abort?.abort();
    this.#abort = this.#awaited = this.job = null;
    this.aged.hidden = true;
    this.#key = key;
    if (this.#marked) clearError(this.#marked);
    this.#marked = null;
    fill(this.notice);
  }

  async #run(command, signal) {
    try {
      const job = await run(
        command,
        signal,
        (progress) => signal.aborted || this.#progress(progress),
      );
      if (signal.aborted) return;
      if (!job) throw new Problem({ message: "The server stopped this calculation." }, 503);
      this.job = job;
      fill(
        this.body,
        reusingPlots(this.body, () => this.render(job)),
      );
      this.#enter("done");
    } catch (error) {
      if (!(error instanceof Problem)) reportError(error);
      if (signal.aborted) return;
      this.#enter("failed");
      this.refuse(error);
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

  /** Put a problem beside the field that settles it, and here too unless that is in this view. */
  refuse(problem) {
    const view = this.root.closest(".view");
    const root = problem.field && findField(problem.field, view);
    if (root) showError((this.#marked = root), problem);
    if (!view?.contains(root || null)) {
      const action = root
        ? button(`Go to “${root.dataset.label}”`, () => reveal(root))
        : problem.status && button("Try again", () => this.start());
      fill(
        this.notice,
        el("div.notice.error", { role: "alert" }, el("p", prose(problem.message)), action),
      );
    }
    if (root) root.scrollIntoView({ block: "nearest" });
  }
}
