// Prices: the seasons, the map, the table, and why a price is what it is.

import { besideHeadings, delta, el, likely, scroller, svg, tabs } from "./dom.js";
import { grid as documentGrid } from "./reports.js";
import { show } from "./state.js";

export function seasonStrip({ seasons, season, changed }) {
  const card = ({ name, now, against_base, likely: span }) => [
    name,
    el("span.season", {}, name),
    el("span", {}, el("b", {}, now), el("span.unit", {}, " /MW-day")),
    likely(span),
    changed && el("span.base", {}, against_base),
  ];
  const strip = el("div.seasons", { role: "tablist", "aria-label": "Season" });
  return tabs(strip, seasons.map(card), season, (chosen) => show({ season: chosen }));
}

/** How many MW are left before a limit binds or a place falls short. */
export const cliffCard = (cliffs) =>
  cliffs && el("section.card.cliffs", {}, el("h2", {}, cliffs.table.title), cliffs.sentence && el("p", {}, cliffs.sentence), documentGrid(cliffs.table));

const explain = (place) => show(place).then(() => document.querySelector(".why")?.scrollIntoView({ block: "nearest" }));

function why({ why, zone, season, changed }) {
  const side = (name, text) => el("p", {}, changed && el("b", {}, `${name}: `), text);
  const sides = el("div.sides", {}, changed && side("Base", why.base), side("What-if", why.now));
  return el("section.card.why", { "aria-live": "polite" }, el("h2", {}, `Why this price: ${zone}, ${season}`), sides);
}

const SMALL_SCREEN = 1200;
const ROW_PERCENT = 33;
const MARK_PIXELS = 8;
const trade = (mw) => (mw ? `${mw > 0 ? "imports" : "exports"} ${Math.abs(mw).toLocaleString("en-US")} MW` : "no net flow");
const moved = ({ base, change, likely: spans }) =>
  el("span.moved", {}, change ? [el("span.base", {}, base), " ", delta(change)] : el("span.base", {}, "no change"), likely(spans?.change));

export function mapView(screen) {
  const { columns, zones, subregions, flows } = screen.map;
  const at = ({ x, y = 0 }) => [(100 * x) / columns, 50 - ROW_PERCENT * y];
  const placed = (place) => `left:${at(place)[0]}%;top:${at(place)[1]}%`;
  const between = (a, b, share) => ({ x: a.x + share * (b.x - a.x), y: (a.y ?? 0) + share * ((b.y ?? 0) - (a.y ?? 0)) });
  const line = (a, b, attributes) => {
    const [[x1, y1], [x2, y2]] = [at(a), at(b)];
    return svg("line", { x1: `${x1}%`, y1: `${y1}%`, x2: `${x2}%`, y2: `${y2}%`, ...attributes });
  };
  const arrow = (from, to, look, head, share = 0.5) => [
    line(from, to, { class: look }),
    head && line(from, between(from, to, share), { class: look, "marker-end": "url(#head)" }),
  ];

  const links = zones.flatMap((zone) =>
    zone.subregions.map((index) => {
      const edge = { x: zone.x, y: zone.y * 0.7 };
      const { x } = subregions[index];
      const hub = { x: x + Math.min(Math.max(0.3 * (zone.x - x), -0.35), 0.35), y: zone.y * 0.12 };
      const ends = zone.import_mw > 0 ? [hub, edge] : [edge, hub];
      const look = zone.mark ? "binds" : "";
      return [line(zone, edge, { class: look }), arrow(...ends, look, zone.import_mw, zone.import_mw > 0 ? 0.7 : 0.55)];
    }),
  );
  const transfers = flows.map((flow) => {
    const [from, to] = [subregions[flow.from], subregions[flow.to]];
    const look = flow.mark ? "trunk binds" : "trunk";
    // A transfer between sub-regions that are not neighbours runs above the one between them.
    const y = Math.abs(flow.from - flow.to) > 1 ? 0.45 : 0;
    const [start, end] = [{ x: from.x, y }, { x: to.x, y }];
    const label = el(
      flow.mark ? "div.flow.binds" : "div.flow",
      { style: placed(between(start, end, 0.5)) },
      el("b", {}, flow.mark || "RDT"),
      flow.about_mark && el("span.likely", {}, flow.about_mark),
      el("span", {}, flow.words),
      likely(flow.likely, " MW"),
      screen.changed && el("span.base", {}, `base ${flow.base_words}`),
    );
    const reach = 1 - 0.72 / Math.abs(to.x - from.x);
    return { label, lines: [line(from, start, { class: look }), line(end, to, { class: look }), arrow(start, end, look, flow.flowing, reach)] };
  });
  const box = (zone) =>
    el(
      `button.zone.${zone.external ? "external" : ""}.${zone.mark ? "binds" : ""}`,
      {
        type: "button",
        style: `${placed(zone)};--level:${Math.sqrt(Math.max(zone.level, 0))}`,
        title: screen.changed ? `${zone.name}. In the base: ${[trade(zone.base_import_mw), zone.base_mark].filter(Boolean).join(", ")}.` : zone.name,
        "aria-pressed": String(zone.name === screen.zone),
        "data-key": `zone ${zone.name}`,
        onclick: () => explain({ zone: zone.name }),
      },
      el("span.name", {}, zone.name),
      el("b", {}, zone.price.now),
      likely(zone.price.likely?.now),
      screen.changed && moved(zone.price),
      el("span.trade", {}, trade(zone.import_mw)),
      likely(zone.likely_import, " MW"),
      zone.mark ? el("span.mark", {}, zone.mark) : zone.base_mark && el("span.mark.past", {}, `base: ${zone.base_mark}`),
    );
  const hub = (place) =>
    el("div.hub", { style: placed(place), title: place.name }, el("span.name", {}, place.name), el("b", {}, place.price.now), likely(place.price.likely?.now), screen.changed && moved(place.price));
  const head = svg(
    "marker",
    { id: "head", viewBox: "0 0 10 10", refX: 8, refY: 5, markerWidth: 11, markerHeight: 11, markerUnits: "userSpaceOnUse", orient: "auto" },
    svg("path", { d: "M0 0L10 5L0 10z" }),
  );
  const map = el(
    "div.map",
    { style: `--columns:${columns}` },
    svg("svg", { "aria-hidden": "true" }, head, links, transfers.map(({ lines }) => lines)),
    subregions.map(hub),
    transfers.map(({ label }) => label),
    zones.map(box),
  );
  const key = "Prices in $/MW-day; darker is dearer. Arrows show net MW. Orange marks a limit or rule that moves a price. Dashed zones are external. Choose a zone to read why.";
  const atlas = el("section.card.grow.atlas", {}, el("div.pan", {}, map), el("p.note", {}, key));
  // A box grows with its ranges and on a small screen, and half of it must fit between its row and the map's edge.
  const placeRows = () => {
    const tallest = Math.max(...[...map.querySelectorAll(".zone")].map((zone) => zone.offsetHeight));
    const needed = (100 * (tallest / 2 + MARK_PIXELS)) / (50 - ROW_PERCENT);
    if (needed > map.offsetHeight) atlas.style.minHeight = `${atlas.offsetHeight + needed - map.offsetHeight}px`;
  };
  return { nodes: [seasonStrip(screen), atlas, why(screen), cliffCard(screen.cliffs)], placed: placeRows };
}

