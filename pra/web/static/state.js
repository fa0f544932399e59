// This tab's case, its list of changes, and what it is looking at. The server holds none of these choices.
// A change is the form as the user filled it in, with the words that the server last found for it.

import { button, byId, counted, problemList, put, question } from "./dom.js";
import { Problems, ask } from "./server.js";

const KEPT = { case: null, name: "", changes: [], history: [], view: "map", season: "", zone: "", party: "", moveLcr: "", decision: "strategy" };
const MOST_STEPS = 100;
const storeKey = (name) => `pra ${name} ${location.search}`;

/** What is stored lasts through a reload of this tab. */
export const stored = (name) => JSON.parse(sessionStorage.getItem(storeKey(name)));
export const store = (name, value) => sessionStorage.setItem(storeKey(name), JSON.stringify(value));

export const state = { ...KEPT, ...stored("state"), screen: null, choices: null };
export const formsOf = (changes) => changes.map((change) => change.form);
export const subject = (changes = state.changes) => ({ case: state.case, changes: formsOf(changes) });

export function remember(next) {
  Object.assign(state, next);
  store("state", Object.fromEntries(Object.keys(KEPT).map((name) => [name, state[name]])));
}

let draw;
export const drawWith = (listener) => (draw = listener);

let queue = Promise.resolve();
let waiting = 0;

/** Steps run one after another, so that a slow answer never overwrites a later one. */
export function inTurn(step) {
  const turn = queue.then(step);
  const settle = (change) => document.body.setAttribute("aria-busy", (waiting += change) > 0);
  settle(1);
  queue = turn.catch(() => {}).then(() => settle(-1));
  return turn;
}

async function answersTo(wanted, { keepChoices, mustMakeLast }) {
  const { view, season, zone, party } = wanted;
  const about = { case: wanted.case, changes: formsOf(wanted.changes) };
  const screen = await ask("screen", { ...about, view, season, zone, party });
  const refusals = mustMakeLast ? screen.steps.at(-1).problems : [];
  if (refusals.length) throw new Problems(...refusals);
  const isAsBefore = state.choices && wanted.case === state.case && (keepChoices || wanted.changes === state.changes);
  const choices = isAsBefore ? state.choices : await ask("choices", about);
  wanted.changes.forEach((change, i) => (change.label = screen.steps[i].label || change.label));
  return { screen, choices, name: screen.name, season: screen.season, zone: screen.zone, party: choices.parties.includes(party) ? party : "" };
}

/** Take on a new state, but only if the server accepts it. No failure takes anything from the list. Call it from a step. */
export async function adopt(next, how = {}) {
  const wanted = { ...state, ...next };
  try {
    remember({ ...next, ...(wanted.case ? await answersTo(wanted, how) : { screen: null, choices: null }) });
  } catch (error) {
    if (error.isGone && wanted.case === state.case) {
      await adopt({ case: null, view: "map" });
      report(error);
    }
    throw error;
  }
  put(byId("problems"));
  await draw();
}

export function report(error) {
  const isUndrawn = state.case && !state.screen;
  const action = isUndrawn ? button("Try again", () => show({})) : button("Dismiss", () => put(byId("problems")), "quiet");
  put(byId("problems"), problemList(error), action);
}

export const show = (next) => inTurn(() => adopt(next)).catch(report);

const historyAfter = () => [...state.history.slice(1 - MOST_STEPS), state.changes];

/** `opened` is the server's answer to open. Returns false if the user would rather stay with the case that is open. */
export async function openCase(opened) {
  let list = {};
  if (state.changes.length) {
    const text = `You have ${counted(state.changes.length, "change")} to ${state.name}. Make them on ${opened.name} too?`;
    const answer = await question(text, ["Keep the changes", "Start with none"]);
    if (!answer) return false;
    if (answer === "Start with none") list = { changes: [], history: historyAfter() };
  }
  await inTurn(() => adopt({ case: opened.case, view: state.screen && state.view !== "posting" ? state.view : "map", ...list }));
  return true;
}

/** `amend` keeps the change within the last step of the history, as the moves of one drag of a slider are. */
export const setChanges = (changes, { amend = false, ...how } = {}) => adopt({ changes, history: amend ? state.history : historyAfter() }, how);

export const undo = () =>
  inTurn(() => state.screen && state.history.length && adopt({ changes: state.history.at(-1), history: state.history.slice(0, -1) })).catch(report);
