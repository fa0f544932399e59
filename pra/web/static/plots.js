// Plotly, loaded from the installed Python package when the first chart needs it.

import { el } from "./dom.js";

// From Okabe and Ito's palette, which people with any common colour blindness can tell apart.
export const COLORS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"];

let loading;
const plotly = () =>
  (loading ??= new Promise((onload, onerror) => document.head.append(el("script", { src: "static/plotly.min.js", onload, onerror }))));

/** Plotly reads tags and entities in its labels, so users' text is escaped for it. */
export const plain = (text) => (typeof text === "string" ? text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;") : text);

export const axis = (title, more) => ({
  title: { text: plain(title), standoff: 8, font: { size: 12 } },
  gridcolor: "#edf0f4",
  linecolor: "#b9c1cd",
  zeroline: false,
  exponentformat: "none",
  separatethousands: true,
  ...more,
});

// A chart's box also changes when warnings come or go, which Plotly would not notice.
const sizes = new ResizeObserver((boxes) => boxes.forEach(({ target }) => target.layout && target.clientWidth && Plotly.Plots.resize(target)));

export async function plot(node, traces, layout) {
  await plotly();
  const font = { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#3c4657" };
  await Plotly.react(node, traces, { font, colorway: COLORS, ...layout }, { displayModeBar: false, showTips: false, doubleClick: false });
  sizes.observe(node);
}

/** A chart of a report: lines, or bars. */
export function drawChart(node, { x, y, bars, stacked, series }) {
  const traces = series.map((one, i) => ({
    name: plain(one.name),
    x: one.x.map(plain),
    y: one.y,
    meta: plain(y),
    hovertemplate: "%{x}: %{y:,.2f} %{meta}",
    ...(bars ? { type: "bar" } : { mode: one.x.length > 12 ? "lines" : "lines+markers", line: { dash: ["solid", "dash", "dot", "dashdot"][i % 4] } }),
  }));
  const named = typeof series[0]?.x[0] === "string";
  return plot(node, traces, {
    barmode: stacked ? "relative" : "group",
    margin: { l: 10, r: 10, t: 10, b: 10 },
    xaxis: axis(x, { automargin: true, type: named ? "category" : "linear" }),
    yaxis: axis(y, { automargin: true, rangemode: "tozero" }),
    hoverlabel: { namelength: -1 },
    legend: { orientation: "h", y: 1, yanchor: "bottom" },
  });
}
