// Open a case, a report or a posting, from the user's files or from the examples.

import { button, byId, counted, el, problemList, put } from "./dom.js";
import { ask, start, upload } from "./server.js";
import { openCase, show, state } from "./state.js";

const EXAMPLES = {
  made_up_posting: ["A made-up posting", "A year as MISO posts it, with the units of My utility"],
  made_up_year_before: ["The year before", "A made-up posting of the year before that one"],
  full_size: ["Full size", "Ten zones, four seasons and made-up offers"],
  worked_example_1: ["Worked example 1", "From MISO's slides: one price"],
  worked_example_2: ["Worked example 2", "From MISO's slides: the RDT binds"],
  worked_example_3: ["Worked example 3", "From MISO's slides: an LCR binds"],
  both_curves: ["Both curves", "The System and sub-regional curves set the price"],
  opt_out: ["Opt-out", "A FRAP, an opt-out and the deficiency charge"],
  market_power: ["Market power", "A supplier that can move the price"],
  linked_seasons: ["Linked seasons", "An offer that is linked across two seasons"],
  ties_and_corners: ["Ties and corners", "Tied offers, and a range of prices"],
};

export async function opener() {
  const { examples, version } = await start();
  const outcome = el("div", { role: "alert" });
  const open = async (source) => {
    put(outcome, el("p.meter", {}, el("progress", { "aria-label": "Progress" }), "Reading and clearing…"));
    try {
      const isOpen = await openCase(await ask("open", await source()));
      put(outcome);
      if (!isOpen) return;
      byId("opener").close();
      byId("view").focus();
    } catch (error) {
      put(outcome, problemList(error));
    }
  };
  const openFiles = (files) => files.length && open(async () => ({ upload: await upload(files) }));
  const picker = (label, look, attributes) => {
    const onchange = () => {
      // A chosen folder brings its subfolders' files too, which the commands do not read.
      openFiles([...files.files].filter((file) => file.webkitRelativePath.split("/").length <= 2));
      files.value = "";
    };
    const files = el("input", { type: "file", hidden: true, onchange, ...attributes });
    return [files, button(label, () => files.click(), look)];
  };
  const drop = el(
    "div.drop",
    { ondrop: (event) => openFiles([...event.dataTransfer.files]) },
    el("p", {}, "Drop a workbook here, or all the CSV files of a case."),
    el("div", {}, picker("Choose files…", "primary", { multiple: true }), " ", picker("Choose a folder…", "", { webkitdirectory: true })),
  );
  const example = (name) => {
    const [title, about] = EXAMPLES[name] ?? [name, ""];
    return el("button", { type: "button", onclick: () => open(() => ({ example: name })) }, el("b", {}, title), el("span.note", {}, about));
  };
  const fromNothing = () => {
    byId("opener").close();
    show({ view: "posting" });
  };
  const isWaiting = !state.screen && state.changes.length > 0;
  const known = Object.keys(EXAMPLES).filter((name) => examples.includes(name));
  return el(
    "div.opener",
    {},
    el("h2.large", {}, "Open a case, a report or a posting"),
    isWaiting && el("p.caution", {}, `The ${counted(state.changes.length, "change")} to ${state.name} can be made again once you open it.`),
    drop,
    outcome,
    el("div.bar", {}, el("h2", {}, "Or paste MISO's results, and type in your own units and load"), button("Start from nothing", fromNothing)),
    el("h2", {}, "Or start from an example"),
    el("div.examples", {}, [...new Set([...known, ...examples])].map(example)),
    el("p.note", {}, `Your files stay on this computer. pra ${version} is not affiliated with MISO.`),
  );
}

// A file that misses the box would otherwise take the place of the page.
for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.target.type === "file" || event.preventDefault());
