// What a search finds, an order's history, and a member's day.

import { el, figure, fill, note, panel, table } from "./dom.js";
import { ask, go, leads, link, momentOf, orderLink } from "./places.js";
import { dayIn, exactTime, grouped, sentence, spaced, timeIn } from "./words.js";

const TONES = {
  filled: "open",
  traded: "open",
  open: "late",
  accepted: "late",
  rejected: "halt",
  trades_cancelled: "halt",
};
const statePill = (state) => el(`span.pill.${TONES[state] ?? "closed"}`, sentence(spaced(state)));
const heading = (title, subtitle, ...figures) =>
  el(".heading", el(".title", el("h1", title), el("p.muted", subtitle)), figures);

export async function searchView({ search, day }) {
  const { found } = await ask("search", { search });
  const place = (each) => (each.where.instrument || each.where.member ? { day, ...each.where } : each.where);
  if (found.length === 1) return go(place(found[0]), { replace: true });
  const columns = [
    ["Kind", (each) => sentence(each.kind)],
    ["Name", (each) => link(place(each), each.name)],
    ["Time", (each) => each.at && `${dayIn(each.at)} ${timeIn(each.at)}`],
    ["", (each) => each.detail, "prose"],
  ];
  const hint =
    "Try an order's id, MEMBER/ID, a member's code, a symbol, “client CODE”, or the number of an order, a trade or a record.";
  const body = found.length ? table(columns, found, leads) : note(`The journal has nothing called ${search}. ${hint}`);
  return {
    title: "Search",
    node: el(".page.search", heading(search, "Search"), el("section.panel", el(".body", body))),
  };
}

export async function historyView(place) {
  const node = el(".page.history");
  const title = place.trade ? `Trade ${place.trade}` : place.client ? `Client ${place.client}` : "Order";
  const refresh = async () => {
    const page = await ask("history", place);
    const orders = [...Map.groupBy(page.rows, (row) => row.number).values()];
    const [first] = page.rows;
    const name = place.client || !first ? title : `${first.member}/${first.order}`;
    fill(node, page.trade ? tradeHeading(page.trade) : heading(name, "History"), orders.map(story), pager(page, place));
  };
  await refresh();
  return { title, node, refresh: place.client ? null : refresh }; // a client's orders take a whole pass to find
}

function tradeHeading(trade) {
  const when = link(momentOf(trade), `${dayIn(trade.at)} ${exactTime(trade.at)}`);
  return heading(
    `Trade ${trade.trade}`,
    when,
    figure("Instrument", trade.instrument),
    figure("Quantity", grouped(trade.quantity)),
    figure("Price", grouped(trade.price)),
    figure("Kind", sentence(spaced(trade.kind))),
    figure("Status", sentence(trade.status), trade.status === "valid" ? "" : "sell"),
  );
}

/** One order's rows. Commands that named no open order have no number. */
function story(rows) {
  const [{ number, member, order, side, instrument, at }] = rows;
  const terms = side && [el(`span.${side}`, sentence(side)), " ", instrument, " · "];
  const title = [
    el("span", link({ day: dayIn(at), member }, member), "/", order),
    el("small", terms, number ? `order number ${number}` : "refused, as no such order was open"),
  ];
  const spansDays = dayIn(rows.at(-1).at) !== dayIn(at);
  const columns = [
    ["Time", (row) => link(momentOf(row), spansDays && `${dayIn(row.at)} `, exactTime(row.at)), "time"],
    ["Record", (row) => grouped(row.sequence), "number.narrow"],
    ["By", (row) => row.by ?? row.cause, "narrow"],
    ["Event", (row) => statePill(row.event), "time"],
    ["Left", (row) => grouped(row.remaining), "number.narrow"],
    ["Detail", (row) => [row.detail, row.why && el("small", row.why)], "prose"],
    ["", (row) => row.trade && link({ trade: row.trade }, `Trade ${row.trade}`), "number"],
  ];
  return panel("story", title, table(columns, rows, leads));
}

export async function memberView(place, { day }) {
  const { member, show } = place;
  const page = await ask("member", { ...place, day });
  const tab = (name, label) =>
    Object.assign(link({ day, member, show: name }, label), { ariaCurrent: (show ?? null) === name ? "page" : null });
  const listing = page.rows.length
    ? table(show === "trades" ? TRADES : ORDERS, page.rows, leads)
    : note("None on this day.");
  const node = el(
    ".page.member",
    heading(member, [page.name || "Member", page.lei && ` · LEI ${page.lei}`]),
    panel("listing", el("nav.tabs", tab(null, "Orders"), tab("trades", "Trades")), listing),
    pager(page, place),
  );
  return { title: member, node };
}

const ORDERS = [
  ["Order", (row) => link({ number: row.number }, row.order)],
  ["Time", (row) => timeIn(row.at)],
  ["Instrument", (row) => row.instrument],
  ["Side", (row) => el(`span.${row.side}`, sentence(row.side))],
  ["Type", (row) => `${spaced(row.type)}, ${row.validity}`],
  ["Quantity", (row) => grouped(row.quantity), "number"],
  ["Price", (row) => grouped(row.price), "number"],
  ["Filled", (row) => grouped(row.filled), "number"],
  ["Status", (row) => statePill(row.status)],
  ["", (row) => row.reason && `${spaced(row.reason)} (${row.rule})`, "muted"],
];

const TRADES = [
  ["Time", (row) => link(momentOf(row), timeIn(row.at))],
  ["Trade", (row) => link({ trade: row.trade }, row.trade), "number"],
  ["Instrument", (row) => row.instrument],
  ["Quantity", (row) => grouped(row.quantity), "number"],
  ["Price", (row) => grouped(row.price), "number"],
  ["Buyer", (row) => orderLink(row.buy_member, row.buy_order)],
  ["Seller", (row) => orderLink(row.sell_member, row.sell_order)],
  ["", (row) => row.status !== "valid" && el("span.pill.halt", sentence(row.status))],
];

function pager({ rows, skip, size, more }, place) {
  if (!skip && !more) return null;
  return el(
    "nav.pager",
    skip > 0 && link({ ...place, skip: Math.max(skip - size, 0) || null }, "← Earlier"),
    el("span.muted", `Rows ${grouped(skip + 1)} to ${grouped(skip + rows.length)}`),
    more && link({ ...place, skip: skip + size }, "Later →"),
  );
}
