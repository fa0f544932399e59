// What each study asks: the decisions, next year, a comparison and the audit.
// A study needs the user's party, unless its `party` is "optional" or "unused".

import { el, input, number, select, tabs } from "./dom.js";
import { start } from "./server.js";
import { show, state, subject } from "./state.js";
import { Study } from "./study.js";

const file = (label, more) => () => input(label, "file", { type: "file", accept: ".xlsx,.xlsm,.csv,.tsv,.txt", ...more });
const scenarios = file("Scenarios to run over (optional)");
const asItStands = () => [[state.screen.changed ? "What-if" : "Base", subject()]];

export const DECISIONS = {
  strategy: {
    label: "Best offer",
    about: "Find the offer that earns your party most, beside offering at cost and self-scheduling.",
    fields: () => [select("Season", "season", [["", "All seasons"], ...state.choices.seasons])],
    file: scenarios,
  },
  retire: {
    label: "Keep or retire",
    about: "Find which of your party's units to keep for the year, from the case's unit_costs table.",
    fields: () => [],
    file: scenarios,
  },
  elect: {
    label: "Election",
    about: "Compare the auction, a FRAP, the RBDC opt-out and the deficiency charge for your LSE.",
    fields: () => [
      number("Opt-out adder, %", "adder", "", state.choices.has_adder ? { required: false, placeholder: "The case's" } : {}),
      number("Load growth, % a year", "growth", 0),
      select("It also owns the units of", "owner", [["", "Nobody"], ...state.choices.parties]),
    ],
    file: scenarios,
  },
  outlook: {
    label: "Outlook",
    about: "Roll the case through the years ahead. The curves and each LCR follow load. A table of changes takes the place of the growth rates.",
    party: "optional",
    fields: () => [
      number("Years", "years", 5, { min: 1, max: 20, step: 1 }),
      number("Load growth, % a year", "load_growth", 1),
      number("CONE growth, % a year", "cone_growth", 0),
    ],
    file: file("Table of changes (optional)"),
  },
  sweep: {
    label: "Who pays",
    about: "Report the what-if as pra sweep does: for your party, by LSE and by state.",
    party: "optional",
    sides: asItStands,
    fields: () => [],
  },
};

const SIDES = [["base", "the base case"], ["now", "the what-if"], ["file", "the file"]];
const OTHERS = {
  forecast: {
    label: "Forecast",
    about:
      "Forecast next year's prices and, for your party, its position, what to buy ahead and its offer. " +
      "Enter what is known of the year in the grids, or choose a file in their place. Whatever you leave blank follows this year.",
    party: "optional",
    sides: asItStands,
    fields: () => [
      input("Planning year", "year", { value: state.choices.next_year, placeholder: "2026/27" }),
      number("Draws", "draws", 4096, { min: 1, step: 1 }),
      number("Weight on worst bills", "risk_weight", 0.2, { min: 0, max: 1, title: "From 0 to 1: the weight on the worst tenth of your party's bills" }),
    ],
    file: file("Next year's file (optional)", { multiple: true }),
  },
  compare: {
    label: "Comparison",
    about: "Compare two cases, and see how much of each change in price comes from load, supply, the curves, the limits and the rules.",
    party: "optional",
    sides: (values) => [["Comparison", subject([values.from, values.to].includes("now") ? state.changes : [])]],
    fields: () => [select("From", "from", SIDES, "base"), select("To", "to", SIDES, state.screen.changed ? "now" : "file")],
    file: file("Another case, report or posting", { multiple: true }),
  },
  audit: {
    label: "Audit",
    about: "Check that a claimed outcome follows from the rules. Choose a report, a posting, a workbook, or CSV files.",
    party: "unused",
    sides: ({ against }) => [["Audit", subject(against === "now" ? state.changes : [])]],
    fields: () => [
      select("Check it against", "against", [["", "what suits the file"], ...(state.case ? SIDES.slice(0, 2) : []), ["own", "its own inputs"]]),
      number("Tolerance, $/MW-day", "price_tolerance", 0.01, { min: 0 }),
      number("Tolerance, MW", "mw_tolerance", 1, { min: 0 }),
      number("Curve tolerance, MW", "curve_tolerance", "", { min: 0, required: false, placeholder: "None" }),
    ],
    file: file("Outcome", { required: true, multiple: true }),
  },
};

const studies = new Map();

function study(name, grids) {
  if (!studies.has(name)) studies.set(name, new Study(name, DECISIONS[name] ?? OTHERS[name], grids));
  return studies.get(name);
}

export const isStudying = () => [...studies.values()].some((one) => one.running || one.grids.some((grid) => grid.filledRows));
addEventListener("pagehide", () => studies.forEach((one) => one.stop()));

export async function startDecision(name) {
  await show({ view: "decide", decision: name });
  study(name).start.focus();
  study(name).form.requestSubmit();
}

export function decideView() {
  const names = Object.entries(DECISIONS).map(([name, { label }]) => [name, label]);
  const pills = tabs(el("div.pills", { role: "tablist", "aria-label": "Study" }), names, state.decision, (decision) => show({ decision }));
  return study(state.decision).view(pills);
}

export const nextYearView = async () => study("forecast", (await start()).next_year_grids).view();
export const compareView = () => study("compare").view();
export const auditView = () => study("audit").view();
