// Draw the page from the state: its head, the list of changes, the chosen view and the warnings.

import { button, byId, el, options, put, scroller, tabs } from "./dom.js";
import { drawForm } from "./forms.js";
import { opener } from "./opener.js";
import { billsView, partyView } from "./parties.js";
import { mapView, pricesView } from "./prices.js";
import { download, start } from "./server.js";
import { stacksView } from "./stacks.js";
import { adopt, drawWith, inTurn, report, setChanges, show, state, subject, undo } from "./state.js";
import { auditView, decideView } from "./studies.js";

const VIEWS = {
  map: ["Map", mapView],
  prices: ["Prices", pricesView],
  stacks: ["Supply and demand", stacksView],
  bills: ["Bills", billsView],
  party: ["My party", partyView],
  decide: ["Decide", decideView],
  audit: ["Audit", auditView],
};
const WITH_NO_CASE = { map: ["Open", async () => el("section.card.welcome", {}, await opener())], audit: VIEWS.audit };

const change = (edit) => inTurn(() => setChanges(edit(state.changes))).catch(report);

function drawChanges() {
  const item = (one, i) => {
    const remove = () => change((all) => all.filter((other) => other !== one)).then(() => byId("undo").focus());
    return el("li", {}, el("span", {}, one.label), button("✕", remove, "quiet", { "aria-label": `Remove: ${one.label}`, "data-key": `remove ${i}` }));
  };
  const hasGrown = state.changes.length > byId("changes").children.length;
  put(byId("changes"), state.changes.length ? state.changes.map(item) : el("li.none", {}, "None yet. This is the base case."));
  if (hasGrown) byId("changes").scrollTop = byId("changes").scrollHeight;
  byId("undo").disabled = !state.history.length;
  byId("reset").disabled = !state.changes.length;
}

function drawDownloads({ name, changed }) {
  const item = (kind, label, about, file, usable = true) => {
    const onclick = async () => {
      byId("downloads").hidePopover();
      put(byId("status"), "Writing the file…");
      await download({ ...subject(), kind, party: state.party }, `${name}${changed ? " what-if" : ""} ${file}`).catch(report);
      put(byId("status"));
    };
    return el("button", { type: "button", onclick, disabled: !usable }, el("b", {}, label), el("span.note", {}, about));
  };
  const which = changed ? "the what-if" : "the base case";
  put(
    byId("downloads"),
    item("workbook", "Workbook", `The full, confidential report of ${which}`, "report.xlsx"),
    item("exhibit", "Exhibit", `The public pages of ${which}, for a filing`, "exhibit.xlsx"),
    item("statement", "My party's statement", "Its own awards, obligations and ledger", "statement.xlsx", state.party),
    item("case", changed ? "Changed case" : "Case", "The inputs, for Excel or for pra clear", "case.xlsx"),
    item("scenario", "Scenario table", "The list of changes, for pra sweep", "scenario.csv", changed),
  );
}

function drawNotices({ caveats, warnings }) {
  const line = ({ text, only }) => el("p", {}, only && el("b", {}, `${only} only: `), text);
  const isLarge = byId("notices").classList.contains("large");
  const resize = () => {
    byId("notices").classList.toggle("large");
    show({});
  };
  put(
    byId("notices"),
    caveats.map((caveat) => el("p.caveat", {}, caveat)),
    warnings.length > 0 &&
      el(
        "div.warnings",
        {},
        el("b", {}, `${warnings.length} warning${warnings.length > 1 ? "s" : ""}`),
        scroller("Warnings", warnings.map(line)),
        warnings.length > 1 && button(isLarge ? "Show fewer" : "Show all", resize, "quiet", { "data-key": "warnings" }),
      ),
  );
}

let partiesOf;

drawWith(async () => {
  const { screen } = state;
  const views = screen ? VIEWS : WITH_NO_CASE;
  const [label, view] = views[state.view] ?? views.map;
  document.body.classList.toggle("has-case", Boolean(screen));
  tabs(byId("views"), Object.entries(views).map(([name, [title]]) => [name, title]), state.view, (name) => show({ view: name }));
  if (screen) {
    put(byId("name"), screen.name);
    document.title = `${screen.name} · pra`;
    if (partiesOf !== state.choices) put(byId("party"), options([["", "None"], ...new Set([...state.choices.parties, state.party].filter(Boolean))]));
    partiesOf = state.choices;
    byId("party").value = state.party;
    drawForm();
    drawChanges();
    drawDownloads(screen);
    drawNotices(screen);
  }
  const made = await view(screen);
  const scrolled = () => [byId("view"), ...byId("view").querySelectorAll(".grow .scroller, .pan")];
  const offsets = byId("view").ariaLabel === label ? scrolled().map((box) => [box.scrollLeft, box.scrollTop]) : [[0, 0]];
  put(byId("view"), made.nodes ?? made).ariaLabel = label;
  offsets.forEach((offset, i) => scrolled()[i]?.scrollTo(...offset));
  await made.placed?.();
});

byId("party").onchange = ({ target }) => show({ party: target.value });
byId("undo").onclick = undo;
byId("reset").onclick = () => change(() => []).then(() => byId("undo").focus());
byId("open").onclick = async () => {
  const close = button("✕", () => byId("opener").close(), "quiet.close", { "aria-label": "Close" });
  put(byId("opener"), await opener(), close).showModal();
};
addEventListener("keydown", (event) => {
  const isTyping = event.target.matches("input:not([type=range])");
  if ((event.ctrlKey || event.metaKey) && event.key === "z" && !isTyping) undo();
});

inTurn(async () => adopt({ case: state.case ?? (await start).case, changes: state.changes })).catch(async (error) => {
  await show({ case: null, changes: [], history: [], view: "map" });
  report(error);
});
