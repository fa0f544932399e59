// One study's form, its run and its results. They stay while the user looks at other views, and through a reload.

import { button, counted, el, problemList, put, tabs, valuesOf } from "./dom.js";
import { download } from "./downloads.js";
import { Grid, markFaults, valuesOfGrids } from "./grid.js";
import { details, opening } from "./reports.js";
import { Problems, ask, upload } from "./server.js";
import { report, state, store, stored, subject } from "./state.js";

const POLL_MS = 150;
const FILES = { workbook: "Workbook", exhibit: "Exhibit", workpapers: "Workpapers", offer: "Offer", case: "Next year's case" };

export class Study {
  /** `kind` is an entry of studies.js, and `grids` are the specs of any tables that it takes. */
  constructor(name, kind, grids = []) {
    const saved = stored(`study ${name}`) ?? {};
    Object.assign(this, { name, kind, values: saved.values ?? {}, files: saved.files ?? [], ran: saved.ran, results: [], job: null });
    this.grids = grids.map((spec) => new Grid(spec, saved.grids?.[spec.name], () => this.edited()));
    this.fields = el("div.row");
    this.start = el("button.primary", { "data-key": "run" }, "Run");
    this.meter = el("span.meter", { role: "status" });
    this.fileField = kind.file?.();
    const onsubmit = (event) => {
      event.preventDefault();
      if (!this.running) this.run();
    };
    const oninput = ({ target }) => this.fields.contains(target) && this.entered(target);
    const typed = this.grids.length > 0 && el("div.typed", {}, this.grids.map(({ node }) => node));
    this.form = el("form.card.study", { onsubmit, oninput, onchange: oninput }, el("p", {}, kind.about), this.fields, typed);
    this.stale = el("p.caution.stale", { role: "status" });
    this.output = el("div.output");
  }

  /** The fields offer the case's seasons and parties, so they are made again when those may have changed. */
  drawFields() {
    if (this.choices === state.choices && this.fields.children.length) return;
    this.choices = state.choices;
    put(this.fields, this.kind.fields(), this.fileField, this.start, this.meter);
    for (const [name, value] of Object.entries(this.values)) {
      const field = this.form.elements[name];
      if (field && (!field.options || [...field.options].some((option) => option.value === value))) field.value = value;
    }
  }

  entered(field) {
    if (field.type === "file") this.files = this.chosenFiles().map(({ name, size, lastModified }) => ({ name, size, lastModified }));
    else this.values[field.name] = field.value;
    this.edited();
  }

  chosenFiles() {
    return [...(this.fileField?.lastChild.files ?? [])];
  }

  edited() {
    store(`study ${this.name}`, { values: this.values, files: this.files, ran: this.ran, grids: valuesOfGrids(this.grids) });
    this.markIfStale();
  }

  /** Each is a name and a case. A decision is made for the base and then for the what-if. */
  sides(values) {
    return this.kind.sides?.(values) ?? [["Base", subject([])], ...(state.screen.changed ? [["What-if", subject()]] : [])];
  }

  /** All that a result rests on, each under the words that name it. */
  basis() {
    const values = valuesOf(this.form);
    return {
      "the case": state.case,
      "the list of changes": this.sides(values).at(-1)[1].changes,
      "your party": this.kind.party === "unused" ? "" : state.party,
      "the file": this.files,
      "an option": values,
      "a table": structuredClone(valuesOfGrids(this.grids)),
    };
  }

  ranOn(basis) {
    const changes = basis["the list of changes"].length ? state.changes.filter((_, i) => !state.screen.steps[i].problems.length) : [];
    const option = (field) => field.value && `${field.labels[0].firstChild.textContent}: ${field.selectedOptions?.[0].text ?? field.value}`;
    const parts = [
      this.files.map(({ name }) => name).join(", "),
      this.name !== "audit" && state.name,
      changes.length > 0 && `the what-if “${changes.map(({ label }) => label).join("; ")}”`,
      basis["your party"],
      ...[...this.fields.querySelectorAll("select, input:not([type=file])")].map(option),
    ];
    return `Run on ${parts.filter(Boolean).join(" · ")}`;
  }

  markIfStale() {
    const now = this.basis();
    const changed = Object.keys(now).filter((part) => this.ran && JSON.stringify(now[part]) !== JSON.stringify(this.ran.basis[part]));
    const isStale = changed.length > 0 && this.results.length > 0;
    this.stale.hidden = !isStale;
    put(this.stale, isStale && `Out of date: ${changed.join(" and ")} ${changed.length > 1 ? "have" : "has"} changed since this was run. Run it again.`);
    this.output.classList.toggle("is-stale", isStale);
  }

