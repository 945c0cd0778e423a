// Where the page is, which is all in its address, and what it asks of the server.

import { el } from "./dom.js";
import { dayIn } from "./words.js";

function query(place) {
  const given = Object.entries(place).filter(([, value]) => value !== null && value !== undefined);
  return new URLSearchParams(given).toString().replaceAll("%3A", ":");
}

export const here = () => Object.fromEntries(new URLSearchParams(location.search));

export const address = (place) => (query(place) ? `/?${query(place)}` : "/");

/** Change the address without leaving the view. */
export const remember = (place) => history.replaceState(null, "", address(place));

export function go(place, { replace = false } = {}) {
  history[replace ? "replaceState" : "pushState"](null, "", address(place));
  dispatchEvent(new PopStateEvent("popstate"));
}

export async function ask(question, place = {}) {
  let response;
  try {
    response = await fetch(`/api/${question}?${query(place)}`);
  } catch {
    throw new Error("The viewer is not answering. Is venue view still running?");
  }
  const answer = await response.json().catch(() => ({ error: "The viewer failed; its terminal says why." }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

/** Run `work` now or, if it is running, once more afterwards. So a burst of wishes costs one request at a time. */
export function latest(work) {
  let running = null;
  let again = false;
  return () => {
    again = true;
    running ??= (async () => {
      try {
        while (again) {
          again = false;
          await work();
        }
      } finally {
        running = null;
      }
    })();
    return running;
  };
}

export const link = (place, ...children) => el("a", { href: address(place) }, children);

export const orderLink = (member, order) => link({ member, order }, `${member}/${order}`);

/** To the market just after a row's record. */
export const momentOf = (row) => ({ day: dayIn(row.at), instrument: row.instrument, at: row.sequence });

/** A click anywhere on the row follows its first link. */
export function leads(tr) {
  tr.classList.add("leads");
  tr.onclick = (event) => event.target.closest("a") || !getSelection().isCollapsed || tr.querySelector("a").click();
}