export function pricesView(screen) {
  const { prices, changed } = screen;
  // Ranges, or a small screen, leave no room for three columns to a season.
  const paired = changed && !screen.likely && innerWidth > SMALL_SCREEN;
  const cell = (zone) => (price, i) => {
    const season = prices.seasons[i];
    if (!price) return el("td.n.first", { colspan: paired && 3 }, "takes no part");
    const attributes = {
      type: "button",
      "aria-pressed": String(zone === screen.zone && season === screen.season),
      "aria-label": `${zone}, ${season}: ${price.now} ${price.mark}`,
      "data-key": `${zone} ${season}`,
      title: price.mark || null,
      onclick: () => explain({ zone, season }),
    };
    const mark = price.mark && el("span.tag", {}, changed ? "◆" : price.mark);
    const chosen = el("td.n.price", {}, el("button", attributes, mark, el("span.acp", {}, price.now)), likely(price.likely?.now));
    if (changed && !paired) {
      const base = el("span.base", {}, price.base);
      chosen.append(el("div.against", {}, "from ", base, " ", delta(price.change), likely(price.likely?.change)));
    }
    const base = el("td.n.base.first", {}, price.base, likely(price.likely?.base));
    return paired ? [base, chosen, el("td.n", {}, delta(price.change), likely(price.likely?.change))] : chosen;
  };
  const grid = el(
    paired ? "table.prices.paired" : "table.prices",
    {},
    el(
      "thead",
      {},
      el("tr", {}, el("th", { rowspan: paired && 2 }, "Zone"), prices.seasons.map((name) => el(paired ? "th.group.season" : "th.n.season", { colspan: paired && 3 }, name))),
      paired && el("tr", {}, prices.seasons.map(besideHeadings)),
    ),
    el("tbody", {}, prices.rows.map(({ zone, cells }) => el("tr", {}, el("th", { scope: "row" }, zone), cells.map(cell(zone))))),
  );
  const note = el("span.note", {}, `Choose a price to read why. ${changed ? "◆" : "Orange"} marks a limit or rule that moves it.`);
  const title = el("div.bar", {}, el("h2", {}, "Auction Clearing Prices ", el("span.unit", {}, "$/MW-day")), note);
  return [el("section.card", {}, title, scroller("Prices", grid)), why(screen), cliffCard(screen.cliffs)];
}
