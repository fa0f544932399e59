// Draw the page from the state: its head, the list of changes, the chosen view and the warnings.

import { button, byId, counted, el, options, put, scroller, tabs } from "./dom.js";
import { drawDownloads } from "./downloads.js";
import { drawForm } from "./forms.js";
import { opener } from "./opener.js";
import { billsView, partyView } from "./parties.js";
import { hasDraft, postingView } from "./posting.js";
import { mapView, pricesView } from "./prices.js";
import { Problems, start } from "./server.js";
import { stacksView } from "./stacks.js";
import { adopt, drawWith, inTurn, report, setChanges, show, state, stored, undo } from "./state.js";
import { auditView, compareView, decideView, isStudying, nextYearView } from "./studies.js";

const VIEWS = {
  map: ["Map", mapView],
  prices: ["Prices", pricesView],
  stacks: ["Supply and demand", stacksView],
  bills: ["Bills", billsView],
  party: ["My party", partyView],
  decide: ["Decide", decideView],
  next: ["Next year", nextYearView],
  compare: ["Compare", compareView],
  audit: ["Audit", auditView],
};
const WITH_NO_CASE = { map: ["Open", async () => el("section.card.welcome", {}, await opener())], audit: VIEWS.audit };
const POSTING = { posting: ["Posting", postingView] };

const change = (edit) => inTurn(() => setChanges(edit(state.changes))).catch(report);

let lastChange;

function drawChanges({ steps }) {
  const item = (one, i) => {
    const remove = () => change((all) => all.filter((other) => other !== one)).then(() => byId("undo").focus());
    const { notes, problems } = steps[i];
    const remarks = [notes.map((note) => el("p.note", {}, note)), problems.length > 0 && el("p.refused", {}, `Not made: ${problems.join(" ")}`)];
    const words = el("div", {}, el(problems.length ? "s" : "span", {}, one.label), remarks);
    return el("li", {}, words, button("✕", remove, "quiet", { "aria-label": `Remove: ${one.label}`, "data-key": `remove ${i}` }));
  };
  const hasNewEnd = state.changes.at(-1) !== lastChange;
  lastChange = state.changes.at(-1);
  put(byId("changes"), state.changes.length ? state.changes.map(item) : el("li.none", {}, "None yet. This is the base case."));
  if (hasNewEnd) byId("changes").scrollTop = byId("changes").scrollHeight;
  byId("undo").disabled = !state.history.length;
  byId("reset").disabled = !state.changes.length;
}

function drawNotices({ caveats, warnings, likely }) {
  const line = ({ text, only }) => el("p", {}, only && el("b", {}, `${only} only: `), text);
  const hasOwnRanges = state.view === "next"; // a forecast's ranges are of its draws, and it says so itself
  const isLarge = byId("notices").classList.contains("large");
  const resize = () => {
    byId("notices").classList.toggle("large");
    show({});
  };
  put(
    byId("notices"),
    caveats.length > 0 && el("p.caveat", {}, (hasOwnRanges ? caveats : [...caveats, likely]).join(" ")),
    warnings.length > 0 &&
      el(
        "div.warnings",
        {},
        el("b", {}, counted(warnings.length, "warning")),
        scroller("Warnings", warnings.map(line)),
        warnings.length > 1 && button(isLarge ? "Show fewer" : "Show all", resize, "quiet", { "data-key": "warnings" }),
      ),
  );
}

let partiesOf;

drawWith(async () => {
  const { screen } = state;
  const views = { ...(screen ? VIEWS : WITH_NO_CASE), ...((state.view === "posting" || hasDraft()) && POSTING) };
  const [label, view] = views[state.view] ?? views.map;
  document.body.classList.toggle("has-case", Boolean(screen));
  document.body.classList.toggle("is-editing", state.view === "posting");
  const name = state.view === "posting" ? "A new posting" : (screen?.name ?? "Planning Resource Auction");
  put(byId("name"), name).title = name;
  tabs(byId("views"), Object.entries(views).map(([name, [title]]) => [name, title]), state.view, (name) => show({ view: name }));
  if (screen) {
    document.title = `${screen.name} · pra`;
    if (partiesOf !== state.choices) put(byId("party"), options([["", "None"], ...state.choices.parties]));
    partiesOf = state.choices;
    byId("party").value = state.party;
    drawForm();
    drawChanges(screen);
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
  const isTyping = event.target.matches("textarea, input:not([type=range])") || state.view === "posting";
  if ((event.ctrlKey || event.metaKey) && event.key === "z" && !isTyping) undo();
});


// A reload keeps all of this, but a closed tab does not, and a browser does not say which is coming.
addEventListener("beforeunload", (event) => {
  if (state.changes.length || hasDraft() || isStudying()) event.preventDefault();
});

inTurn(async () => {
  if (stored("state")) return adopt({});
  const first = await start();
  await adopt({ case: first.case });
  if (first.problems.length) throw new Problems(...first.problems);
}).catch(report);
