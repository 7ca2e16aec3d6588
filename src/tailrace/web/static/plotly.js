// Plotly, from the server's own copy. It is large, so the page does not wait for it.

import { el } from "./dom.js";

export const plotly = new Promise((resolve, reject) => {
  const onload = () => resolve(window.Plotly);
  document.head.append(el("script", { src: "/static/plotly.min.js", onload, onerror: reject }));
});

// The buttons are named one by one, because Plotly's own set has some that lead to the internet.
export const CONFIG = {
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]],
};
