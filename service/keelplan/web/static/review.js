// A revision laid out for a decision: what changes, how far that moves the plan, what it costs, and the pictures.

import { openCall, pinnable } from "./call.js";
import { fill, grouped, h } from "./dom.js";
import { count, hoursOf } from "./format.js";
import { gantt } from "./gantt.js";
import { costTable, stabilityTable } from "./measures.js";
import { button, card, empty, icon } from "./parts.js";
import { tankCharts } from "./tanks.js";
import { kindName } from "./words.js";

export function reviewBody(app) {
  const [changes, stability, cost, note] = [h("div.scroll.fading.changes", { tabindex: 0 }), h("div"), h("div"), h("span.quiet")];
  const [chart, tanks] = [gantt(app, { ofRevision: true }), affectedTanks()];
  const figures = h("div.stack", {}, card("How far it moves the plan", null, stability), card("Cost from here on", null, cost));
  const columns = h("div.columns", {}, card("What changes", null, changes), figures);
  return {
    element: h("div.stack", {}, card("Against the previous plan", [note, chart.tools], chart.element), columns, tanks.element),

    // `revision` is the review's own, or one of its alternatives laid over it.
    update(review, revision, board) {
      const { picture } = review;
      fill(changes, changeList(app, revision, review.standing === "awaiting" || review.standing === "in_force"));
      fill(stability, stabilityTable(revision, review.drift));
      fill(cost, costTable(revision, review.cost_before));
      fill(note, review.as_planned && "As it was planned then");
      // A report keeps each revision as it was when it was made.
      const now = hoursOf(app.source.live ? board.current.clock : revision.time);
      chart.update({ picture, revision, now, horizon: board.horizon });
      tanks.update(picture);
    },
  };
}

export function affectedTanks() {
  const charts = tankCharts(false);
  const element = card("Tanks, before and after", null, charts.element);
  function update(picture) {
    const broken = (tank) => picture.violations.some(({ kind, port }) => port === tank.port && kind.startsWith("tank_"));
    const tanks = picture.tanks.filter((tank) => tank.before || tank.untried || broken(tank));
    element.hidden = !tanks.length;
    charts.update({ ...picture, tanks });
  }
  return { element, update };
}

function changeList(app, revision, canPin) {
  // The port that loses a call has to be told as well.
  const leftBehind = revision.changes.filter(({ kind }) => kind === "port").map((change) => ({ ...change, port: change.before }));
  const ports = grouped([...revision.changes, ...leftBehind], (change) => change.port);
  const pins = revision.broken_pins ?? [];
  const masters = grouped(revision.sailing_changes, (change) => change.vessel);
  const left = revision.remaining_violations;
  const entry = (change) => {
    const held = canPin && revision.changes.includes(change) && pinnable(app, change.call);
    const pin = held && button([icon("pin"), held[1].pin ? "Pinned" : "Pin"], () => openCall(app, ...held, app.board.picture), { class: "small", "aria-label": `Pin call ${change.call}` });
    return h("li.split", {}, h("span", {}, change.message), pin);
  };
  const groups = (found) => [...found].map(([name, own]) => h("div.line", {}, h("strong", {}, name), h("ul", {}, own.map(entry))));
  if (!ports.size && !masters.size && !left.length) return empty("Nothing changes", "No port and no master has to be told.");
  return [
    pins.length > 0 && [h("h3.group", {}, `${count(pins.length, "held call")} changed`), pins.map(({ message }) => h("div.line", {}, h("p", {}, message)))],
    left.length > 0 && [h("h3.group", {}, `${count(left.length, "violation")} ${left.length === 1 ? "remains" : "remain"}`), left.map(violationLine)],
    h("h3.group", {}, ports.size ? `${count(ports.size, "port")} to tell` : "No port has to be told"),
    groups(ports),
    masters.size > 0 && [h("h3.group", {}, `${count(masters.size, "master")} to instruct`), groups(masters)],
  ];
}

export function violationLine({ kind, message, obstacle }) {
  return h("div.line", {}, h("strong.problem", {}, icon("alert"), " ", kindName(kind)), h("p", {}, message, " ", obstacle && h("span.quiet", {}, obstacle)));
}
