// The blocks of any document, and a report's further charts and tables.

import { el, scroller, table } from "./dom.js";
import { drawChart } from "./plots.js";

const isText = (block) => block.kind === "text";
const paragraph = ({ text, tone }) => el(`p.${tone}`, {}, text);

export const grid = (one) => [
  one.description && el("p.note", {}, one.description),
  scroller(one.title, table(one)),
  one.notes?.length > 0 && el("p.note", {}, one.notes.join(" ")),
  one.more > 0 && el("p.note", {}, `The workbook has ${one.more.toLocaleString("en-US")} more rows.`),
];

/** The words of the first page, under its title. */
export const opening = (document) => document.first_page.filter((block) => isText(block) && block.tone !== "title").map(paragraph);

/** All the rest. The charts are drawn by `placed`, once the nodes are in the page and have a size. */
export function details({ document, charts = [], tables = [] }) {
  const drawings = [];
  const cards = [];
  let prose = null;
  for (const block of [...document.first_page.filter((one) => !isText(one)), ...charts, ...document.later_pages]) {
    if (block.kind === "chart") {
      const canvas = el("div.chart");
      drawings.push(() => drawChart(canvas, block));
      cards.push(el("section.card.drawn", {}, el("h2", {}, block.title), canvas, block.note && el("p.note", {}, block.note)));
    } else if (block.kind === "table") {
      cards.push(el("section.card", {}, el("h2", {}, block.title), grid(block)));
    } else if (block.kind === "heading") {
      cards.push(el("h2.large.wide", {}, block.text));
    } else {
      if (cards.at(-1) !== prose) cards.push((prose = el("section.card.wide")));
      prose.append(paragraph(block));
    }
  }
  const folded = (one) => {
    const node = el("details", {}, el("summary", {}, one.title));
    node.addEventListener("toggle", () => node.append(...grid(one).filter(Boolean)), { once: true });
    return node;
  };
  return {
    nodes: [el("div.tables", {}, cards), tables.length > 0 && el("section.card", {}, el("h2", {}, "Every table"), tables.map(folded))],
    placed: () => Promise.all(drawings.map((draw) => draw())),
  };
}
