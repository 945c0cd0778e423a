// The day at a glance.

import { el, figure, fill, note, panel, svg, table } from "./dom.js";
import { ask, leads, link, momentOf } from "./places.js";
import { loadPlotly } from "./plots.js";
import { change, grouped, phasePill, sentence, spaced, timeIn } from "./words.js";

const SKETCHES = { few: { width: 300, height: 76 }, many: { width: 200, height: 32 } };

export async function overview(progress) {
  const { day } = progress;
  const node = el(".page.overview");
  const load = async () => fill(node, draw(await ask("day", { day }), day));
  const refresh = ({ share_read }) => share_read === 1 && load();
  await load();
  return { title: day, node, refresh, shown: () => void setTimeout(loadPlotly, 500) };
}

function draw({ glance, alerts, alert_counts }, day) {
  const { totals } = glance;
  const alertCount = alerts.result && Object.values(alert_counts).reduce((sum, count) => sum + count, 0);
  const date = new Date(`${day}T12:00Z`).toLocaleDateString("en-GB", { dateStyle: "full", timeZone: "UTC" });
  const turnover = Object.entries(totals?.turnover ?? { "": null });
  const count = (label, value, classes) =>
    figure(label, value === null || value === undefined ? "…" : grouped(value), value ? classes : "");
  return [
    el(
      ".heading",
      el(".title", el("h1", date), el("p.muted", `Under ${glance.rulebook}`)),
      turnover.map(([currency, amount]) => count(`Turnover ${currency}`, amount?.split(".")[0])),
      count("Trades", totals?.trades),
      count("Commands", totals?.commands),
      count("Halts", totals?.halts, "sell"),
      count("Cancelled trades", totals?.cancelled_trades, "sell"),
      count("Alerts", alertCount, "warning"),
    ),
    el("section.panel.instruments", el(".body", instruments(glance, alerts.result && alert_counts, day))),
    el(
      ".pair",
      panel(
        "incidents",
        "Halts, suspensions and cancelled trades",
        totals ? incidents(glance.incidents) : note("Reading the day…"),
      ),
      panel("alerts", ["Alerts", el("small", "leads, not findings")], alertList(alerts, alertCount)),
    ),
  ];
}

function instruments(glance, alerts, day) {
  const of = (name) => (row) => (row.figures ? grouped(row.figures[name]) : "…");
  const tally = (count, tone) =>
    count ? el(`span.pill.${tone}`, grouped(count)) : el("span.faint", count === 0 ? "0" : "…");
  const name = (row) => [
    link({ day, instrument: row.status.instrument }, el("b", row.status.instrument)),
    el("small", row.name),
  ];
  const hasCurrencies = new Set(glance.instruments.map((row) => row.status.currency)).size > 1;
  const turnover = (row) => [
    row.figures ? grouped(row.figures.turnover.split(".")[0]) : "…",
    hasCurrencies && el("small", row.status.currency),
  ];
  const columns = [
    ["Instrument", name, "name"],
    ["Phase", (row) => phasePill(row.status.phase)],
    [
      "The day",
      (row) => sketch(row, glance.extent, SKETCHES[glance.instruments.length < 4 ? "few" : "many"]),
      "sketch",
    ],
    ["Last", (row) => el("b", grouped(row.figures ? row.figures.close : row.status.last_price)), "number"],
    ["Change", (row) => change(row.change), "number"],
    ["Open", (row) => grouped(row.figures ? row.figures.open : row.status.opening_price), "number"],
    ["High", of("high"), "number"],
    ["Low", of("low"), "number"],
    ["Volume", of("volume"), "number"],
    ["Turnover", turnover, "number"],
    ["Trades", of("trades"), "number"],
    ["Halts", (row) => tally(row.figures?.halts, "halt"), "number"],
    [
      "Alerts",
      (row) =>
        tally(alerts && (Object.hasOwn(alerts, row.status.instrument) ? alerts[row.status.instrument] : 0), "call"),
      "number",
    ],
  ];
  return table(columns, glance.instruments, leads);
}

function sketch({ prices, interruptions }, extent, { width, height }) {
  const picture = svg("svg", { width, height, "aria-hidden": true });
  if (!prices) return picture;
  const [values] = prices.y;
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const x = (time) => (width * (time - extent[0])) / (extent[1] - extent[0]);
  const y = (price) => 2 + (height - 4) * (high > low ? (high - price) / (high - low) : 0.5);
  const step = (price, place) =>
    `${x(prices.x[place])},${y(values[place - 1] ?? price)} ${x(prices.x[place])},${y(price)}`;
  return fill(
    picture,
    interruptions.map(({ start, end }) => svg("rect", { x: x(start), width: Math.max(x(end) - x(start), 2), height })),
    svg("polyline", { points: values.map(step).join(" ") }),
  );
}

function incidents(marks) {
  if (!marks.length) return note("None.");
  const kind = (mark) => el("span.pill.halt", mark.phase ? sentence(mark.phase) : "Cancelled");
  const columns = [
    ["Time", (mark) => link(momentOf(mark), timeIn(mark.at, 8))],
    ["", kind],
    ["What happened", (mark) => mark.text, "prose"],
  ];
  return table(columns, marks, leads);
}

function alertList({ result, fault }, count) {
  if (!result) return note(fault ? `They cannot be worked out: ${fault}.` : "Looking…");
  if (!count) return note("None: nothing resembles a wash trade, spoofing, or a moved auction or closing price.");
  const columns = [
    ["Time", (row) => link(momentOf(row), timeIn(row.at, 8))],
    ["Lead", (row) => el("span.pill.call", sentence(spaced(row.lead)))],
    ["Detail", (row) => [el("b", row.instrument), ": ", row.detail], "prose"],
  ];
  const rest = count - result.length;
  return [table(columns, result, leads), rest > 0 && note(`And ${grouped(rest)} more; venue alerts lists them all.`)];
}
