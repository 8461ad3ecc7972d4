// What keelplan's terms are called on the screen.

import { figure } from "./format.js";

const KINDS = {
  late: "Late delivery",
  early: "Early delivery",
  unserved: "Order not served",
  quantity: "Wrong quantity",
  cancelled: "Order withdrawn",
  delay: "Call delayed",
  berth: "No berth free",
  outage: "Call meets an outage",
  cargo: "Cargo does not fit",
  speed: "Speed out of range",
  tank_max: "Tank overflows",
  tank_min: "Tank runs low",
  allocation: "Allocation exceeded",
  pickup: "Pick-up window missed",
  volume: "Contract volume",
  heel: "Short of heel",
  grid: "Start off the port's grid",
  slot: "No loading slot",
  fill: "Unsafe filling level",
  parcel: "Parcel size",
  discharges: "Too many discharges",
  compatibility: "Vessel or origin not accepted",
  visits: "Too many calls at a port",
  leftover: "Cargo left aboard",
  silent: "Vessel silent",
  off_track: "Vessel off track",
  slow: "Vessel slow",
  rerouted: "Vessel on another route",
  at_anchor: "Vessel at anchor",
  opportunity: "Opportunity",
  unscheduled: "Not scheduled yet",
};

export function kindName(kind) {
  return KINDS[kind] ?? kind[0].toUpperCase() + kind.slice(1).replaceAll("_", " ");
}

// A label and a tone for each.
export const STANDINGS = {
  awaiting: ["Awaits a decision", "warn"],
  approved: ["Proposal, approved", "plain"],
  overtaken: ["Overtaken by news", "plain"],
  not_adopted: ["Not adopted", "plain"],
  in_force: ["In force", "good"],
  replaced: ["Replaced", "plain"],
  trial: ["What-if only", "info"],
};

// By the policy's name for each: its field, its name and its meaning.
export const METRICS = {
  sp: ["sp", "Legs changed", "Legs that a vessel gains or loses. At 0 every vessel keeps its sequence of ports."],
  spv: ["spv", "Passages changed", "The same, whoever sails them. At 0 the same passages are made, perhaps by other vessels."],
  vd: ["vd", "Visits added or dropped", "At 0 every port keeps its number of calls."],
  vdv: ["vdv", "Visits by another ship", "At 0 every port sees the ships that it expects, in order. One substitute counts 2."],
  qd: ["qd", "Cargo changed", "Quantity that differs by visit, vessel and product. At 0 all cargo sizes stand."],
  shift: ["shift_hours", "Hours moved", "The sum of the hours by which starts move. At 0 no slot has to be rebooked."],
};

export function work(stay) {
  const moves = [["Loads", stay.load], ["Discharges", stay.discharge]].flatMap(([verb, cargo]) =>
    Object.entries(cargo).filter(([, quantity]) => quantity).map(([product, quantity]) => `${verb} ${figure(quantity)} ${product}`));
  return moves.join(". ") || "Moves no cargo";
}

export function callsChanged(revision) {
  return new Set(revision.changes.map((change) => change.call)).size;
}

export function approver(revision) {
  if (revision.opportunity != null) return `Opportunity ${revision.opportunity}, taken up${revision.approved_by ? ` by ${revision.approved_by}` : ""}`;
  if (revision.proposal != null) return `Approved${revision.approved_by ? ` by ${revision.approved_by}` : ", with no name given"}`;
  if (revision.search.outcome === "given") return "From the scenario";
  return revision.status === "published" ? "Published automatically" : "Proposed by keelplan";
}
