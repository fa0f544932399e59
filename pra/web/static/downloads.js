// Hand the user a file, with the warnings that its command would print.

import { button, byId, el, put } from "./dom.js";
import { ask } from "./server.js";
import { report, state, subject } from "./state.js";

const KEEP_LINK_MS = 60_000;

/** `name` has the parts of the file's name. */
export async function download(request, ...name) {
  put(byId("status"), "Writing the file…");
  put(byId("handed"));
  try {
    const file = await ask("download", { ...request, name: name.map((part) => part || "") });
    const href = URL.createObjectURL(new Blob([Uint8Array.from(atob(file.content), (letter) => letter.charCodeAt(0))]));
    if (file.warnings.length) {
      const lines = el("div.problems", {}, el("b", {}, `Before you hand on ${file.name}`), file.warnings.map((warning) => el("p", {}, warning)));
      put(byId("handed"), lines, button("Dismiss", () => put(byId("handed")), "quiet"));
    }
    Object.assign(document.createElement("a"), { href, download: file.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_LINK_MS);
  } catch (error) {
    report(error);
  }
  put(byId("status"));
}

export function drawDownloads({ name, changed }) {
  const { party } = state;
  const item = (kind, label, about, file, usable = true) => {
    const onclick = () => {
      byId("downloads").hidePopover();
      download({ ...subject(), kind, party }, name, changed && "what-if", file, kind === "statement" && party);
    };
    return el("button", { type: "button", onclick, disabled: !usable }, el("b", {}, label), el("span.note", {}, about));
  };
  const which = changed ? "the what-if" : "the base case";
  const hasStatement = state.choices.with_statement.includes(party);
  const noStatement = party ? `It has no load, units or contracts in ${which}` : "Choose your party first";
  put(
    byId("downloads"),
    item("workbook", "Workbook", `The full, confidential report of ${which}`, "report"),
    item("exhibit", "Exhibit", `The pages of ${which}, for a filing`, "exhibit"),
    item("workpapers", "Workpapers", "The settlement, as formulas that calculate", "workpapers"),
    item("statement", "My party's statement", hasStatement ? "Its own awards, obligations and ledger" : noStatement, "statement", hasStatement),
    item("case", changed ? "Changed case" : "Case", "The inputs, for Excel or for pra clear", "case"),
    item("scenario", "Scenario table", "The list of changes, for pra sweep", "scenario", changed),
  );
}
