// The forms that make a change. The server turns each into rows of a scenario table.

import { byId, el, input, number, options, problemList, put, row, select, table, tabs, valuesOf } from "./dom.js";
import { ask } from "./server.js";
import { inTurn, remember, setChanges, state, subject } from "./state.js";

const MOST_SUGGESTIONS = 100;
const BY_SEASON = " by season"; // no season's name starts with a space

const season = (choices) => select("Season", "season", [["", "All seasons"], ...choices.seasons]);
const hint = (text) => el("div.hint", {}, text);
const words = (name) => name.replaceAll("_", " ");
const target = (label, fields) => [JSON.stringify(fields), label];
const slider = (reach, step) => [
  el("input", { type: "range", min: -reach, max: reach, step, value: 0, "aria-label": "Change, in percent" }),
  el("div.ticks", { "aria-hidden": "true" }, [`−${reach}%`, "0", `+${reach}%`].map((tick) => el("span", {}, tick))),
];
const amount = (...ways) => row(select("Change", "way", ways), number("Amount", "amount", ""));
const way = (label, unit, column) => target(label, { unit, column });

/** A case has thousands of units, so the list holds the first few that match what has been typed. */
function unitField(name) {
  const list = el("datalist", { id: "units" });
  const suggest = ({ target }) => {
    const matches = state.choices.resources.filter((unit) => unit.toLowerCase().includes(target.value.toLowerCase()));
    put(list, options(matches.slice(0, MOST_SUGGESTIONS)));
  };
  return [input("Unit", name, { list: "units", required: true, placeholder: "Type to search", onfocus: suggest, oninput: suggest }), list];
}

async function showOffers(form, name) {
  const resource = form.elements[name].value;
  const offers = state.choices.resources.includes(resource) && (await ask("unit", { ...subject(), resource }).catch(() => null));
  if (form.elements[name].value === resource) put(form.querySelector(".hint"), offers && [offers.about, table(offers)]);
}

