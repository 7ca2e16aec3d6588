// The answer at one site: the pump to buy, the layouts side by side, and the other pumps.

import { button, el } from "../dom.js";
import { Pane } from "../pane.js";
import { answer, caveat, downloads, heading, lines, parts, warnings } from "../result.js";
import { atSite, change, go, state } from "../state.js";

const LEAD = [
  ["table:layouts", "figure:layouts"],
  "table:pumps",
  ["figure:operating_points", "figure:cash_flow"],
  "figure:ranges",
  ["table:supplier", ["table:costs", "table:regions"]],
  "table:cost_sensitivity",
];

function openPump(job, row) {
  change({ picked: { site: state.site, ...job.view.machines[row] } });
  go("map");
}

export const selection = new Pane({
  name: "select",
  busy: "Finding the best pump",
  command: () => atSite("select"),
  render: (job) => [
    answer(job),
    warnings(job),
    job.command.valve != null && exporting,
    parts(job, LEAD, {
      "table:pumps": { column: "Pump", label: "Run this pump", call: (row) => openPump(job, row) },
    }),
    caveat(job),
  ],
});

const exported = new Pane({
  name: "export",
  busy: "Running the model with the plant in it",
  manual: true,
  command: () => (state.site?.valve == null ? null : atSite("export")),
  render: (job) => [lines(job.view.headline), warnings(job), downloads(job)],
});
const exporting = el(
  "section.card.stack",
  el(
    "div.top",
    el(
      "div",
      el("h2", "Prove it in the model"),
      el("p.help", "Writes the best fixed-speed plant into your model, and runs that in EPANET."),
    ),
    button("Export the model", () => exported.start()),
  ),
  exported.root,
);

const about = el("p");

export const recommendation = {
  title: "Recommendation",
  content: [heading("Recommendation", about), selection.root],
  available: () => state.site !== null,
  sync: () => (about.textContent = state.site?.name ?? ""),
  refresh() {
    if (exported.outdated) exported.clear();
    selection.refresh();
  },
};
