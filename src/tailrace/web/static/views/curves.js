// A measured turbine's points against each curve model.

import { field } from "../fields.js";
import { fileField } from "../panel.js";
import { record, state } from "../state.js";
import { tool } from "./tool.js";

let points;
const file = fileField(
  "points",
  "Measured points",
  "Flow, head, and power or efficiency, at one speed",
  (upload) => {
    points = upload;
    if (upload) file.closest("form").requestSubmit();
    else curves.refresh();
  },
);
const speed = field({
  name: "prototype_speed_rpm",
  label: "Test speed",
  unit: "rpm",
  placeholder: "from the file",
});
const useSite = field({
  name: "use_site",
  label: "Use the open site",
  tick: true,
  help: "Adds each model’s error in energy there",
});

const measured = () => points ?? state.extras.prototype;

function command() {
  if (!measured()) return null;
  const assumptions = { ...state.assumptions };
  if (speed.value) assumptions.prototype_speed_rpm = speed.value;
  const site = useSite.value && state.site ? record() : {};
  return { command: "curves", points: measured().id, assumptions, ...site };
}

export const curves = tool({
  title: "Curves",
  about: "How well each curve model fits a turbine that has been tested",
  fields: [file, speed, useSite],
  action: "Compare",
  name: "curves",
  command,
  missing: { field: "points", message: "No file is given. Choose a turbine’s measured points." },
  lead: ["figure:curves", ["table:models", "table:machine"]],
  sync: () => (useSite.hidden = !state.site),
});
