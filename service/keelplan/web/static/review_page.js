// A revision's page, and the decision on it.

import { alternativesCard } from "./alternatives.js";
import { fill, h } from "./dom.js";
import { hoursOf, when } from "./format.js";
import { badge, button, empty, facts } from "./parts.js";
import { reviewBody } from "./review.js";
import { remember, setting } from "./settings.js";
import { STANDINGS, approver } from "./words.js";

export function reviewPage(app, number) {
  const [heading, story, problem] = [h("div.heading"), h("div.story"), h("div")];
  const name = h("input", { placeholder: "Your name", "aria-label": "Your name, for the history", maxlength: 200, value: setting("name") });
  const [reject, approve] = [button("Reject", () => decide("reject")), button("Approve", () => decide("approve"), { class: "primary" })];
  const actions = h("div.actions", {}, name, reject, approve);
  const [body, alternatives] = [reviewBody(app), alternativesCard((chosen) => ((wanted = chosen), update(app.board)))];
  const content = h("div.stack", { hidden: true }, h("section.card.lead", {}, h("div.split", {}, heading, actions), story), alternatives.element, body.element);
  let [wanted, shown, asked, answered] = [0, 0, 0, 0];

  async function decide(type) {
    const by = name.value.trim() || undefined;
    remember("name", by);
    approve.disabled = reject.disabled = true;
    const alternative = (type === "approve" && shown) || undefined;
    const done = await app.act({ type, revision: number, by, alternative }, `Revision ${number} is ${type === "approve" ? "approved" : "rejected"}.`);
    approve.disabled = reject.disabled = false;
    if (done) location.hash = app.link("overview");
  }

  async function update(board) {
    const [turn, alternative] = [++asked, wanted];
    const proposal = app.source.live && !alternative && board.proposal?.revision.number === number && board.proposal;
    const review = proposal || (await app.source.review(app.fleet, number, alternative).catch((error) => error));
    if (turn < answered) return;
    answered = turn;
    const failed = review instanceof Error;
    fill(problem, failed && content.hidden && empty("This revision cannot be shown", review.message));
    if (failed) return;
    shown = alternative;
    const other = review.revision.alternatives?.find((own) => own.number === alternative);
    const revision = other ? { ...review.revision, broken_pins: null, ...other, number } : review.revision;
    content.hidden = false;
    actions.hidden = !(app.canWrite && review.standing === "awaiting");
    fill(approve, other ? `Approve alternative ${alternative}` : "Approve");
    fill(heading, h("h1", {}, `Revision ${number}`), badge(...STANDINGS[review.standing]), h("span.quiet", {}, `${when(hoursOf(revision.time))} · ${approver(revision)}`));
    const newer = board.proposal && board.proposal.revision.number > number && board.proposal.revision.number;
    const next = newer && h("a", { href: app.link("revisions", newer) }, `Revision ${newer} awaits a decision ›`);
    fill(story, h("p.summary", {}, revision.summary), facts([["Cause", review.causes.join(" ")], ["Outcome", review.outcome], ["Next", next]]));
    alternatives.update(review.revision, alternative, review.standing === "awaiting" && app.source.live && board.policy.alternatives > 0);
    body.update(review, revision, board);
  }

  return { element: h("div.page", {}, problem, content), update };
}
