// Many sites ranked: the valves of a model on its map, or a fleet of logs.

import { el } from "../dom.js";
import { field, form, valuesOf } from "../fields.js";
import { Pane } from "../pane.js";
import { answer, caveat, heading, parts, warnings } from "../result.js";
import { change, go, ids, isModel, machines, state } from "../state.js";

const fields = {
  budget: field({ name: "budget", label: "Budget", placeholder: "to find the best set" }),
  valves: field({
    name: "valves",
    label: "Valves",
    placeholder: "PRV; or all, kinds, IDs",
    hints: ["all", "PSV", "FCV", "TCV"],
  }),
};
let asked = {};

function open({ name, source, valve }) {
  const files = state.files.filter((file) => file.name === source);
  change({ site: { name: valve === null ? source : `${name} in ${source}`, files, valve } });
  go("recommendation");
}

const ranking = new Pane({
  name: "screen",
  busy: "Ranking the sites",
  command: () => ({
    command: "screen",
    files: ids(state.files),
    log: state.log,
    ...machines(),
    assumptions: state.assumptions,
    budget: asked.budget,
    valves: fields.valves.hidden
      ? undefined
      : asked.valves
          ?.split(",")
          .map((valve) => valve.trim())
          .filter(Boolean),
  }),
  render(job) {
    const { sites } = job.result;
    const onPoint = ({ customdata }) => {
      const site = sites.find(({ name }) => [customdata].flat()[0] === name);
      if (site) open(site);
    };
    const figures = Object.keys(job.view.figures).map((name) => `figure:${name}`);
    const maps = figures.filter((key) => key.startsWith("figure:network"));
    const actions = Object.fromEntries(figures.map((key) => [key, onPoint]));
    actions["table:sites"] = {
      column: "Site",
      label: "Open this site",
      call: (row) => open(sites[row]),
    };
    const others = figures.filter((key) => !maps.includes(key));
    const [first, ...later] = [...maps, ...others];
    const lead = [
      first ?? [],
      "table:failed",
      "table:sites",
      "table:totals",
      "table:shut",
      ...later,
    ];
    const [[picture, ...rest], more] = parts(job, lead, actions);
    const unclear = job.result.failed.find((failure) => failure.field);
    if (unclear) ranking.refuse({ ...unclear, message: unclear.error });
    const top = first ? el("div.beside.even", answer(job), picture) : answer(job);
    picture[0]?.querySelector("figcaption").append(" Click a site to open it.");
    // A fleet's many warnings must not push its table out of sight.
    const few = job.view.warnings.length <= 5;
    return [top, few ? [warnings(job), rest] : [rest, warnings(job)], more, caveat(job)];
  },
});

const about = el("p");
const tariff = el(
  "p.notice",
  "The tariff file serves one site at a time. The ranking uses the price, or the hourly prices, in the assumptions.",
);
const placing = el(
  "p.help",
  "No valve where you want a turbine? ",
  el("a", { href: "#placement" }, "Placement"),
  " tries every pipe.",
);

function rank() {
  asked = valuesOf(fields);
  ranking.start();
}

export const sites = {
  title: "Sites",
  content: [heading("Sites", [about, form(fields, "Rank", rank)]), tariff, ranking.root, placing],
  available: () => state.fleet,
  sync() {
    const { files } = state;
    about.textContent =
      files.length > 3 ? `${files.length} files` : files.map((file) => file.name).join(", ");
    fields.valves.hidden = placing.hidden = !files.some(isModel);
    tariff.hidden = !state.extras.tariff;
    if (!state.fleet) ranking.clear();
  },
  refresh: () => ranking.refresh(),
};
