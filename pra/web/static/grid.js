// A table to type or paste into, as in a spreadsheet. Its cells stay text: the server's readers judge them.

import { button, counted, el, put, question, scroller } from "./dom.js";
import { ask } from "./server.js";
import { inTurn, report } from "./state.js";

const isFilled = (cells) => cells.some((cell) => cell.trim());
const FIGURES_APART = /^\s*\$?[\d,.]*\d(\s+\$?[\d,.]*\d)+\s*$/;

/** Rows of cells, from what a spreadsheet, a CSV file or a list of figures puts on the clipboard. */
export function cellsOf(text) {
  const lines = text.replace(/[\r\n]+$/, "").split(/\r\n|\r|\n/);
  if (!text.includes("\t") && lines.every((line) => FIGURES_APART.test(line))) return lines.map((line) => line.trim().split(/\s+/));
  const isOneColumn = lines.length === 1 || lines.every((line) => /^\s*\$?\d{1,3}(,\d{3})*(\.\d+)?\s*$/.test(line));
  const mark = text.includes("\t") || isOneColumn ? "\t" : lines[0].includes(";") ? ";" : ",";
  const cell = new RegExp(`(?:^|${mark})(?:"((?:[^"]|"")*)"(?=${mark}|$)|([^${mark}]*))`, "g");
  const split = (line) => [...` ${mark}${line}`.matchAll(cell)].slice(1);
  return lines.map((line) => split(line).map(([, quoted, plain]) => (quoted?.replaceAll('""', '"') ?? plain).trim()));
}

export class Grid {
  /** `spec` comes from the server, `typed` is an earlier `value`, and `onchange` is told of every edit. */
  constructor(spec, typed, onchange) {
    Object.assign(this, { spec, onchange, faults: [] });
    this.value = structuredClone(typed ?? { headings: spec.headings, rows: spec.rows });
    this.body = el("div.sheet");
    this.node = el("details.card.grid", { "data-table": spec.name }, el("summary", {}, spec.title), el("p.note", {}, spec.about), this.body);
    this.draw();
  }

  get filledRows() {
    return this.value.rows.filter(isFilled).length;
  }

  /** Each has a row and a column, or lacks them if it is about the whole table. */
  mark(faults) {
    this.faults = faults;
    if (faults.length) this.node.open = true;
    this.draw();
  }

  draw() {
    const { headings, rows } = this.value;
    const shown = [...rows, []];
    const loose = this.faults.filter(({ row }) => !(row in shown));
    const heading = (name) => el("th", { scope: "col", title: this.spec.columns[name]?.meaning }, this.label(name));
    this.lines = el("tbody", {}, shown.map((cells, row) => this.line(cells, row)));
    put(
      this.body,
      loose.length > 0 && el("div.problems", {}, loose.map(({ text }) => el("p", {}, text))),
      scroller(this.spec.title, el("table", {}, el("thead", {}, el("tr", {}, el("th.n"), headings.map(heading), el("th"))), this.lines)),
      this.filledRows > 1 && button("Remove all rows", () => this.clear(), "quiet"),
    );
  }

  async clear() {
    if (!(await question(`Remove the ${counted(this.filledRows, "row")} of “${this.spec.title}”?`, ["Remove"]))) return;
    this.value = { headings: this.spec.headings, rows: [] };
    this.changed();
  }

  label(heading) {
    return this.spec.columns[heading]?.label ?? heading;
  }

  /** Rows are numbered from 2, as the readers' messages count them. */
  line(cells, row) {
    const faults = this.faults.filter((fault) => fault.row === row);
    const cell = (name, column) => {
      const own = faults.filter((fault) => fault.column === name);
      const input = el("input", {
        value: cells[column] ?? "",
        autocomplete: "off",
        "aria-label": `${this.label(name)}, row ${row + 2}`,
        "aria-invalid": own.length > 0 && "true",
        "data-key": `${row} ${column}`,
        class: this.spec.columns[name]?.numeric && "n",
        oninput: () => this.type(row, column, input.value),
        onpaste: (event) => this.paste(event, row, column),
        onkeydown: (event) => this.move(event, row, column),
      });
      return el("td", {}, input);
    };
    const remove = () => {
      this.value.rows.splice(row, 1);
      this.changed();
    };
    const cross = row < this.value.rows.length && button("✕", remove, "quiet", { "aria-label": `Remove row ${row + 2}`, tabindex: -1 });
    const fault = ({ column, text }) =>
      el("tr.fault", {}, el("td"), el("td", { colspan: this.value.headings.length + 1 }, column && el("b", {}, `${this.label(column)}: `), text));
    return [el("tr", {}, el("th.n", { scope: "row" }, String(row + 2)), this.value.headings.map(cell), el("td", {}, cross)), faults.map(fault)];
  }

  set(row, column, text) {
    const { headings, rows } = this.value;
    while (rows.length <= row) rows.push(headings.map(() => ""));
    rows[row][column] = text;
  }

  type(row, column, text) {
    const isNewRow = row === this.value.rows.length;
    this.set(row, column, text);
    if (isNewRow) this.lines.append(this.line([], row + 1)[0]);
    this.onchange();
  }

  move(event, row, column) {
    const step = { ArrowDown: 1, Enter: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    this.body.querySelector(`[data-key="${row + step} ${column}"]`)?.focus();
  }

  /** A block with a heading row brings its own columns, in its own order and units. */
  async paste(event, top, left) {
    const block = cellsOf(event.clipboardData.getData("text/plain"));
    if (block.length === 1 && block[0].length === 1) return;
    event.preventDefault();
    const { are_headings } = (await inTurn(() => ask("headings", { table: this.spec.name, cells: block[0] })).catch(report)) ?? {};
    const width = Math.max(...block.map((cells) => cells.findLastIndex(Boolean) + 1));
    const room = this.value.headings.length - left;
    if (are_headings) {
      const text = `This table has its own headings. Put it in place of the ${counted(this.filledRows, "row")} here?`;
      if (this.filledRows && !(await question(text, ["Replace"]))) return;
      const [headings, ...rows] = block.map((cells) => Array.from({ length: width }, (_, column) => cells[column] ?? ""));
      this.value = { headings, rows };
    } else if (width > room) {
      const text = `Nothing was pasted: that has ${width} columns, and there is room for ${room}. Start further left, or copy its headings too.`;
      return this.mark([{ row: null, text }]);
    } else {
      block.forEach((cells, row) => cells.slice(0, width).forEach((text, column) => this.set(top + row, left + column, text)));
    }
    this.changed();
  }

  changed() {
    this.mark([]);
    this.onchange();
  }
}

export const valuesOfGrids = (grids) => Object.fromEntries(grids.map((grid) => [grid.spec.name, grid.value]));

/** Put each fault beside its cell. Returns a line for each place that has faults, and the faults that have no place. */
export function markFaults(places, error) {
  const faults = error?.faults ?? error?.problems.map((text) => ({ text })) ?? [];
  const lines = [];
  for (const place of places) {
    const own = faults.filter(({ table }) => table === place.spec.name);
    place.mark(own);
    if (own.length) lines.push(`${place.spec.title}: ${own[0].text}${own.length > 1 ? ` It has ${counted(own.length - 1, "more fault")}.` : ""}`);
  }
  const names = places.map((place) => place.spec.name);
  return [...lines, ...faults.filter(({ table }) => !names.includes(table)).map(({ text }) => text)];
}
