// Supply against demand in each sub-region, with zoom, and the offers under the pointer.

import { button, el, put, scroller, table } from "./dom.js";
import { COLORS, axis, plot } from "./plots.js";
import { seasonStrip } from "./prices.js";
import { state } from "./state.js";

const MARGIN = { l: 58, r: 14, t: 6, b: 42 };
const [SUPPLY, DEMAND] = COLORS;
const PROMPT = "Point at the chart to see the offers there, or use the arrow keys. Drag to zoom.";
const megawatts = (mw) => mw.toLocaleString("en-US", { maximumFractionDigits: 1 });

function traces({ supply, demand, cleared }, isBase) {
  const line = ([x, y], color) => ({ x, y, mode: "lines", line: { color, width: isBase ? 1.5 : 2.2, dash: isBase ? "dot" : "solid" } });
  const marker = { color: "#1b2433", size: 9, symbol: isBase ? "circle-open" : "circle" };
  const walled = [[...supply[0], supply[0].at(-1)], [...supply[1], Math.max(supply[1].at(-1), demand[1][0], cleared[1])]];
  return [line(walled, SUPPLY), line(demand, DEMAND), { x: [cleared[0]], y: [cleared[1]], mode: "markers", marker }];
}

/** One sub-region's chart. It lasts from one change to the next, so that its zoom does. */
class Panel {
  constructor(name) {
    this.canvas = el("div.canvas");
    this.band = el("div.band", { hidden: true });
    this.readout = el("div.readout", { "aria-live": "polite" });
    this.frame = el(
      "div.frame",
      {
        tabindex: 0,
        role: "application",
        "aria-label": `Supply and demand in ${name}. The left and right arrow keys step through the offers.`,
        "data-key": `chart ${name}`,
        onpointermove: (event) => this.point(this.stepAt(this.mwAt(event.clientX))),
        onkeydown: (event) => this.step({ ArrowLeft: -1, ArrowRight: 1 }[event.key]),
        ondblclick: () => this.look(null),
      },
      this.canvas,
      this.band,
    );
    const tool = (label, act, title) => button(label, act, "quiet", { "data-key": `${label} ${name}`, "aria-label": title, title });
    const tools = [
      tool("+", () => this.zoom(0.5), "Zoom in"),
      tool("−", () => this.zoom(2), "Zoom out"),
      tool("Crossing", () => this.look(null)),
      tool("Whole", () => this.look(this.whole())),
    ];
    this.node = el("section.card.stack", {}, el("div.bar", {}, el("h2", {}, name), tools), this.frame, this.readout);
  }

  async draw(chart) {
    this.chart = chart;
    const { now, base, near } = chart;
    const { x, y } = this.window ?? { x: near.x, y: [-0.02 * near.top, near.top] };
    const prmr = { type: "line", x0: now.initial_prmr_mw, x1: now.initial_prmr_mw, yref: "paper", y0: 0, y1: 1 };
    await plot(this.canvas, [...(base ? traces(base, true) : []), ...traces(now, false)], {
      margin: MARGIN,
      showlegend: false,
      hovermode: false,
      xaxis: axis("MW", { range: [...x], nticks: 6, showgrid: false }),
      yaxis: axis("$/MW-day", { range: [...y] }),
      shapes: [{ ...prmr, layer: "below", line: { color: "#8a94a3", width: 1, dash: "dash" } }],
    });
    this.canvas.removeAllListeners("plotly_relayout");
    this.canvas.on("plotly_relayout", (change) => {
      if (!change.autosize) this.window = this.ranges();
      this.point(change.autosize ? this.pointed : -1);
    });
    this.point(-1);
  }

  ranges() {
    const { xaxis, yaxis } = this.canvas.layout;
    return { x: [...xaxis.range], y: [...yaxis.range] };
  }

  look(window) {
    this.window = window;
    return this.draw(this.chart);
  }

  whole() {
    const sides = [this.chart.now, this.chart.base].filter(Boolean);
    const right = Math.max(this.chart.near.x[1], ...sides.map(({ supply }) => supply[0].at(-1)));
    const top = Math.max(1, ...sides.flatMap(({ supply, demand }) => [supply[1].at(-1), demand[1][0]]));
    return { x: [0, 1.02 * right], y: [-0.02 * top, 1.05 * top] };
  }

