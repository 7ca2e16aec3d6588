// What the tools share: a form, and a result that follows it once it has been submitted.

import { el } from "../dom.js";
import { form } from "../fields.js";
import { Pane } from "../pane.js";
import { answer, heading, parts, warnings } from "../result.js";

/** `lead` names the figures and tables to show first, as for `parts`.
 * `missing` is the problem to show where `command()` has nothing to run. */
export function tool({ title, about, fields, action, name, command, missing, lead, ...view }) {
  let submitted = false;
  const pane = new Pane({
    name,
    busy: "Working",
    command: () => (submitted ? command() : null),
    render: (job) => [answer(job), warnings(job), parts(job, lead)],
  });
  const entry = form(fields, action, () => {
    submitted = true;
    if (command()) pane.start();
    else pane.refuse(missing);
  });
  entry.addEventListener("change", () => pane.refresh());
  return {
    title,
    content: [heading(title, el("p", about)), el("section.card", entry), pane.root],
    refresh: () => pane.refresh(),
    ...view,
  };
}
