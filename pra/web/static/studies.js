// Decisions and the audit. They run in the background, with progress and a way to stop.

import { button, el, input, number, problemList, put, select, tabs, valuesOf } from "./dom.js";
import { details, summary } from "./reports.js";
import { Problems, ask, download, upload } from "./server.js";
import { report, show, state, subject } from "./state.js";

const POLL_MS = 150;
const file = (label, more) => input(label, "file", { type: "file", accept: ".xlsx,.xlsm,.csv,.tsv,.txt", ...more });
const scenarios = () => file("Scenarios to run over (optional)");

export const DECISIONS = {
  strategy: {
    label: "Best offer",
    about: "Find the offer that earns your party most, beside offering at cost and self-scheduling.",
    fields: () => [select("Season", "season", [["", "All seasons"], ...state.choices.seasons]), scenarios()],
  },
  retire: {
    label: "Keep or retire",
    about: "Find which of your party's units to keep for the year, from the case's unit_costs table.",
    fields: scenarios,
  },
  elect: {
    label: "Election",
    about: "Compare the auction, a FRAP, the RBDC opt-out and the deficiency charge for your LSE.",
    fields: () => [
      number("Opt-out adder, %", "adder", "", state.choices.has_adder ? { required: false, placeholder: "The case's" } : {}),
      number("Load growth, % a year", "growth", 0),
      select("It also owns the units of", "owner", [["", "Nobody"], ...state.choices.parties]),
      scenarios(),
    ],
  },
  outlook: {
    label: "Outlook",
    about: "Roll the case through the years ahead. The curves and each LCR follow load. A table of changes takes the place of the growth rates.",
    anyParty: true,
    fields: () => [
      number("Years", "years", 5, { min: 1, max: 20, step: 1 }),
      number("Load growth, % a year", "load_growth", 1),
      number("CONE growth, % a year", "cone_growth", 0),
      file("Table of changes (optional)"),
    ],
  },
  sweep: {
    label: "Who pays",
    about: "Report the what-if as pra sweep does: by LSE and by state and, for a fitted case, with other guesses at the assumed offers.",
    anyParty: true,
    sides: () => [["What-if", subject()]],
    fields: () => [],
  },
};

const AUDIT = {
  label: "Audit",
  about: "Check that a claimed outcome follows from the rules. Choose a report, a posting, a workbook, or CSV files.",
  anyParty: true,
  fields: () => [
    file("Outcome", { required: true, multiple: true }),
    select("Check it against", "against", [...(state.case ? [["base", "the base case"], ["now", "the what-if"]] : []), ["own", "its own inputs"]]),
    number("Tolerance, $/MW-day", "price_tolerance", 0.01, { min: 0 }),
    number("Tolerance, MW", "mw_tolerance", 1, { min: 0 }),
  ],
  sides: ({ against }) => [["Audit", against === "own" ? { case: null, rows: [] } : subject(against === "now" ? state.changes : [])]],
};

/** One study's form, its run and its results, which stay while the user looks at other views. */
class Study {
  constructor(name, kind) {
    Object.assign(this, { name, kind, results: [], job: null, case: state.case });
    this.start = el("button.primary", { "data-key": "run" }, "Run");
    this.meter = el("span.meter", { role: "status" });
    const onsubmit = (event) => {
      event.preventDefault();
      this.running ? this.stop() : this.run();
    };
    this.form = el("form.card.study", { onsubmit }, el("p", {}, kind.about), el("div.row", {}, kind.fields(), this.start, this.meter));
    this.output = el("div.output");
  }

  /** Each is a name and a case. A decision is made for the base and then for the what-if. */
  sides(values) {
    return this.kind.sides?.(values) ?? [["Base", subject([])], ...(state.changes.length ? [["What-if", subject()]] : [])];
  }

  stamp(values) {
    return JSON.stringify([this.sides(values), this.name !== "audit" && this.name !== "sweep" && state.party]);
  }