// A select named target or way holds several fields as JSON. `explain` keeps a form's hint current.
const FORMS = {
  load: {
    label: "Load",
    fields(choices) {
      const group = (label, field, names) =>
        el("optgroup", { label }, options(names.map((name) => target(name, { [field]: name }))));
      const place = select("Where", "target", [target("Every zone", {})]);
      place.lastChild.append(
        group("Sub-regions", "subregion", choices.subregions),
        group("Zones", "zone", choices.zones),
        group("LSEs", "lse", Object.keys(choices.elections)),
      );
      return [
        row(place, season(choices)),
        slider(10, 0.1),
        amount(way("by percent", "percent"), way("by MW", "mw"), way("to MW", "to mw")),
        select("Each zone's LCR", "move_lcr", [["", "stays as it is"], ["in_proportion", "moves in proportion"], ["mw_for_mw", "moves by the same MW"]], state.moveLcr),
        hint(`MW are of ${Object.keys(choices.elections).length ? "coincident peak" : "Initial PRMR"}. The demand curves stretch with load.`),
      ];
    },
  },
  retire: {
    label: "Retire",
    fields: (choices) => [unitField("unit"), season(choices), hint()],
    explain: (form) => showOffers(form, "unit"),
  },
  add: {
    label: "New unit",
    fields: (choices) => [
      input("Name", "name", { required: true }),
      row(
        select("Zone", "zone", [...choices.zones, ...choices.external_zones], state.zone),
        select("Season", "season", [["", "All seasons"], [BY_SEASON, "Differs by season"], ...choices.seasons]),
      ),
      el("fieldset", { name: "alike" }, row(number("Accredited MW", "size", "", { min: 0 }), number("Offer, $/MW-day", "price", 0, { min: 0 }))),
      el(
        "fieldset",
        { name: "apart" },
        choices.seasons.map((name) => row(number(`MW in ${name}`, `size in ${name}`, "", { min: 0 }), number("Offer, $/MW-day", `price in ${name}`, 0, { min: 0 }))),
      ),
      select("Owner", "participant", [["", "The unit itself"], ...choices.parties], state.party),
    ],
    explain(form) {
      const { season, alike, apart } = form.elements;
      alike.disabled = season.value === BY_SEASON;
      apart.disabled = !alike.disabled;
    },
    entered: (values) => (values.season === BY_SEASON ? { ...values, season: "" } : values),
  },
  offer: {
    label: "Offer",
    fields: (choices) => [
      row(unitField("resource"), season(choices)),
      amount(
        way("price to $/MW-day", "to price", "price"),
        way("price by $/MW-day", "price", "price"),
        way("price by percent", "percent", "price"),
        way("MW by percent", "percent", "mw"),
      ),
      hint(),
    ],
    explain: (form) => showOffers(form, "resource"),
  },
  limit: {
    label: "Limit",
    fields: (choices) => [
      select("Limit", "target", choices.limits.map((limit) => target(limit.label, limit.fields))),
      season(choices),
      slider(50, 1),
      amount(way("by percent", "percent"), way("by MW", "mw"), way("to MW", "to mw")),
      hint(),
    ],
    explain(form) {
      const { mw } = state.choices.limits[form.elements.target.selectedIndex];
      const each = Object.entries(mw).map(([name, limit]) => [name, limit ? `${limit} MW` : "no limit"]);
      const alike = each.every(([, limit]) => limit === each[0][1]);
      if (!Object.values(mw).some(Boolean)) form.elements.way.selectedIndex = 2; // there is nothing to add to
      put(form.querySelector(".hint"), `Now ${alike ? each[0][1] : each.map(([name, limit]) => `${limit} in ${name}`).join(", ")}.`);
    },
  },
  curve: {
    label: "Curve",
    lacking: (choices) => !choices.curves.length && "This case has no demand curves.",
    fields: (choices) => [
      row(select("Demand curve", "curve", [["", "Every curve"], ...choices.curves]), season(choices)),
      slider(50, 1),
      amount(way("prices by percent", "percent", "price_usd_mw_day"), way("MW by percent", "percent", "mw"), way("MW by MW", "mw", "mw")),
      hint("A curve's prices scale with Net CONE."),
    ],
  },
  rules: {
    label: "Rules",
    fields: (choices) =>
      el("div.pairs", {}, choices.settings.map(({ name, value, options, meaning }) => {
        const label = name[0].toUpperCase() + words(name).slice(1).replace(" pct", ", %");
        const choice = options.map((option) => [option, words(option)]);
        const field = choice.length ? select(label, name, [["", "default"], ...choice], value) : input(label, name, { value });
        return Object.assign(field, { title: meaning });
      })),
    entered: (values) =>
      Object.fromEntries(state.choices.settings.filter(({ name, value }) => values[name] !== value).map(({ name }) => [name, values[name]])),
  },
  election: {
    label: "Election",
    lacking: (choices) => !Object.keys(choices.elections).length && "This case has no lses table, so it has no elections.",
    fields: (choices) => [
      select("LSE", "lse", Object.keys(choices.elections), state.party),
      row(
        select("Election", "election", [["opt_out", "RBDC opt-out"], ["frap", "FRAP"], ["auction", "Auction"], ["deficiency_charge", "Deficiency charge"]]),
        number("Adder, %", "adder", "", { min: 0 }),
      ),
      select("Its plan holds", "plan", [["own", "all its units"], ["present", "what it holds now"]]),
      hint(),
    ],
    explain(form) {
      const { lse, election, adder, plan } = form.elements;
      adder.disabled = election.value !== "opt_out";
      plan.disabled = !["opt_out", "frap"].includes(election.value);
      put(form.querySelector(".hint"), `Its election is now: ${words(state.choices.elections[lse.value])}.`);
    },
  },
};

let kind = "load";
let drawnFor = null;

function entered(form) {
  const { target = "{}", way = "{}", ...values } = valuesOf(form);
  return { kind, ...(FORMS[kind].entered?.(values) ?? values), ...JSON.parse(target), ...JSON.parse(way) };
}

const slotOf = ({ amount, move_lcr, ...rest }) => (amount === undefined ? null : JSON.stringify(rest));
const earlierAmount = (form) => state.changes.find((change) => slotOf(form) && slotOf(change.form) === slotOf(form));

/**
 * A second amount for the same thing takes the place of the first, as a slider that is moved again should.
 * It goes to the end of the list, so that no earlier change can overrule it. Returns the change that it replaced.
 */
