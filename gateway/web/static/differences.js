// How another journal differs from this one.

import { el, figure, fill, note, panel, table } from "./dom.js";
import { ask, leads, link, orderLink } from "./places.js";
import { clock, dayIn, exactTime, grouped, sentence, spaced, timeIn } from "./words.js";

const AROUND_SECONDS = [-900, 2700];
const FIGURES = ["open", "high", "low", "close", "volume", "turnover", "trades", "halts"];

/** A difference in the setting up has no moment to look at. */
export function placeOf({ at, instrument, versions }) {
  if (!at || !instrument) return { show: "differences" };
  const seconds = timeIn(at)
    .split(":")
    .reduce((sum, part) => 60 * sum + Number(part), 0);
  const [from, to] = AROUND_SECONDS.map((offset) => clock(seconds + offset, 0));
  return { day: dayIn(at), instrument, at: versions[0]?.sequence ?? exactTime(at), from, to };
}

export async function differencesView(progress) {
  const node = el(".page.differences");
  const refresh = async () => fill(node, draw(await ask("differences"), [progress.journal, progress.against]));
  await refresh();
  return { title: "Differences", node, refresh };
}

function draw({ first, all }, names) {
  const { result } = all;
  const pending = (check, otherwise) =>
    note(check.fault ? `They cannot be compared: ${check.fault}.` : check.runs ? otherwise : "Comparing…");
  const difference = (title, found, waiting) =>
    panel("difference", [title, found && when(found)], found ? versions(found, names) : waiting);
  return [
    el(
      ".heading",
      el(".title", el("h1", "Differences"), el("p.muted", `${names[0]} against `, el("span.other", names[1]))),
      figure("Orders", result ? grouped(result.orders) : "…"),
      figure("With another fate", result ? grouped(result.changed) : "…", result?.changed ? "other" : ""),
    ),
    el(
      ".pair",
      difference("First difference", first.result, pending(first, "None: every event is the same.")),
      difference("First to change an order's fate", result?.fateful, pending(all, "No order's fate changes.")),
    ),
    result?.figures.length > 0 && panel("figures", "Figures that differ", figures(result.figures)),
    result?.changed > 0 && panel("fates", "Orders with another fate", fates(result, names)),
  ];
}

const when = (found) =>
  el(
    "small",
    found.at
      ? link(placeOf(found), `${found.instrument ?? ""} ${dayIn(found.at)} ${timeIn(found.at)}`)
      : "in the setting up",
  );

function versions(found, names) {
  return found.versions.map((version, index) =>
    el(
      ".telling",
      el(index ? "span.pill.other" : "span.pill.late", names[index]),
      version
        ? [
            el("p.command", version.command),
            el(
              "ul",
              version.events.map((text) => el("li", text)),
            ),
          ]
        : note("Nothing happens then."),
    ),
  );
}

function figures(pairs) {
  const cell =
    (name) =>
    ([was, now]) => [grouped(was?.[name]), was?.[name] !== now?.[name] && el("div.other", grouped(now?.[name]))];
  const name = ([was, now]) =>
    link({ day: (was ?? now).day, instrument: (was ?? now).instrument }, el("b", (was ?? now).instrument));
  const columns = [
    ["Instrument", name],
    ["Day", ([was, now]) => (was ?? now).day],
    ...FIGURES.map((each) => [sentence(each), cell(each), "number"]),
  ];
  return table(columns, pairs, leads);
}

function fates({ rows, changed }, names) {
  const fate = (status, filled, price) =>
    status ? `${status}${filled ? `, ${grouped(filled)} @ ${price ?? "–"}` : ""}` : "not sent";
  const parted = (row) =>
    row.parted_at &&
    link(
      { day: dayIn(row.parted_at), instrument: row.instrument, at: exactTime(row.parted_at) },
      timeIn(row.parted_at),
    );
  const columns = [
    ["Order", (row) => (row.was_status ? orderLink(row.member, row.order) : `${row.member}/${row.order}`)],
    ["", (row) => [el(`span.${row.side}`, sentence(row.side)), " ", row.instrument]],
    [names[0], (row) => fate(row.was_status, row.was_filled, row.was_average_price)],
    [names[1], (row) => fate(row.status, row.filled, row.average_price), "other"],
    ["Parted", parted],
    [
      "Cause",
      (row) => [
        spaced(row.reason ?? "earlier differences"),
        row.rule && ` (${row.rule})`,
        row.effect !== "direct" && el("small", "knock-on"),
      ],
      "prose",
    ],
  ];
  return [
    table(columns, rows),
    changed > rows.length && note(`And ${grouped(changed - rows.length)} more; venue diff --all lists them.`),
  ];
}
