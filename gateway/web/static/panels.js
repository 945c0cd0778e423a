// What follows the cursor: the prices, the ladder, a queue, the tape and the command.

import { el, figure, note, table } from "./dom.js";
import { link } from "./places.js";
import { change, counted, grouped, phasePill, sentence, spaced, timeIn, tone } from "./words.js";

const limit = (price) => (price === null ? "Market" : grouped(price));
const reasonIn = (phaseChange, symbol) => phaseChange.slice(phaseChange.indexOf(": ", symbol.length) + 2);
const EVENT_TONES = {
  traded: "open",
  uncrossed: "open",
  rejected: "halt",
  trades_cancelled: "halt",
  phase_changed: "call",
  held: "call",
};

export function prices({ status, why, change: percent }) {
  if (!status) return note("Not listed yet.");
  const range = (low, high) => `${grouped(low)} – ${grouped(high)}`;
  const cause =
    why && tone(status.phase) === "halt" && el("small", reasonIn(why, status.instrument).replaceAll("§ ", "§\u00a0"));
  return [
    status.last_price && el(".last", el("b", grouped(status.last_price)), change(percent)),
    !status.last_price && status.top && el(".last", el("b", grouped(status.top)), el("small", "TOP")),
    el(
      ".phase",
      { title: why ?? "" },
      phasePill(status.phase),
      status.marks && el("span.pill.closed", status.marks),
      cause,
    ),
    status.reference_price && figure("Reference", grouped(status.reference_price)),
    (status.lower_collar || status.upper_collar) && figure("Collars", range(status.lower_collar, status.upper_collar)),
    status.dynamic_upper_collar && figure("Dynamic", range(status.dynamic_lower_collar, status.dynamic_upper_collar)),
    status.opening_price && figure("Open", grouped(status.opening_price)),
    status.closing_price && figure("Close", grouped(status.closing_price)),
  ];
}

/** Bids and offers side by side, best first. A repo has a pair of them for each term. */
export function ladder({ book, queue }, choose) {
  if (!book.length) return note("The book is empty.");
  const most = Math.max(
    ...book.filter((level, place) => book[place - 12]?.side !== level.side).map((level) => level.quantity),
  );
  const side = (levels, name, title) => {
    const columns = [
      ["Orders", (level) => grouped(level.orders), "orders"],
      ["Size", (level) => grouped(level.quantity), "quantity"],
      [title, (level) => limit(level.price), "price"],
    ];
    const dress = (tr, level) => {
      tr.style.setProperty("--share", Math.min(level.quantity / most, 1));
      tr.ariaSelected = String(
        [level.side, level.price, level.term].every((part, place) => part === queue.place[place]),
      );
      tr.onpointerdown = () => choose(level);
    };
    return el(
      `.side.${name}`,
      table(
        name === "buy" ? columns : columns.reverse(),
        levels.filter((level) => level.side === name),
        dress,
      ),
    );
  };
  return [...Map.groupBy(book, (level) => level.term)].map(([term, levels]) => [
    term && el("h3", term.replace("/", " to ")),
    el(".sides", side(levels, "buy", "Bid"), side(levels, "sell", "Offer")),
  ]);
}

export function queueTitle({ queue }) {
  if (!queue) return "Queue";
  const [side, price] = queue.place;
  return [
    el("span", "Queue at ", el(`span.${side}`, limit(price))),
    el("small", counted(queue.count, `${side} order`)),
  ];
}

export function queue({ queue: found }) {
  if (!found?.count) return note(found ? "No order rests at this price now." : "No orders.");
  const columns = [
    ["Order", (row) => link({ number: row.number }, `${row.member}/${row.order}`), "clipped"],
    ["Ahead", (row) => grouped(row.ahead), "number.muted"],
    ["Shown", (row) => grouped(row.shown), "number"],
    found.orders.some((row) => row.hidden) && [
      "Hidden",
      (row) => (row.hidden ? grouped(row.hidden) : ""),
      "number.muted",
    ],
  ];
  return [
    table(columns, found.orders),
    found.count > found.orders.length && note(`And ${grouped(found.count - found.orders.length)} more.`),
  ];
}

export function tape({ tape: trades, sequence }, toRecord) {
  if (!trades.length) return note("No trades yet.");
  const columns = [
    ["Time", (trade) => toRecord(trade.sequence, timeIn(trade.at))],
    ["Price", (trade) => el(`span.${trade.aggressor ?? ""}`, grouped(trade.price)), "number"],
    ["Size", (trade) => grouped(trade.quantity), "number"],
    ["Trade", (trade) => link({ trade: trade.trade }, trade.trade), "number"],
  ];
  return table(columns, trades, (tr, trade) => {
    const remarks = [trade.kind !== "book" && spaced(trade.kind), trade.status !== "valid" && trade.status];
    tr.title = [`${trade.buy_member}/${trade.buy_order} buys from ${trade.sell_member}/${trade.sell_order}`, ...remarks]
      .filter(Boolean)
      .join(", ");
    tr.classList.toggle("current", trade.sequence === sequence);
    tr.classList.toggle("cancelled", trade.status === "cancelled");
  });
}

export function command({ command: row, more_events }) {
  const { member, order } = row.fields;
  const named = row.text.indexOf(`${member}/${order}`) < 0 ? 0 : `${row.command} ${member}/${order}`.length;
  const [terms, details] = row.text.slice(named).split(/ (?=[a-z_]+=)(.*)/s); // an id may hold an equals sign too
  const words = row.text.slice(0, named) + terms;
  const event = (each) => el(`li.${each.phase === "halted" ? "halt" : (EVENT_TONES[each.event] ?? "")}`, each.text);
  return [
    el("p.command", member && order ? link({ member, order }, words) : words, details && el("small", details)),
    el("ul", row.events.map(event), more_events > 0 && el("li", `and ${grouped(more_events)} more`)),
  ];
}

/** The day's phases, auctions, cancellations and alerts. */
export function moments(marks, toRecord) {
  if (!marks.length) return note("None in this stretch of the day.");
  const kind = (row) =>
    row.isAlert ? el("span.pill.call", sentence(spaced(row.kind))) : row.phase ? phasePill(row.phase) : null;
  const words = (row) => {
    if (row.isAlert) return [row.text, row.count > 1 && el("small", `and ${grouped(row.count - 1)} more; zoom in`)];
    return row.phase ? reasonIn(row.text, row.instrument) : row.text.slice(row.instrument.length + 1);
  };
  const columns = [
    ["Time", (row) => toRecord(row.sequence, timeIn(row.at, 8))],
    ["", (row) => [kind(row), " ", words(row)], "prose"],
  ];
  return table(columns, marks, (tr, row) => (tr.dataset.sequence = row.sequence));
}
