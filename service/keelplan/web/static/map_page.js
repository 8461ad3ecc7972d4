// The map at full size, with the vessels beside it and a slider to look ahead.

import { isOpportunity } from "./attention.js";
import { fill, h } from "./dom.js";
import { ago, hoursOf, period, when } from "./format.js";
import { seaMap } from "./map.js";
import { badge, card, legend } from "./parts.js";
import { doing } from "./voyages.js";
import { kindName } from "./words.js";

const AHEAD_HOURS = 30 * 24;

export function mapPage(app) {
  const [map, list, shown] = [seaMap(app), h("div.scroll.fading"), h("output.moment")];
  const slider = h("input", { type: "range", min: 0, max: AHEAD_HOURS, step: 3, value: 0, "aria-label": "Hours ahead", oninput: () => update(app.board) });
  const search = h("input", { type: "search", placeholder: "Find", "aria-label": "Find a vessel", oninput: () => update(app.board) });
  const key = legend([["ship", "Laden"], ["ship hollow", "Ballast"], ["moored", "In port or waiting"], ["harbour", "Port"], ["weather", "Rough weather"], ["weather coming", "Forecast for later"]]);
  let picked = null;

  function update(board) {
    const [now, ahead] = [hoursOf(board.current.clock), slider.valueAsNumber];
    const sought = search.value.trim().toLowerCase();
    const rows = board.picture.rows.filter((row) => (row.kind === "own" || (row.kind === "charter" && row.stays.length)) && row.vessel.toLowerCase().includes(sought));
    const flagged = new Set([...board.current.violations, ...board.current.warnings.filter((item) => !isOpportunity(item))].map((item) => item.vessel));
    rows.sort((a, b) => flagged.has(b.vessel) - flagged.has(a.vessel));
    const pick = (row) => () => ((picked = picked === row.vessel ? null : row.vessel), update(app.board));
    fill(shown, `${ahead ? "Forecast for" : "Now,"} ${when(now + ahead)}`);
    fill(list, rows.map((row) => h("button.line", { type: "button", "aria-pressed": String(picked === row.vessel), onclick: pick(row) }, vesselLines(board, row, now, ahead))));
    map.update(board, ahead, picked);
  }

  return { element: h("div.page.whole.with-list", {}, card("Map", [shown, slider], map.element, key), card("Vessels", search, list)), update };
}

function vesselLines({ current, sea }, row, now, ahead) {
  const { stay, text, state } = doing(row, now + ahead);
  const own = (item) => item.vessel === row.vessel;
  const [violation, warning, heard] = [current.violations.find(own), current.warnings.find((item) => own(item) && !isOpportunity(item)), sea.ships.find(own)?.heard];
  const progress = (state === "laden" || state === "ballast") && current.progress.find((call) => call.call === stay.call);
  const range = progress?.arrival_earliest && [progress.arrival_earliest, progress.arrival_latest].map(hoursOf);
  const aside = violation ? badge(kindName(violation.kind), "bad") : warning ? badge(kindName(warning.kind), "warn") : h("span.quiet", {}, heard ? `fix ${ago(now - heard)}` : "no fix");
  return [
    h("span.split", {}, h("strong", {}, row.vessel), aside),
    h("span", {}, text),
    range && range[1] > range[0] && h("span.quiet", {}, `Arrives ${period(range)}`),
  ];
}
