// A revision in figures.

import { h } from "./dom.js";
import { figure, signed } from "./format.js";
import { badge, table } from "./parts.js";
import { METRICS } from "./words.js";

const COSTS = {
  fuel: "Fuel",
  ports: "Port calls",
  charters: "Charters and hire",
  purchases: "Cargoes bought",
  holding: "Holding stock",
  moves: "Moving calls",
  penalties: "Penalties",
  revenue: "Less revenue",
  total: "Total",
};

export function stabilityTable(revision, drift) {
  const rows = Object.entries(METRICS).map(([metric, [name, title, meaning]]) =>
    h(
      "tr",
      {},
      h("td", {}, h("strong", {}, title), " ", h("code", {}, metric), " ", metric === revision.search.metric && badge("the policy's measure", "info"), h("p.quiet", {}, meaning)),
      h("td.number.large", {}, figure(revision.stability[name])),
      drift && h("td.number.quiet", {}, figure(drift.stability[name])),
    ));
  return table(["Measure", "#This revision", ...(drift ? ["#Since first agreed"] : [])], rows);
}

// `unrepaired` is the previous plan under the same news.
export function costTable({ cost, undisturbed_cost: undisturbed, search }, unrepaired) {
  const columns = [["#Before the trouble", undisturbed], ["#Unrepaired", unrepaired]].filter(([, parts]) => parts);
  const reference = undisturbed ?? unrepaired;
  const shown = (name) => name === "total" || cost[name] || columns.some(([, parts]) => parts[name]);
  const rows = Object.entries(COSTS).filter(([name]) => shown(name)).map(([name, title]) => {
    const amount = (parts) => (name === "revenue" ? -parts[name] : parts[name]);
    const cells = [...columns.map(([, parts]) => figure(amount(parts))), figure(amount(cost))];
    if (reference) cells.push(signed(amount(cost) - amount(reference)));
    return h("tr", { class: name === "total" && "total" }, h("td", {}, title), cells.map((text) => h("td.number", {}, text)));
  });
  const headings = reference ? [...columns.map(([title]) => title), "#Repaired", "#Difference"] : ["#When it was made"];
  return [
    table(["Part", ...headings], rows),
    undisturbed && unrepaired && h("p.foot.quiet", {}, "The difference is from the plan before the trouble."),
    search.cost_limit != null && h("p.foot.quiet", {}, `The budget allowed a total of up to ${figure(search.cost_limit)}.`),
  ];
}
