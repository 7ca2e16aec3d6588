// The side panel: every assumption, the user's own machines and tariff, and the study file.

import { described, post, upload } from "./api.js";
import { button, el, fileButton, fill, saveAs, words } from "./dom.js";
import { clearError, field, showError, worded } from "./fields.js";
import { showPanel } from "./pointers.js";
import { change, onChange, state } from "./state.js";

const FIRST = ["price", "objective", "layouts", "machines", "discount_rate", "years"];
const UNIT_IN_NAME = /_(kw|mm|m|rpm|hz|per_kw|kg_per_kwh)$/;
const LABELS = {
  price: "Energy price",
  machines: "Most machines",
  years: "Appraisal period",
  co2_kg_per_kwh: "Grid CO₂",
  grid_hz: "Grid frequency",
  inverter_cost_per_kw: "Inverter cost by power",
  curves: "Curve model",
  min_pressure_m: "Minimum pressure",
  max_pressure_m: "Maximum pressure",
  placement_method: "Method",
};
const EXTRAS = {
  catalogue: ["Pump catalogue", "Your supplier's pumps, in place of the built-in sizes"],
  tariff: ["Tariff", "Prices by hour of the day or over time, in place of the one price"],
  prototype: ["Measured turbine", "Test points; machines similar to it are searched"],
};

const fields = new Map();
const preset = () => described.presets[state.assumptions.preset ?? "default"];
const same = (a, b) => String(a) === String(b);

/** A field that is bound to one assumption. Emptied, it goes back to the preset's value. */
export function settingField(name) {
  const { meaning, unit, kind, choices } = described.settings.find((one) => one.name === name);
  const control = {
    boolean: { tick: true },
    string: choices.length ? { options: worded(choices) } : {},
    array: choices.length ? { checks: worded(choices) } : {},
  }[kind] ?? { hints: choices };
  const onchange = (value) => {
    const { [name]: _, ...others } = state.assumptions;
    const usual = name === "preset" ? "default" : preset()[name];
    const isUsual = value === "" || same(value, usual);
    change({ assumptions: isUsual ? others : { ...others, [name]: value } });
    showValue(name);
  };
  const label = LABELS[name] ?? words(name.replace(UNIT_IN_NAME, ""));
  const help = meaning === label ? "" : meaning;
  fields.set(name, field({ name, label, unit, help, onchange, ...control }));
  showValue(name);
  return fields.get(name);
}

function showValue(name) {
  const root = fields.get(name);
  root.value = state.assumptions[name] ?? preset()[name];
  root.classList.toggle("changed", name in state.assumptions);
}

/** A field that holds one file. `onchange` is given its upload, or nothing once it is removed. */
export function fileField(name, label, help, onchange) {
  const chosen = el("div.chosen");
  const root = el(
    "div.field",
    { "data-field": name, "data-label": label, role: "group", "aria-label": label },
    el("span.label", label),
    chosen,
    el("div.error", { role: "alert" }),
    el("p.help", help),
  );
  const set = (file) => {
    clearError(root);
    const remove = button("Remove", () => set(undefined), "link");
    fill(chosen, file ? [el("span.name", file.name), remove] : choose);
    if (document.activeElement === document.body) chosen.querySelector("button").focus();
    onchange(file);
  };
  const take = ([file]) => upload(file).then(set, (problem) => showError(root, problem));
  const choose = fileButton("Choose a file", name, take);
  fill(chosen, choose);
  return root;
}

const extraField = (name, [label, help]) =>
  fileField(name, label, help, (file) => change({ extras: { ...state.extras, [name]: file } }));

const studyNote = el(
  "div.field",
  el("div.error", { role: "alert" }),
  el("p.help", { role: "status" }),
);

async function withStudy(action) {
  clearError(studyNote);
  studyNote.lastChild.textContent = "";
  try {
    studyNote.lastChild.textContent = await action();
  } catch (problem) {
    showError(studyNote, problem);
  }
  showPanel();
}

/** Take every assumption from a study file, or from the JSON of a result. */
export const openStudy = (file) =>
  withStudy(async () => {
    const { assumptions } = await post("study", { file: (await upload(file)).id });
    const usual = { ...described.presets[assumptions.preset], preset: "default" };
    const own = Object.entries(assumptions).filter(([name, value]) => !same(value, usual[name]));
    setAll(Object.fromEntries(own), assumptions.objective === "npv" ? "npv" : "energy");
    return `Opened ${file.name}.`;
  });

const saveStudy = () =>
  withStudy(async () => {
    const { text } = await post("study", { assumptions: state.assumptions });
    saveAs(new Blob([text]), "study.toml");
    return "";
  });

const reset = () =>
  withStudy(() => {
    setAll({});
    return "";
  });

function setAll(assumptions, goal = "energy") {
  change({ assumptions, goal });
  for (const name of fields.keys()) showValue(name);
}

export function buildPanel(panel) {
  const rest = described.settings.filter((one) => !FIRST.includes(one.name));
  const names = [...new Set(rest.map((one) => one.group))].filter((name) => name !== "Placement");
  const group = (title, members) => el("details", el("summary", title, el("span.count")), members);
  const inGroup = (name) => rest.filter((one) => one.group === name).map((one) => one.name);
  const groups = [
    group(
      "Catalogue, tariff, turbine",
      Object.entries(EXTRAS).map((x) => extraField(...x)),
    ),
    ...names.map((name) => group(name, inGroup(name).map(settingField))),
  ];
  const study = el(
    "div.study",
    fileButton("Open study", "study", ([file]) => openStudy(file)),
    button("Save study", saveStudy),
    button("Reset", reset, "link"),
  );
  const first = el("div.first", FIRST.map(settingField));
  fill(panel, el("h2", "Assumptions"), study, studyNote, first, groups);

  let shownPreset;
  onChange(() => {
    if (shownPreset !== preset()) for (const name of fields.keys()) showValue(name);
    shownPreset = preset();
    for (const details of groups) {
      const used = [...details.querySelectorAll("[data-field]")].filter(
        ({ dataset }) => dataset.field in state.assumptions || state.extras[dataset.field],
      );
      details.querySelector(".count").textContent = used.length ? `${used.length} set` : "";
    }
    // A tariff serves one site only, and the other views say so.
    const byTariff = state.extras.tariff && !["#sites", "#placement"].includes(location.hash);
    const outranked = Boolean(byTariff || state.assumptions.hourly_prices);
    const price = fields.get("price");
    price.control.disabled = outranked;
    price.querySelector(".help").textContent = outranked
      ? `Not used: the ${byTariff ? "tariff gives" : "hourly prices give"} the price`
      : described.settings.find((one) => one.name === "price").meaning;
  });
}
