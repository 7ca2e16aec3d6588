// Where in a network to put turbines. It can take minutes, so it runs only when asked.

import { described } from "../api.js";
import { el } from "../dom.js";
import { field, form, setOptions, worded } from "../fields.js";
import { Pane } from "../pane.js";
import { settingField } from "../panel.js";
import { answer, caveat, heading, parts, warnings } from "../result.js";
import { change, isModel, state } from "../state.js";

const FIRST = ["turbines", "min_pressure_m", "placement_method"];
const LEAD = [
  "table:turbines",
  ["figure:pressures_before", "figure:pressures_after"],
  "figure:flow_shift",
  ["figure:by_count", "figure:by_pressure"],
  "table:pumps",
  "table:network",
];
const onchange = () => change();
const model = field({ name: "model", label: "Model", options: [], onchange });
const goal = field({
  name: "goal",
  label: "Make the most of",
  options: worded(["energy", "npv"]),
  help: "Takes the place of the objective in the panel",
  onchange: (goal) => change({ goal }),
});
const sweep = field({
  name: "sweep",
  label: "Try other minimum pressures",
  tick: true,
  help: "Adds a figure, and takes several times as long",
  onchange,
});
const rest = described.settings.filter(
  (one) => one.group === "Placement" && !FIRST.includes(one.name),
);

const placed = new Pane({
  name: "place",
  busy: "Placing turbines",
  manual: true,
  command() {
    if (!model.value) return null;
    const assumptions = { ...state.assumptions, objective: state.goal };
    return {
      command: "place",
      files: [model.value],
      catalogue: state.extras.catalogue?.id,
      assumptions,
      sweep: sweep.value,
    };
  },
  render: (job) => [answer(job), warnings(job), parts(job, LEAD), caveat(job)],
});

const about = el("p");
const limits = el(
  "details.more",
  el("summary", "More limits and options"),
  el(
    "div.fields.roomy",
    rest.map((one) => settingField(one.name)),
    sweep,
  ),
);
const tariff = el(
  "p.notice",
  "The tariff file serves one site at a time. Placement uses the price, or the hourly prices, in the assumptions.",
);
const prototype = el(
  "p.notice",
  "Placement sizes its turbines from the market, and does not use the measured turbine.",
);
const models = () => state.files.filter(isModel);
let listed;

export const placement = {
  title: "Placement",
  content: [
    heading("Placement", about),
    el(
      "section.card.stack",
      form([model, ...FIRST.map(settingField), goal], "Place turbines", () => placed.start()),
      limits,
    ),
    tariff,
    prototype,
    placed.root,
  ],
  available: () => models().length > 0,
  sync() {
    tariff.hidden = !state.extras.tariff;
    goal.value = state.goal;
    prototype.hidden = !state.extras.prototype;
    if (listed !== state.files) {
      const before = model.value;
      setOptions(
        model,
        models().map(({ id, name }) => [id, name]),
      );
      if (model.value !== before) placed.clear();
    }
    listed = state.files;
    model.hidden = models().length < 2;
    about.textContent = models().find(({ id }) => id === model.value)?.name ?? "";
  },
  refresh: () => placed.refresh(),
};
