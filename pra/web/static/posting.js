// Start from nothing: paste MISO's posting, type your own units and load, and see the fit before you use it.

import { button, el, input, problemList, put, question, select } from "./dom.js";
import { download } from "./downloads.js";
import { Grid, markFaults, valuesOfGrids } from "./grid.js";
import { details, opening } from "./reports.js";
import { ask, start } from "./server.js";
import { inTurn, openCase, report, store, stored } from "./state.js";

const USUAL_YEAR = "2025/26";
const OPEN_AT_FIRST = ["demand_curves", "own_load", "own_units"];
const ABOUT =
  "Copy each season's page “PRA Results by Zone” from MISO's results posting, with its row of zones, and paste it into its box. " +
  "Then type into the grids, or paste from Excel. The seasons, zones and RDT limits are filled in from the public record.";

/** A season's zonal table, as it was pasted. */
class PastedTable {
  constructor(season, text, onchange) {
    this.spec = { name: season, title: season[0].toUpperCase() + season.slice(1) };
    this.box = el("textarea", { name: season, rows: 5, wrap: "off", spellcheck: "false", placeholder: "Paste the zonal table here", oninput: onchange }, text);
    this.faults = el("div");
    this.node = el("div.pasted", {}, el("label.field", {}, el("span", {}, this.spec.title), this.box), this.faults);
  }

  mark(faults) {
    const lines = this.box.value.split("\n");
    const fault = ({ row, column, text }) => {
      const line = row === null ? "" : lines[row + 1];
      return el("p", {}, line && el("b", {}, `Line ${row + 2}${column ? `, ${column}` : ""}: `), text, line && el("code", {}, line));
    };
    this.box.ariaInvalid = faults.length ? "true" : null;
    put(this.faults, faults.length > 0 && el("div.problems", {}, faults.map(fault)));
  }
}

class Editor {
  constructor(years, saved, template) {
    const changed = () => this.changed();
    this.year = saved?.year ?? USUAL_YEAR;
    this.yearField = select("Planning year", "year", years, this.year);
    this.yearField.addEventListener("change", ({ target }) => this.chooseYear(target).catch(report));
    this.nameField = input("Name", "name", { value: saved?.name, oninput: changed });
    this.docketField = input("Docket number (optional)", "docket", { value: saved?.docket, oninput: changed });
    this.exhibitField = input("Exhibit number (optional)", "exhibit", { value: saved?.exhibit, oninput: changed });
    this.pasted = template.seasons.map((season) => new PastedTable(season, saved?.pasted[season], changed));
    this.gridBox = el("div.output");
    this.notes = el("div");
    this.output = el("div.output.fit");
    this.takeTemplate(template, saved?.grids ?? {});
    const fit = button("Fit the case", () => this.fit(), "primary");
    this.nodes = [
      el("section.card.study", {}, el("h2.large", {}, "Start from MISO's posting"), el("p", {}, ABOUT), el("div.row", {}, this.yearField, this.nameField, this.docketField, this.exhibitField), this.notes),
      el("section.card", {}, el("h2", {}, "MISO's zonal tables"), el("div.pairs", {}, this.pasted.map(({ node }) => node))),
      this.gridBox,
      el("div.bar", {}, fit, this.saveButton("posting"), el("span.note", {}, "Nothing is used until you have seen the fit.")),
      this.output,
    ];
  }

  takeTemplate(template, typed) {
    this.grids = template.grids.map((spec) => new Grid(spec, typed[spec.name], () => this.changed()));
    for (const { node, spec } of this.grids) node.open = OPEN_AT_FIRST.includes(spec.name) || (template.warnings.length > 0 && spec.rows.length > 0);
    put(this.gridBox, this.grids.map(({ node }) => node));
    put(this.notes, template.warnings.map((warning) => el("p.caution", {}, warning)));
    this.nameField.lastChild.placeholder = `MISO ${this.year}`;
  }

  /** The year fills in some grids. Those that the user has edited are replaced only if they say so. */
  async chooseYear(choice) {
    const edited = this.grids.filter(({ spec, value }) => JSON.stringify(spec.rows) !== JSON.stringify(value.rows));
    const overruled = edited.filter(({ spec }) => spec.rows.length);
    const text = `You have edited ${overruled.map(({ spec }) => spec.title).join(" and ")}. Fill in the figures of ${choice.value} in their place?`;
    const answer = overruled.length ? await question(text, ["Keep mine", "Fill them in"]) : "Keep mine";
    await inTurn(async () => {
      try {
        if (!answer) return;
        const template = await ask("template", { year: choice.value });
        this.year = choice.value;
        this.takeTemplate(template, valuesOfGrids(edited.filter((grid) => answer === "Keep mine" || !overruled.includes(grid))));
        this.changed();
      } finally {
        choice.value = this.year;
      }
    });
  }

  get draft() {
    const pasted = Object.fromEntries(this.pasted.map(({ spec, box }) => [spec.name, box.value]));
    const [name, docket, exhibit] = [this.nameField, this.docketField, this.exhibitField].map((field) => field.lastChild.value);
    return { year: this.year, name, docket, exhibit, pasted, grids: valuesOfGrids(this.grids) };
  }

  saveButton(kind) {
    const save = () => download({ draft: this.draft, kind }, this.draft.name.trim() || `MISO ${this.year}`, kind);
    return button(`Download the ${kind}`, save, "quiet");
  }

  changed() {
    store("posting", this.draft);
    if (this.output.querySelector(".summary")) put(this.output, el("p.caution", {}, "The posting has changed since it was fitted. Fit it again."));
  }

  fit() {
    put(this.output, el("p.meter", {}, el("progress", { "aria-label": "Progress" }), "Fitting…"));
    return inTurn(async () => {
      const draft = structuredClone(this.draft);
      const places = [...this.pasted, ...this.grids];
      try {
        const document = await ask("fit", { draft });
        markFaults(places, null);
        this.showFit(document, draft);
        if (JSON.stringify(draft) !== JSON.stringify(this.draft)) this.changed();
        this.output.previousSibling?.scrollIntoView({ block: "start" });
      } catch (error) {
        put(this.output, el("div", { role: "alert" }, problemList({ problems: markFaults(places, error) })));
        window.document.querySelector("#view [aria-invalid=true], #view .problems").scrollIntoView({ block: "center" });
      }
    });
  }

  showFit(document, draft) {
    const use = () => inTurn(() => ask("open", { draft })).then(openCase).catch(report);
    const bar = el("div.bar", {}, el("h2", {}, document.title), this.saveButton("case"), button("Use this case", use, "primary"));
    put(this.output, el("section.card.summary", {}, bar, opening(document)), details({ document }).nodes);
  }
}

let editor;

export const hasDraft = () => stored("posting") !== null;

export async function postingView() {
  const saved = stored("posting");
  editor ??= new Editor((await start()).years, saved, await ask("template", { year: saved?.year ?? USUAL_YEAR }));
  return { nodes: editor.nodes };
}