async function apply(form, how) {
  const replaced = earlierAmount(form);
  const others = state.changes.filter((change) => change !== replaced);
  const isNothing = Number(form.amount) === 0 && !form.unit.startsWith("to");
  if (isNothing && !replaced) return null;
  await setChanges(isNothing ? others : [...others, { form }], { ...how, mustMakeLast: !isNothing });
  return replaced;
}

function build() {
  const { fields, lacking } = FORMS[kind];
  if (lacking?.(state.choices)) return hint(lacking(state.choices));
  const problems = el("div", { role: "alert" });
  const form = el("form", {}, fields(state.choices), el("button.primary", { "data-key": "apply" }, "Apply"), problems);
  const run = (step) =>
    inTurn(async () => {
      try {
        const remark = await step();
        put(problems, remark && hint(remark));
      } catch (error) {
        put(problems, problemList(error)).scrollIntoView({ block: "nearest" });
        if (range && !form.dataset.typed) showAmount(form); // the slider goes back to what is in force
      }
    });
  const range = form.querySelector("[type=range]");
  let moves = 0;
  let dragging = false;
  let recorded = false;

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const values = entered(form);
    run(async () => {
      const replaced = await apply(values);
      delete form.dataset.typed;
      if (replaced) return `That takes the place of “${replaced.label}”. Undo brings it back.`;
      if (replaced === null) return "A change by 0 changes nothing.";
      if (slotOf(values)) return;
      const { name } = document.activeElement;
      drawForm(true);
      if (name) byId("form").querySelector("form").elements[name]?.focus(); // so that the next can be typed at once
    });
  });
  form.elements.move_lcr?.addEventListener("change", ({ target }) => {
    remember({ moveLcr: target.value });
    const earlier = earlierAmount(entered(form));
    if (earlier && !form.dataset.typed) run(async () => void (await apply({ ...earlier.form, move_lcr: state.moveLcr })));
  });
  form.addEventListener("change", ({ target }) => target !== range && !["amount", "move_lcr"].includes(target.name) && follow(form));
  form.querySelector("[list]")?.addEventListener("input", () => follow(form));
  form.elements.amount?.addEventListener("input", () => (form.dataset.typed = true));
  range?.addEventListener("input", () => {
    delete form.dataset.typed;
    form.elements.amount.value = range.value;
    const [values, move, begins] = [entered(form), ++moves, !dragging];
    form.dataset.dragging = dragging = true;
    run(async () => {
      if (begins) recorded = false;
      if (move < moves) return; // a later move is waiting
      if ((await apply(values, { amend: recorded, keepChoices: kind !== "limit" })) !== null) recorded = true;
    });
  });
  range?.addEventListener("change", () => {
    dragging = false;
    const last = moves;
    inTurn(() => last === moves && delete form.dataset.dragging);
  });
  return form;
}

/** Show the amount of the change that the form points to, if the list has one and no other has been typed. */
function follow(form) {
  FORMS[kind].explain?.(form);
  if (form.elements.amount && !form.dataset.dragging) showAmount(form);
}

function showAmount(form) {
  const values = entered(form);
  const earlier = earlierAmount(values)?.form;
  const amount = form.dataset.typed ? values.amount : (earlier?.amount ?? "");
  if (earlier && form.elements.move_lcr && !form.dataset.typed) form.elements.move_lcr.value = earlier.move_lcr;
  form.elements.amount.value = amount;
  const range = form.querySelector("[type=range]");
  if (range) Object.assign(range, { disabled: values.unit !== "percent", value: values.unit === "percent" ? amount || 0 : 0 });
}

export function drawForm(afresh = false) {
  const choose = (chosen) => {
    kind = chosen;
    drawForm(true);
  };
  const showsTheCase = ["rules", "add"].includes(kind) && drawnFor?.choices !== state.choices;
  if (afresh || showsTheCase || drawnFor?.case !== state.case) {
    tabs(byId("kinds"), Object.entries(FORMS).map(([name, { label }]) => [name, label]), kind, choose);
    put(byId("form"), build());
  } else if (drawnFor.changes === state.changes) {
    return; // leave what is being typed
  }
  drawnFor = { ...state };
  const form = byId("form").querySelector("form");
  if (form) follow(form);
}
