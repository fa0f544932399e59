// This tab's case, its list of changes, and what it is looking at. The server holds none of these choices.

import { byId, button, problemList, put } from "./dom.js";
import { ask } from "./server.js";

const KEPT = { case: null, changes: [], history: [], view: "map", season: "", zone: "", party: "" };
const STORE = `pra ${location.search}`;

export const state = { ...KEPT, ...JSON.parse(sessionStorage.getItem(STORE)), screen: null, choices: null };
export const rowsOf = (changes) => changes.flatMap((change) => change.rows);
export const subject = (changes = state.changes) => ({ case: state.case, rows: rowsOf(changes) });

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

/** Take on a new state, but only if the server accepts it. Call it from a step. */
export async function adopt(next, { keepChoices = false } = {}) {
  const wanted = { ...state, ...next };
  const { view, season, zone, party } = wanted;
  const about = { case: wanted.case, rows: rowsOf(wanted.changes) };
  const screen = wanted.case && (await ask("screen", { ...about, view, season, zone, party }));
  const choices = wanted.case && "changes" in next && !keepChoices ? await ask("choices", about) : state.choices;
  Object.assign(state, next, { screen, choices }, screen && { season: screen.season, zone: screen.zone });
  sessionStorage.setItem(STORE, JSON.stringify(state, (name, value) => (name === "screen" || name === "choices" ? undefined : value)));
  put(byId("problems"));
  await draw();
}

export function report(error) {
  put(byId("problems"), problemList(error), button("Dismiss", () => put(byId("problems")), "quiet"));
}

export const show = (next) => inTurn(() => adopt(next)).catch(report);
export const openCase = (key) => inTurn(() => adopt({ ...KEPT, case: key }));

/** `amend` keeps the change within the last step of the history, as the moves of one drag of a slider are. */
export const setChanges = (changes, { amend = false, ...how } = {}) =>
  adopt({ changes, history: amend ? state.history : [...state.history.slice(-99), state.changes] }, how);

export const undo = () =>
  inTurn(() => state.history.length && adopt({ changes: state.history.at(-1), history: state.history.slice(0, -1) })).catch(report);
