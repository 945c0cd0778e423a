// How numbers, times and codes are written. Decimal text is regrouped and never parsed, so it stays exact.

import { el } from "./dom.js";

export function grouped(value) {
  if (value === null || value === undefined) return "–";
  const [whole, fraction] = String(value).split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
}

export const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;

export const spaced = (code) => code.replaceAll("_", " ");

export const sentence = (text) => text[0].toUpperCase() + text.slice(1);

/** The time of day in an ISO text, cut to a length: 8 for seconds, 12 for milliseconds, 18 for all. */
export const timeIn = (iso, length = 12) => iso?.slice(11, 11 + length) ?? "–";

/** To the millisecond, or further where there is more to tell. */
export const exactTime = (iso) => timeIn(iso, 18).replace(/(000){1,2}$/, "");

export const dayIn = (iso) => iso?.slice(0, 10);

/** Seconds of the day as a clock shows them. */
export function clock(seconds, places = 3) {
  const scale = 10 ** places;
  const units = Math.min(Math.round(Math.max(seconds, 0) * scale), 86400 * scale - 1);
  const whole = Math.floor(units / scale);
  const parts = [whole / 3600, (whole / 60) % 60, whole % 60].map((part) => String(Math.floor(part)).padStart(2, "0"));
  return parts.join(":") + (places ? `.${String(units % scale).padStart(places, "0")}` : "");
}

const TONES = {
  continuous: "open",
  closed: "closed",
  halted: "halt",
  withheld: "halt",
  suspended: "halt",
  trading_at_last: "late",
};

/** Phases that are drawn alike have one tone. Any other is some kind of call. */
export const tone = (phase) => TONES[phase] ?? "call";

export const phasePill = (phase) => el(`span.pill.${tone(phase)}`, sentence(spaced(phase)));

export function change(percent) {
  if (percent === null || percent === undefined) return el("span.muted", "–");
  const direction = Math.sign(Number(percent));
  return el(
    `span.${["sell", "muted", "buy"][direction + 1]}`,
    `${direction > 0 ? "+" : ""}${percent.replace("-", "−")}%`,
  );
}
