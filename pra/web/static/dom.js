// Building blocks. Text goes into the page only as text nodes, so that no name is ever read as markup.

export const byId = (id) => document.getElementById(id);

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) node.setAttribute(name, value === true ? "" : value);
  }
  return put(node, children);
}

/** An element, such as el("p.note", {title: "More"}, "Some text"). */
export function el(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = filled(document.createElement(tag), attributes, children);
  node.classList.add(...classes.filter(Boolean));
  return node;
}

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replace a node's children. Keyboard focus stays on the control that has the same data-key. */
export function put(node, ...children) {
  const key = node.contains(document.activeElement) && document.activeElement.dataset.key;
  node.replaceChildren(...children.flat(Infinity).filter(Boolean));
  if (key) node.querySelector(`[data-key="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
  return node;
}

export const button = (label, onclick, look = "", attributes = {}) =>
  el(`button.${look}`, { type: "button", onclick, "data-key": label, ...attributes }, label);

/** Options are values, or [value, label] pairs. */
export const options = (choices, chosen) =>
  choices.map((choice) => {
    const [value, label] = Array.isArray(choice) ? choice : [choice, choice];
    return el("option", { value, selected: value === chosen }, label);
  });

const field = (label, control) => el("label.field", {}, el("span", {}, label), control);
export const select = (label, name, choices, chosen) => field(label, el("select", { name }, options(choices, chosen)));
export const input = (label, name, attributes = {}) => field(label, el("input", { name, autocomplete: "off", ...attributes }));
export const number = (label, name, value, attributes = {}) =>
  input(label, name, { type: "number", step: "any", required: true, value, ...attributes });
export const row = (...fields) => el("div.row", {}, fields);
export const valuesOf = (form) => Object.fromEntries([...new FormData(form)].filter(([, value]) => typeof value === "string"));

/** Fill a tablist. One tab is in the tab order, and the arrow keys move among them. */
export function tabs(list, items, chosen, choose) {
  const keys = items.map(([key]) => key);
  const onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!step || event.altKey) return;
    const next = list.children[([...list.children].indexOf(event.currentTarget) + step + keys.length) % keys.length];
    next.focus();
    next.click();
  };
  const tab = ([key, ...content]) => {
    const state = { "aria-selected": String(key === chosen), tabindex: key === chosen ? 0 : -1, "data-key": `tab ${key}` };
    return el("button", { type: "button", role: "tab", onclick: () => choose(key), onkeydown, ...state }, content);
  };
  return put(list, items.map(tab));
}

export const counted = (count, noun) => `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;

/** Ask before work is lost. It gives the chosen answer, or "" if the user cancels. */
export function question(text, answers) {
  const dialog = byId("question");
  return new Promise((resolve) => {
    const answer = (chosen) => {
      resolve(chosen);
      dialog.close();
    };
    const buttons = answers.map((label, i) => button(label, () => answer(label), i ? "" : "primary"));
    dialog.oncancel = () => resolve("");
    put(dialog, el("p", {}, text), el("div.bar", {}, buttons, button("Cancel", () => answer("")))).showModal();
  });
}

/** The range of a figure that rests on assumed offers. */
export const likely = (span, unit = "") => span && el("span.likely", {}, `likely ${span}${unit}`);

export function problemList(error) {
  const problems = error.problems ?? [String(error)];
  return el("div.problems", {}, problems.map((problem) => el("p", {}, problem)));
}

/** A change shows its direction by an arrow and a sign. Whether it is good news depends on the reader, so it has one colour. */
export function delta(change) {
  if (!change) return el("span.same", { title: "No change" }, "–");
  return el("span.change", {}, el("small", { "aria-hidden": "true" }, change.startsWith("+") ? "▲ " : "▼ "), change);
}

export const besideHeadings = () => ["Base", "What-if", "Change"].map((name, i) => el(i ? "th.n" : "th.n.first", { scope: "col" }, name));

/** A table from the server. A cell with a base and a what-if takes three columns once something has changed. */
export function table({ columns, rows, title, bold_rows = [] }, changed = false) {
  const paired = columns.map((_, i) => changed && typeof rows[0]?.[i] === "object");
  const heading = ({ label, unit, numeric, meaning }, i) =>
    el(
      paired[i] ? "th.group" : numeric ? "th.n" : "th",
      { scope: "col", title: meaning || null, colspan: paired[i] && 3, rowspan: !paired[i] && paired.includes(true) && 2 },
      label,
      unit && unit !== label && el("span.unit", {}, ` ${unit}`),
    );
  const cell = (value, i) =>
    paired[i]
      ? [
          el("td.n.base.first", {}, value.base, likely(value.likely?.base)),
          el("td.n", {}, value.now, likely(value.likely?.now)),
          el("td.n", {}, delta(value.change), likely(value.likely?.change)),
        ]
      : el(columns[i].numeric ? "td.n" : "td", {}, value.now ?? value, likely(value.likely?.now));
  return el(
    "table",
    { "aria-label": title },
    el("thead", {}, el("tr", {}, columns.map(heading)), paired.includes(true) && el("tr", {}, paired.map((is) => is && besideHeadings()))),
    el("tbody", {}, rows.map((cells, i) => el(bold_rows.includes(i) ? "tr.total" : "tr", {}, cells.map(cell)))),
  );
}

/** A box that scrolls, and that the keyboard can reach. */
export const scroller = (label, ...children) =>
  el("div.scroller", { tabindex: 0, role: "region", "aria-label": label, "data-key": label }, children);
