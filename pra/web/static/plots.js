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

const lengths = ({ y, low }) => y.map((top, i) => (top === null ? null : top - low[i]));

/** The traces of one series, by its style. */
function traces(one, unit) {
  const { color, style } = one;
  const x = one.x.map((at) => (typeof at === "string" ? plain(at).replaceAll("\n", "<br>") : at));
  const trace = { name: plain(one.name), x, y: one.y, meta: plain(unit), hovertemplate: "%{x}: %{y:,.2f} %{meta}", marker: { color } };
  const unseen = { x, y: one.low, showlegend: false, hoverinfo: "skip" };
  if (style === "bars") return [{ ...trace, type: "bar" }];
  if (style === "floating") return [{ ...trace, type: "bar", base: one.low, y: lengths(one), hovertemplate: undefined, hoverinfo: "skip" }];
  if (style === "band") return [{ ...unseen, mode: "lines", line: { width: 0 } }, { ...trace, mode: "none", fill: "tonexty", fillcolor: color }];
  if (style === "whiskers") {
    const error_y = { type: "data", symmetric: false, array: lengths(one), arrayminus: one.y.map(() => 0), color: "#000" };
    return [{ ...unseen, mode: "markers", marker: { opacity: 0 }, error_y }];
  }
  if (style === "points") return [{ ...trace, mode: "markers", marker: { color, size: 10 } }];
  const marked = style === "line" && x.length <= 12;
  return [{ ...trace, mode: marked ? "lines+markers" : "lines", line: { color, dash: style === "dashed" ? "dash" : "solid" } }];
}

/** A chart of a document. */
export function drawChart(node, { x, y, x_span, y_span, stacked, legend, series }) {
  const named = typeof series[0]?.x[0] === "string";
  const floats = series.some((one) => one.style === "floating");
  return plot(node, series.flatMap((one) => traces(one, y)), {
    barmode: stacked ? "relative" : floats ? "overlay" : "group",
    margin: { l: 10, r: 10, t: 10, b: 10 },
    xaxis: axis(x, { automargin: true, type: named ? "category" : "linear", ...(x_span && { range: x_span }) }),
    yaxis: axis(y, { automargin: true, rangemode: "tozero", ...(y_span && { range: y_span }) }),
    hoverlabel: { namelength: -1 },
    legend: { orientation: "h", y: 1, yanchor: "bottom" },
    ...(!legend && { showlegend: false }),
  });
}
