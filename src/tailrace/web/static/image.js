// Save a figure as PNG or SVG, at the size and in the style that a report needs.

import { button, el, saveAs } from "./dom.js";
import { clearError, field, form, setOptions, showError, valuesOf, worded } from "./fields.js";
import { plotly } from "./plotly.js";

const SCREEN_DPI = 96;
const MOST_PIXELS = 100e6; // browsers give a blank image past about this
const RANGES = { width: [300, 4000], height: [200, 4000], dpi: [48, 600], text: [6, 32] };

const fields = {
  format: field({
    name: "format",
    label: "Format",
    options: [
      ["png", "PNG"],
      ["svg", "SVG"],
    ],
  }),
  width: field({ name: "width", label: "Width", unit: "px at 96 dpi", value: "1000" }),
  height: field({ name: "height", label: "Height", unit: "px at 96 dpi", value: "600" }),
  dpi: field({ name: "dpi", label: "Resolution of a PNG", unit: "dpi", value: "192" }),
  text: field({ name: "text", label: "Text size", unit: "px", value: "13" }),
  scale: field({ name: "scale", label: "Colour map", options: [] }),
  titled: field({ name: "titled", label: "With its title", tick: true, value: true }),
};
const heading = el("h2", { id: "image-title" });
const dialog = el(
  "dialog",
  { "aria-labelledby": heading.id },
  heading,
  form(
    fields,
    "Save",
    save,
    button("Close", () => dialog.close()),
  ),
);
document.body.append(dialog);
let asked;

/** `shown` has the data and layout as they are on the screen, so that a zoom is kept. */
export function askImage(name, view, shown) {
  const { title, spec } = view.figures[name];
  asked = { name, view, shown };
  setOptions(fields.scale, worded(Object.keys(view.colour_maps)));
  heading.textContent = `Save image: ${title}`;
  fields.scale.hidden = !coloured(spec).length;
  dialog.showModal();
}

/** The parts of a figure that have a colour scale. */
function coloured({ data, layout }) {
  const parts = [layout.coloraxis, ...data.flatMap((trace) => [trace, trace.marker])];
  return parts.filter((part) => part?.colorscale && part.showscale !== false);
}

function scaleText(node, factor) {
  for (const [key, value] of Object.entries(node)) {
    if (/font$/.test(key) && value?.size) value.size *= factor;
    else if (value && typeof value === "object" && typeof value[0] !== "number")
      scaleText(value, factor);
  }
}

function checkedSizes() {
  const sizes = {};
  const refuse = (name, message) => {
    showError(fields[name], { message });
    fields[name].control.focus();
  };
  for (const name in RANGES) clearError(fields[name]);
  for (const [name, [least, most]] of Object.entries(RANGES)) {
    sizes[name] = Number(fields[name].value);
    if (!(sizes[name] >= least && sizes[name] <= most)) {
      return refuse(name, `Give a number from ${least} to ${most}.`);
    }
  }
  sizes.zoom = fields.format.value === "png" ? sizes.dpi / SCREEN_DPI : 1;
  const longest = Math.max(sizes.width, sizes.height) * sizes.zoom;
  if (sizes.width * sizes.height * sizes.zoom ** 2 > MOST_PIXELS || longest > 16_000) {
    return refuse("dpi", "The image would be too large to draw. Lower this, or choose SVG.");
  }
  return sizes;
}

async function save() {
  const sizes = checkedSizes();
  if (!sizes) return;
  const { format, scale } = valuesOf(fields);
  const { name, view, shown } = asked;
  const { spec, drawn_title: title } = view.figures[name];
  const copy = JSON.parse(JSON.stringify({ data: shown.data, layout: shown.layout }));
  delete copy.layout.legend.font; // the page shrinks it in a narrow card
  copy.layout.shapes = spec.layout.shapes; // without the page's ring, which no legend explains
  if (fields.titled.value) {
    const top = { y: 1, yanchor: "top", pad: { t: sizes.text } };
    copy.layout.title = { ...structuredClone(title), ...top };
    copy.layout.margin.t = 7 * sizes.text; // the title, and three rows of legend
  }
  scaleText(copy, sizes.text / spec.layout.font.size);
  for (const part of coloured(copy)) part.colorscale = view.colour_maps[scale];
  const { width, height, zoom } = sizes;
  const options = { format, width, height, scale: zoom, imageDataOnly: true };
  const image = await (await plotly).toImage(copy, options);
  const bytes = format === "svg" ? image : Uint8Array.from(atob(image), (c) => c.charCodeAt(0));
  saveAs(new Blob([bytes]), `${name}.${format}`);
  dialog.close();
}
