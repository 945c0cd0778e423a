// Chooses the view that the address names, keeps the header true, and tells the view when the journal has grown.

import { differencesView, placeOf } from "./differences.js";
import { el, fill } from "./dom.js";
import { instrumentView } from "./instrument.js";
import { historyView, memberView, searchView } from "./listings.js";
import { overview } from "./overview.js";
import { address, ask, go, here, latest, link } from "./places.js";
import { counted, grouped } from "./words.js";

const POLL_MILLISECONDS = { busy: 300, idle: 1000 };
const MISHAP_MILLISECONDS = 5000;
const part = (id) => document.getElementById(id);
const main = document.querySelector("main");

// A view is {title, node}, and may have shown(), refresh(progress), onKey(event) and leave().
let view = null;
let progress = null;
let mishap = null; // why the last thing that was tried failed
let visits = 0;
let awaitsDifference = !location.search; // a bare address jumps to the first difference, unless the page is in use

async function choose(place) {
  if (place.search) return searchView(place);
  if (place.order || place.number || place.trade || place.client) return historyView(place);
  if (place.member) return memberView(place, progress);
  if (place.instrument) return instrumentView(place, progress);
  if (place.at) return go(await ask("record", place), { replace: true });
  return place.show === "differences" ? differencesView(progress) : overview(progress);
}

async function route() {
  const visit = ++visits;
  view?.leave?.();
  view = null;
  main.ariaBusy = "true";
  let next;
  try {
    await askProgress();
    next = await choose(here());
  } catch (error) {
    next = {
      title: "Not found",
      isMessage: true,
      node: el(".message", el("p", error.message), link({}, "Back to the day at a glance")),
    };
  }
  if (visit !== visits) return next?.leave?.();
  view = next;
  document.title = [view.title, progress?.journal, "venue"].filter(Boolean).join(" · ");
  fill(main, view.node).scrollTo(0, 0);
  await view.shown?.();
  main.ariaBusy = "false";
}

async function askProgress() {
  const { day, at } = here();
  try {
    progress = await ask("progress", { day, at });
  } catch (error) {
    progress = await ask("progress"); // the header is still wanted above the message
    throw error;
  } finally {
    if (progress) drawHeader();
  }
}

function drawHeader() {
  fill(part("journal"), progress.journal);
  part("home").href = address({ day: progress.day });
  const days = part("days");
  if (days.length !== progress.days.length)
    fill(
      days,
      progress.days.map((day) => el("option", day)),
    );
  if (document.activeElement !== days) days.value = progress.day;
  days.hidden = !progress.day;
  fill(part("against"), `against ${progress.against}`).hidden = !progress.against;
  Object.assign(part("reading"), { value: progress.share_read, hidden: progress.share_read === 1 });
  drawVerified(progress.verified);
  trouble(progress.fault && `The journal cannot be read to its end: ${progress.fault}.`);
}

function drawVerified({ result, fault, share_done }) {
  let [tone, words, title] = ["closed", `Verifying… ${Math.floor(100 * share_done)}%`, ""];
  if (fault) {
    [tone, words, title] = ["halt", "✕ Verification failed", fault];
  } else if (result) {
    const extent =
      result.commands < progress.records ? `to record ${grouped(result.commands)}` : counted(result.commands, "record");
    [tone, words, title] = [
      "open",
      `✓ Verified, ${extent}`,
      `The chain holds and the commands replay to the recorded events.\nHead ${result.head}`,
    ];
  }
  fill(Object.assign(part("verified"), { className: `pill ${tone}`, title }), words);
}

function trouble(words) {
  const shown = mishap || words || (progress?.verified.fault && `Verification failed: ${progress.verified.fault}.`);
  fill(part("trouble"), shown).hidden = !shown;
}

let seen = null;
const poll = latest(async () => {
  const day = progress?.day;
  await askProgress();
  if (awaitsDifference && progress.difference) return go(placeOf(progress.difference), { replace: true });
  if (day !== progress.day && view) return route(); // the address names no day, and a new one has begun
  if (view && progress.version !== seen) {
    seen = progress.version;
    await view.refresh?.(progress);
  }
});

async function keepPolling() {
  if (!document.hidden) await poll().catch((error) => view?.isMessage || trouble(error.message));
  const isBusy =
    progress && (progress.share_read < 1 || !progress.verified.runs || (awaitsDifference && progress.against));
  setTimeout(keepPolling, POLL_MILLISECONDS[isBusy ? "busy" : "idle"]);
}

addEventListener("popstate", () => {
  awaitsDifference = false;
  seen = mishap = null;
  route();
});

for (const use of ["pointerdown", "keydown"]) addEventListener(use, () => (awaitsDifference = false));

addEventListener("unhandledrejection", (event) => {
  trouble((mishap = event.reason.message));
  setTimeout(() => (mishap = null), MISHAP_MILLISECONDS);
});

document.addEventListener("click", (event) => {
  const anchor = event.target.closest("a[href]");
  if (!anchor || event.defaultPrevented || event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go(Object.fromEntries(new URL(anchor.href).searchParams));
});

document.addEventListener("keydown", (event) => {
  if (event.target.matches("input:not([type=range]), select")) return event.key === "Escape" && event.target.blur();
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key !== "/") return view?.onKey?.(event);
  event.preventDefault();
  part("search").elements[0].select();
});

part("search").onsubmit = (event) => {
  event.preventDefault();
  const box = event.target.elements[0];
  box.blur();
  if (box.value.trim()) go({ day: progress?.day, search: box.value.trim() });
};

part("days").onchange = (event) => {
  const { instrument, member, order } = here();
  event.target.blur();
  go({ day: event.target.value, instrument, member: order ? null : member });
};

route().then(keepPolling);
