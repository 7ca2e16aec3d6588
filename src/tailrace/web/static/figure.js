// One of the library's figures, drawn by Plotly once it comes into sight.

import { button, el } from "./dom.js";
import { askImage } from "./image.js";
import { CONFIG, plotly } from "./plotly.js";

const drawn = new Set();

const sight = new IntersectionObserver(
  (entries) => entries.forEach(({ isIntersecting, target }) => isIntersecting && target.draw()),
  { root: document.querySelector("main"), rootMargin: "150px" },
);

const resizing = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    const stale = contentRect.width && Math.abs(target.drawnWidth - contentRect.width) > 2;
    if (stale && target.isConnected) target.draw();
  }
});

/** Plotly holds on to a figure until it is told to let go. */
function sweep(Plotly) {
  for (const plot of drawn) {
    if (plot.isConnected) continue;
    resizing.unobserve(plot);
    Plotly.purge(plot);
    drawn.delete(plot);
  }
}

/** Ring a point of a figure that has been drawn. */
export function ring(plot, points) {
  const circle = ([xanchor, yanchor], color, width) => ({
    type: "circle",
    xsizemode: "pixel",
    ysizemode: "pixel",
    ...{ xanchor, yanchor, x0: -10, x1: 10, y0: -10, y1: 10, line: { color, width } },
  });
  const shapes = points.flatMap((point) => [circle(point, "white", 5), circle(point, "#d55e00", 2.5)]);
  if (plot && "drawn" in plot.dataset) window.Plotly.relayout(plot, { shapes });
}

/** `onPoint(point)` makes the figure one to click in. */
export function figure(name, view, onPoint) {
  const { title, caption, spec } = view.figures[name];
  const height = spec.layout.height ?? 380;
  const plot = el("div.plot", { role: "group", "aria-label": title });
  plot.style.height = `${height}px`;
  plot.draw = async () => {
    sight.unobserve(plot);
    const Plotly = await plotly;
    if (!plot.isConnected) return;
    if (!plot.clientWidth) return sight.observe(plot);
    const width = (plot.drawnWidth = plot.clientWidth);
    if (drawn.has(plot)) return Plotly.relayout(plot, { width });
    drawn.add(plot);
    resizing.observe(plot);
    const { data, layout } = structuredClone(spec);
    // A card is narrower than the report's page, and a mark should take only clicks that are on it.
    const legend = { ...layout.legend, traceorder: "normal", font: { size: width < 600 ? 11 : 13 } };
    const reach = data[0].type === "heatmap" ? { hoverdistance: 5 } : {};
    await Plotly.newPlot(plot, data, { ...layout, legend, ...reach, width, height }, CONFIG);
    if (onPoint) plot.on("plotly_click", ({ points }) => onPoint(points[0]));
    plot.dataset.drawn = "";
    plot.dispatchEvent(new Event("drawn"));
    setTimeout(sweep, 500, Plotly);
  };
  sight.observe(plot);
  const save = button("Save image", () => askImage(name, view, plot), "link", {
    "aria-label": `Save image: ${title}`,
  });
  return el(
    onPoint ? "figure.card.clickable" : "figure.card",
    { "data-figure": name },
    el("div.top", el("h2", title), el("span.downloads", save)),
    plot,
    caption && el("figcaption.help", caption),
  );
}
