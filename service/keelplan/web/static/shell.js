// The frame round the pages: which fleet and page the address names, and keeping the page up to date.

import { fill, h } from "./dom.js";
import { hoursOf, setClock } from "./format.js";
import { header } from "./header.js";
import { historyPage } from "./history.js";
import { mapPage } from "./map_page.js";
import { overviewPage } from "./overview.js";
import { empty, toast } from "./parts.js";
import { reviewPage } from "./review_page.js";
import { schedulePage } from "./schedule.js";
import { remember, setting } from "./settings.js";
import { tanksPage } from "./tanks.js";
import { showTooltips } from "./tooltip.js";

const RETRY_MS = 3_000;

// A page is made from the app and the rest of the address, and gives its element and a function to take a board.
const PAGES = [
  ["overview", "Overview", overviewPage],
  ["schedule", "Schedule", schedulePage],
  ["tanks", "Tanks", tanksPage],
  ["map", "Map", mapPage],
  ["revisions", "Revisions", (app, number) => (/^\d+$/.test(number) ? reviewPage(app, Number(number)) : historyPage(app))],
];

export function applyTheme() {
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  document.documentElement.dataset.theme = setting("theme") ?? preferred;
}

function address() {
  try {
    return location.hash.split("/").slice(1).map(decodeURIComponent);
  } catch {
    return [];
  }
}

export function startShell({ source, canWrite, pages, tools, welcome }) {
  const app = {
    source,
    canWrite,
    pages: [...PAGES, ...pages],
    fleets: [],
    fleet: null,
    board: null,
    connection: { lostAt: null, trouble: null, failure: null },
    link: (...parts) => `#/${[app.fleet, ...parts].map(encodeURIComponent).join("/")}`,
    refresh,

    // Sends an event as of the fleet's clock. Returns whether it was taken.
    async act(event, done) {
      try {
        const result = await source.send({ fleet: app.fleet, time: app.board.current.clock, ...event });
        if (result.ignored) throw new Error("Newer news has overtaken that. Look again, and repeat it if it still holds.");
        toast(result.queued ? "It is stored, and will take effect shortly." : done);
        return true;
      } catch (error) {
        toast(error.message, "bad");
        return false;
      } finally {
        refresh();
      }
    },

    prefer(name, value) {
      remember(name, value);
      applyTheme();
      show();
    },
  };
  const main = h("main", { tabindex: -1 });
  const top = header(app, tools(app));
  let page = null;
  let shown = null;
  let loading = false;
  let outdated = false;

  function show() {
    const [, name, ...rest] = address();
    const [id, title, make] = app.pages.find(([own]) => own === name) ?? app.pages[0];
    const key = JSON.stringify([app.fleet, app.board ? [id, rest] : app.fleets.length]);
    top.update(id, title);
    if (key !== shown) {
      shown = key;
      page = app.board ? make(app, ...rest) : { element: placeholder() };
      main.replaceChildren(page.element);
      main.scrollTop = 0;
    }
    page.update?.(app.board);
  }

  function placeholder() {
    if (!app.fleets.length) return welcome(app);
    return app.fleets.includes(app.fleet) ? empty("Loading…") : empty(`There is no fleet “${app.fleet}”`, "Choose one above.");
  }

  function navigate() {
    const fleet = address()[0] || (app.fleets.includes(setting("fleet")) ? setting("fleet") : app.fleets[0]);
    const switched = fleet !== app.fleet;
    if (switched) Object.assign(app, { fleet, board: null });
    if (switched && source.live && app.fleets.includes(fleet)) remember("fleet", fleet);
    return switched;
  }

  // One request at a time. The service paces its answers.
  async function refresh() {
    outdated = true;
    if (loading) return;
    loading = true;
    while (outdated) {
      outdated = false;
      if (await load()) continue;
      outdated = true;
      await new Promise((later) => setTimeout(later, RETRY_MS));
    }
    loading = false;
  }

  // Returns whether it worked.
  async function load() {
    try {
      app.fleets = await source.fleets();
      navigate();
      const fleet = app.fleet;
      const board = app.fleets.includes(fleet) ? await source.board(fleet) : null;
      if (fleet === app.fleet) app.board = board;
      setClock(app.board && hoursOf(app.board.current.clock));
      app.connection.failure = null;
    } catch (error) {
      app.connection.failure = error.message;
      top.update();
      return false;
    }
    show();
    return true;
  }

  function hear(name, fields) {
    const connection = app.connection;
    if (name === "lost") connection.lostAt ??= Date.now();
    if (name === "opened") connection.lostAt = null;
    if (name === "status") connection.trouble = fields.trouble;
    if (name === "opened" || (name === "changed" && (fields.fleet === app.fleet || !app.fleets.includes(fields.fleet)))) refresh();
    top.update();
  }

  addEventListener("hashchange", () => {
    if (navigate()) refresh();
    show();
  });
  addEventListener("keydown", (event) => {
    const busy = event.ctrlKey || event.metaKey || event.altKey || event.target.closest("input, select, dialog");
    if (!busy && app.board && app.pages[event.key - 1]) location.hash = app.link(app.pages[event.key - 1][0]);
  });
  document.body.replaceChildren(h("button.skip", { onclick: () => main.focus() }, "Skip to the page"), top.element, main);
  fill(main, empty("Loading…"));
  showTooltips();
  refresh();
  source.follow?.(hear);
}