  /** The last result stays until there is a new one to take its place. */
  async run() {
    const files = this.chosenFiles();
    if (!files.length) this.files = []; // a reload empties the field
    const form = { ...valuesOf(this.form), study: this.name, party: state.party };
    const basis = this.basis();
    const ran = { basis, name: state.name, words: this.ranOn(basis), jobs: [] };
    const sides = this.sides(form);
    const results = [];
    Object.assign(this, { running: true, stopped: false, error: null });
    Object.assign(this.start, { textContent: "Running…", ariaDisabled: "true" });
    try {
      if (!state.party && !this.kind.party) throw new Problems("Choose your party first, at the top of the page.");
      for (const [side, about] of sides) {
        const request = { ...about, form, grids: basis["a table"], upload: files.length ? await upload(files) : null };
        const { job } = await ask("study", request);
        const result = await this.finish(job, sides.length > 1 ? `${side}: ` : "").catch((error) => ({ error }));
        if (this.stopped) break;
        const faults = markFaults(this.grids, result.error);
        results.push({ side, job, report: result.report, error: result.error && new Problems(...faults) });
        ran.jobs.push({ side, job });
        Object.assign(this, { ran, results, chosen: null });
        this.edited();
        if (results.length < sides.length) this.draw(); // the base can be read while the what-if runs
      }
    } catch (error) {
      this.error = error;
    }
    await this.draw();
    this.running = false;
    Object.assign(this.start, { textContent: "Run", ariaDisabled: null });
    put(this.meter, this.stopped && "Stopped.");
  }

  /** Stop is a button of its own, so that a double click on Run does not reach it. */
  async finish(job, label) {
    this.job = job;
    const bar = el("progress", { "aria-label": "Progress" });
    const words = el("span", { "aria-hidden": "true" }, `${label}working`);
    put(this.meter, button("Stop", () => this.stop()), bar, words);
    while (!this.stopped) {
      const { running, stage, done, total, report } = await ask("job", { job });
      if (!running) return { report };
      if (total) {
        bar.value = Math.min(done / total, 1);
        words.textContent = `${label}${stage}, ${Math.floor(100 * bar.value)}%`;
      }
      await new Promise((wake) => setTimeout(wake, POLL_MS));
    }
    return {};
  }

  stop() {
    if (!this.running) return;
    this.stopped = true;
    if (this.job) ask("stop", { job: this.job }).catch(report);
  }

  /** After a reload, the server still has the results. */
  async recall() {
    if (this.results.length || !this.ran) return;
    const fetched = ({ side, job }) => ask("job", { job }).then(({ report }) => ({ side, job, report }), (error) => ({ side, job, error }));
    this.results = await Promise.all(this.ran.jobs.map(fetched));
  }

  card({ side, job, report: answer, error }) {
    const isPair = this.results.length > 1 || side === "Base";
    if (error) return el("section.card.summary", {}, isPair && el("h2", {}, side), problemList(error));
    const { document, findings, files, basis } = answer;
    const name = [this.ran.name, side === "What-if" && "what-if", this.kind.label.toLowerCase(), this.ran.basis["your party"]];
    const save = (kind) => button(FILES[kind], () => download({ job, kind }, ...name, kind), "quiet", { "data-key": `${kind} ${side}` });
    const verdict = findings ? el("span.verdict.fails", {}, `✕ ${counted(findings, "finding")}`) : el("span.verdict", {}, "✓ No findings");
    return el(
      "section.card.summary",
      {},
      el("div.bar", {}, this.name === "audit" && verdict, el("h2", {}, isPair ? `${side}: ${document.title}` : document.title)),
      basis && el("p", {}, basis),
      opening(document),
      el("div.bar.files", {}, el("span.note", {}, "Download"), files.map(save)),
    );
  }

  async draw() {
    const { results } = this;
    const finished = results.filter((result) => result.report);
    const chosen = finished.find(({ side }) => side === this.chosen) ?? finished.at(-1);
    const rest = chosen && details(chosen.report);
    const choose = (side) => {
      this.chosen = side;
      this.draw();
    };
    const names = finished.map(({ side }) => [side, `${side}: tables and charts`]);
    put(
      this.output,
      this.error && el("div", { role: "alert" }, problemList(this.error)),
      results.length > 0 && [el("p.note.ran-on", {}, this.ran.words), el("div.sides", {}, results.map((result) => this.card(result)))],
      finished.length > 1 && tabs(el("div.pills", { role: "tablist", "aria-label": "Details" }), names, chosen.side, choose),
      rest?.nodes,
    );
    if (!this.output.isConnected) return;
    this.markIfStale();
    await rest?.placed();
  }

  async view(...above) {
    this.drawFields();
    await this.recall();
    return { nodes: [above, this.form, this.stale, this.output], placed: () => this.draw() };
  }
}
