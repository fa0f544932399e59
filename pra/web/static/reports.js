// Any report: its sentences, warnings, charts and tables.

import { el, scroller, table } from "./dom.js";
import { drawChart } from "./plots.js";
import { state } from "./state.js";

/** The open case's caveats stand at the foot of the page already. */
const isNews = (sentence) => !state.screen?.caveats.includes(sentence);

export const summary = ({ sentences, warnings }) => [
  sentences.filter(isNews).map((sentence, i) => el(i ? "p" : "p.lead", {}, sentence)),
  warnings.map((warning) => el("p.warning", {}, `Warning: ${warning}`)),
];

const grid = (one) => [
  one.description && el("p.note", {}, one.description),
  scroller(one.title, table(one)),
  one.notes?.length > 0 && el("p.note", {}, one.notes.join(" ")),
  one.more > 0 && el("p.note", {}, `The workbook has ${one.more.toLocaleString("en-US")} more rows.`),
];

/** The charts are drawn by `placed`, once the nodes are in the page and have a size. */
export function details({ charts, leading, tables }) {
  const canvases = charts.map(() => el("div.chart"));
  const folded = (one) => {
    const node = el("details", {}, el("summary", {}, one.title));
    node.addEventListener("toggle", () => node.append(...grid(one).filter(Boolean)), { once: true });
    return node;
  };
  return {
    nodes: [
      charts.length > 0 && el("div.charts", {}, charts.map((chart, i) => el("section.card", {}, el("h2", {}, chart.title), canvases[i]))),
      leading.length > 0 && el("div.tables", {}, leading.map((one) => el("section.card", {}, el("h2", {}, one.title), grid(one)))),
      tables.length > 0 && el("section.card", {}, el("h2", {}, "Every table"), tables.map(folded)),
    ],
    placed: () => Promise.all(charts.map((chart, i) => drawChart(canvases[i], chart))),
  };
}
