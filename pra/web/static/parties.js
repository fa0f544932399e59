// Every party's bill, and my party's position.

import { button, delta, el, likely, options, scroller, table } from "./dom.js";
import { cliffCard } from "./prices.js";
import { show, state } from "./state.js";
import { DECISIONS, startDecision } from "./studies.js";

const BILL = "A net bill is the cost of a party's load, less what its units earn, with any contracts. It is negative when the party is paid. Running costs are left out.";
const STAND_IN = "A stand-in holds load or offers that the posting does not assign, so its bill is no real party's bill.";

export function billsView({ bills, changed }) {
  const grid = table(bills, changed);
  grid.tHead.rows[0].append(el("th.bars", { rowspan: changed && 2 }, changed ? "Pays less | pays more" : "Is paid | pays"));
  bills.rows.forEach(([party], i) => {
    const [line, size] = [grid.tBodies[0].rows[i], bills.bars[i]];
    line.classList.toggle("mine", party === state.party);
    line.cells[0].replaceChildren(button(party, () => show({ party, view: "party" }), "link"));
    if (bills.is_stand_in[i]) line.cells[0].append(el("span.likely", {}, "a stand-in"));
    const bar = el(size > 0 ? "i.more" : "i.less", { style: `width:${50 * Math.abs(size)}%;left:${50 + 50 * Math.min(size, 0)}%` });
    line.append(el("td.bars", {}, bar));
  });
  const more = bills.more ? ` The workbook has ${bills.more.toLocaleString("en-US")} more parties.` : "";
  const standIns = bills.is_stand_in.includes(true) ? ` ${STAND_IN}` : "";
  const title = el("h2", {}, `Bills for ${bills.period}${changed ? ", with the largest change first" : ""}`);
  return el("section.card.grow", {}, title, scroller("Bills", grid), el("p.note", {}, BILL + standIns + more));
}

export function partyView({ party, changed }) {
  if (!party) {
    const choose = el("select", { "aria-label": "Party", onchange: ({ target }) => show({ party: target.value }) }, options([["", "Choose…"], ...state.choices.parties]));
    return el("section.card.empty", {}, el("h2", {}, "Which party are you?"), el("p", {}, "Choose one to see its position, its revenue and its bill."), choose);
  }
  const card = ({ label, base, now, change, likely: spans }) =>
    el(
      "section.card.figure",
      {},
      el("h3", {}, label, el("span.unit", {}, ` for ${party.period}`)),
      el("b", {}, now),
      likely(spans?.now),
      changed && el("span.base", {}, `base ${base} `, likely(spans?.base)),
      changed && el("span", {}, delta(change), " ", likely(spans?.change)),
    );
  const decisions = ["strategy", "retire", "elect", "outlook"].map((study) => button(DECISIONS[study].label, () => startDecision(study)));
  const goingIn = "Its offered MW against its Initial PRMR. MW in a plan count for the plan's LSE, and MW under contract for the buyer.";
  const afterClearing = "Its cleared MW against its Final PRMR, with plans and contracts counted in the same way.";
  return [
    el("div.bar", {}, el("h2.large", {}, state.party), decisions),
    party.is_stand_in && el("p.caution", {}, `This party is a stand-in. ${STAND_IN}`),
    party.is_absent && el("p.caution", {}, "It has no load, offers or contracts in this auction. Keep or retire weighs any candidate units that it has."),
    el("div.figures", {}, party.cards.map(card)),
    el("section.card", {}, el("h2", {}, "Position after clearing"), scroller("Position after clearing", table(party.position, changed)), el("p.note", {}, afterClearing)),
    el("section.card", {}, el("h2", {}, "Position going in"), scroller("Position going in", table(party.going_in, changed)), el("p.note", {}, goingIn)),
    cliffCard(party.cliffs),
    el("section.card", {}, el("h2", {}, "Settlement"), scroller("Settlement", table(party.ledger, changed)), el("p.note", {}, BILL)),
  ];
}