  zoom(factor) {
    const around = (range, middle) => range.map((end) => middle + factor * (end - middle));
    const [{ x, y }, [mw, price]] = [this.ranges(), this.chart.now.cleared];
    this.look({ x: around(x, mw), y: around(y, price) });
  }

  get plotWidth() {
    return this.frame.clientWidth - MARGIN.l - MARGIN.r;
  }

  mwAt(clientX) {
    if (!this.canvas.layout) return NaN;
    const [left, right] = this.ranges().x;
    const share = (clientX - this.frame.getBoundingClientRect().left - MARGIN.l) / this.plotWidth;
    return share < 0 || share > 1 ? NaN : left + share * (right - left);
  }

  ends(step) {
    return this.chart.now.supply[0].slice(2 * step, 2 * step + 2);
  }

  stepAt(mw) {
    return this.chart.steps.findIndex((_, step) => this.ends(step)[0] <= mw && mw <= this.ends(step)[1] + 0.001);
  }

  /** The first key press lands on the last step that clears. */
  async step(by) {
    if (!by) return;
    const last = this.chart.steps.length - 1;
    const cleared = this.stepAt(this.chart.now.cleared[0]);
    const step = this.pointed < 0 ? (cleared < 0 ? last : cleared) : Math.min(Math.max(this.pointed + by, 0), last);
    const [{ x, y }, [start, end]] = [this.ranges(), this.ends(step)];
    if (end < x[0] || start > x[1]) await this.look({ x: x.map((edge) => edge + end - (x[0] + x[1]) / 2), y });
    this.point(step);
  }

  point(step) {
    this.pointed = step;
    this.band.hidden = step < 0;
    if (step < 0) return put(this.readout, el("p.note", {}, PROMPT));
    const [{ price, count, offers }, [start, end], [left, right]] = [this.chart.steps[step], this.ends(step), this.ranges().x];
    const pixel = (mw) => MARGIN.l + this.plotWidth * Math.min(Math.max((mw - left) / (right - left), 0), 1);
    this.band.style.cssText = `left:${pixel(start)}px;width:${Math.max(pixel(end) - pixel(start), 2)}px;top:${MARGIN.t}px;bottom:${MARGIN.b}px`;
    const more = count > offers.length ? `. The largest of its ${count.toLocaleString("en-US")} offers:` : "";
    put(
      this.readout,
      el("p", {}, el("b", {}, `${price}/MW-day`), ` from ${megawatts(start)} to ${megawatts(end)} MW${more}`),
      offers.map(([unit, about]) => el("p", { title: `${unit} ${about}` }, el("b", {}, unit), " ", about)),
    );
  }
}

const panels = new Map();
let panelsFor;

export function stacksView(screen) {
  const { charts, note } = screen.stacks;
  if (panelsFor !== state.case) {
    for (const { canvas } of panels.values()) globalThis.Plotly?.purge(canvas);
    panels.clear();
  }
  panelsFor = state.case;
  const shown = charts.map(({ name }) => {
    const panel = panels.get(name) ?? panels.set(name, new Panel(name)).get(name);
    if (panel.season !== screen.season) Object.assign(panel, { season: screen.season, window: null });
    return panel;
  });
  const swatch = (label, border) => el("span.swatch", {}, el("i", { style: `border-top:${border}` }), label);
  const legend = el(
    "div.legend",
    {},
    swatch("Supply", `2.5px solid ${SUPPLY}`),
    swatch("Demand", `2.5px solid ${DEMAND}`),
    screen.changed && swatch("Base", "2px dotted #3c4657"),
    swatch("Initial PRMR", "1px dashed #8a94a3"),
    el("span.note", {}, note),
  );
  return {
    nodes: [seasonStrip(screen), el("div.stacks.grow", {}, shown.map(({ node }) => node)), el("section.card", {}, legend, scroller("Sub-regions", table(screen.stacks.table, screen.changed)))],
    placed: () => Promise.all(shown.map((panel, i) => panel.draw(charts[i]))),
  };
}