  async run() {
    const values = { ...valuesOf(this.form), study: this.name, party: state.party };
    const files = [...(this.form.elements.file?.files ?? [])];
    const [sides, results] = [this.sides(values), []];
    Object.assign(this, { running: true, stopped: false, results, error: null, values, ranOn: this.stamp(values), isPair: sides.length > 1 });
    this.start.textContent = "Stop";
    this.form.noValidate = true;
    this.draw();
    try {
      if (!state.party && !this.kind.anyParty) throw new Problems("Choose your party first, at the top of the page.");
      for (const [side, about] of sides) {
        const label = this.isPair ? `${side}: ` : "";
        const result = await this.finish({ ...about, form: values, upload: files.length ? await upload(files) : null }, label).catch((error) => ({ error }));
        if (this.stopped) break;
        results.push({ side, ...result });
        this.chosen = results.findLast(({ report }) => report)?.side;
        if (results.length < sides.length) this.draw(); // the base can be read while the what-if runs
      }
    } catch (error) {
      this.error = error;
    }
    this.running = this.form.noValidate = false;
    this.start.textContent = "Run";
    put(this.meter, this.stopped && "Stopped.");
    await this.draw();
  }

  async finish(request, label) {
    const { job } = await ask("study", request);
    this.job = job;
    const bar = el("progress", { "aria-label": "Progress" });
    const words = el("span", { "aria-hidden": "true" }, `${label}working`);
    put(this.meter, bar, words);
    for (;;) {
      if (this.stopped || this.case !== state.case) return this.stop();
      const { running, stage, done, total, report } = await ask("job", { job });
      if (!running) return { job, report };
      if (total) {
        bar.value = Math.min(done / total, 1);
        words.textContent = `${label}${stage}, ${Math.floor(100 * bar.value)}%`;
      }
      await new Promise((wake) => setTimeout(wake, POLL_MS));
    }
  }

  stop() {
    this.stopped = true;
    if (this.running && this.job) ask("stop", { job: this.job }).catch(report);
  }

  async draw() {
    const { results } = this;
    const chosen = results.find(({ side }) => side === this.chosen);
    const rest = chosen && details(chosen.report);
    const card = ({ side, job, report: answer, error }) => {
      const save = () => download({ job }, `${answer.title} (${side.toLowerCase()}).xlsx`).catch(report);
      const verdict = this.name === "audit" && answer && el(answer.findings ? "span.verdict.fails" : "span.verdict", {}, answer.findings ? `✕ ${answer.findings} finding${answer.findings > 1 ? "s" : ""}` : "✓ No findings");
      const title = this.isPair ? side : answer?.title;
      const bar = el("div.bar", {}, verdict, el("h2", {}, title), answer && button("Download workbook", save, "quiet", { "data-key": `save ${side}` }));
      return el("section.card.summary", {}, title && bar, error ? problemList(error) : summary(answer));
    };
    const choose = (side) => {
      this.chosen = side;
      this.draw();
    };
    const finished = results.filter((result) => result.report).map(({ side }) => [side, `${side}: tables and charts`]);
    const stale = results.length > 0 && this.ranOn !== this.stamp(this.values);
    put(
      this.output,
      this.error && el("div", { role: "alert" }, problemList(this.error)),
      stale && el("p.caveat", {}, "The changes or the party are no longer those of this result. Run it again."),
      results.length > 0 && el("div.sides", {}, results.map(card)),
      finished.length > 1 && tabs(el("div.pills", { role: "tablist", "aria-label": "Details" }), finished, this.chosen, choose),
      rest?.nodes,
    );
    if (this.output.isConnected) await rest?.placed();
  }
}

const studies = new Map();
let decision = "strategy";

function study(name) {
  if (studies.get(name)?.case !== state.case) studies.set(name, new Study(name, DECISIONS[name] ?? AUDIT));
  return studies.get(name);
}

addEventListener("pagehide", () => studies.forEach((one) => one.stop()));

export async function startDecision(name) {
  decision = name;
  await show({ view: "decide" });
  study(name).start.focus();
  if (!study(name).running) study(name).form.requestSubmit();
}

const viewOf = (one, ...above) => ({ nodes: [above, one.form, one.output], placed: () => one.draw() });

export function decideView() {
  const choose = (name) => {
    decision = name;
    show({});
  };
  const names = Object.entries(DECISIONS).map(([name, { label }]) => [name, label]);
  return viewOf(study(decision), tabs(el("div.pills", { role: "tablist", "aria-label": "Study" }), names, decision, choose));
}

export const auditView = () => viewOf(study("audit"));
