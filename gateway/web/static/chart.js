// Price and volume over the day. The cursor and the flags lie over the drawing, so moving them redraws nothing.

import { el, fill } from "./dom.js";
import { latest } from "./places.js";
import { axis, colour, key, plot, stepLine, timeAxis, tint, watchLooks } from "./plots.js";
import { clock, grouped, sentence, spaced, timeIn, tone } from "./words.js";

const MARGIN = { l: 0, r: 62, t: 22, b: 24, pad: 0 };
const SHADES = { call: ["warning", 0.13], halt: ["sell", 0.17], late: ["accent", 0.09], closed: ["muted", 0.1] };
const FLAG_PIXELS = 32;
const FEW_TRADES = 20;
const NEAR = 0.5; // collars come into view if they are within this share of the prices' own range
const present = (values) => values.filter((value) => value !== null);

export class PriceChart {
  /** `actions` are seek(seconds), jump(sequence), zoom(since, until) and scale(factor, about). */
  constructor(actions) {
    this.actions = actions;
    this.showsCollars = false;
    this.drawing = el(".drawing");
    this.flags = el(".flags");
    this.cursor = el(".cursor", el("span"));
    this.hover = el(".hover", { hidden: true }, el("span"));
    this.selection = el(".selection", { hidden: true });
    const inset = `${MARGIN.t}px ${MARGIN.r}px ${MARGIN.b}px ${MARGIN.l}px`;
    this.surface = el(".surface", { style: { inset } }, this.selection, this.hover, this.cursor, this.flags);
    this.legend = el(".legend");
    this.node = el(".price-chart", this.drawing, this.surface);
    this.redraw = latest(() => this.#draw());
    this.leave = watchLooks(this.node, this.redraw);
    this.#listen();
  }

  show(answer, alerts, against) {
    Object.assign(this, { chart: answer.chart, other: answer.other, window: answer.chart.window, alerts, against });
    this.point(this.x);
    return this.redraw();
  }

  point(x) {
    this.x = x;
    this.cursor.hidden = !this.window || !(x >= this.window[0] && x <= this.window[1]);
    if (!this.cursor.hidden) fill(this.#place(this.cursor, x).firstChild, clock(x).slice(0, 8));
  }

  #share(x) {
    return (x - this.window[0]) / (this.window[1] - this.window[0]);
  }

  #place(node, x) {
    node.style.setProperty("--share", this.#share(x));
    return node;
  }

  #timeAt(event) {
    const { left, width } = this.surface.getBoundingClientRect();
    const share = Math.min(Math.max((event.clientX - left) / width, 0), 1);
    return this.window[0] + share * (this.window[1] - this.window[0]);
  }

  #listen() {
    const { surface, selection, hover, actions } = this;
    let start = null;
    const drag = (event) => {
      const x = this.#timeAt(event);
      if (selection.hidden) return actions.seek(x);
      this.#place(selection, Math.min(start, x)).style.width =
        `${100 * Math.abs(this.#share(x) - this.#share(start))}%`;
    };
    surface.onpointerdown = (event) => {
      if (!this.window || event.button || event.target.closest("button")) return;
      surface.setPointerCapture(event.pointerId);
      [start, selection.hidden, hover.hidden] = [this.#timeAt(event), !event.shiftKey, true];
      drag(event);
    };
    surface.onpointermove = (event) =>
      start === null ? this.window && this.#drawHover(this.#timeAt(event)) : drag(event);
    surface.onpointerleave = () => (hover.hidden = true);
    surface.onpointerup = surface.onpointercancel = (event) => {
      const x = start === null ? null : this.#timeAt(event);
      if (!selection.hidden && x !== start) actions.zoom(Math.min(start, x), Math.max(start, x));
      [start, selection.hidden] = [null, true];
    };
    surface.onwheel = (event) => {
      if (!this.window) return;
      event.preventDefault();
      actions.scale(
        Math.exp(Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 300, 0.5)),
        this.#timeAt(event),
      );
    };
  }

  #drawHover(x) {
    const { prices, phases } = this.chart;
    const price = prices.y[0][prices.x.findLastIndex((time) => time <= x)];
    const phase = phases.findLast((each) => each.start <= x)?.phase;
    const words = [
      clock(x, this.window[1] - this.window[0] < 120 ? 3 : 0),
      price && grouped(price.toFixed(6).replace(/0{1,4}$/, "")),
      phase && spaced(phase),
    ];
    fill(this.#place(this.hover, x).firstChild, words.filter(Boolean).join(" · "));
    this.hover.hidden = false;
  }

  /** Flags that would cover each other become one, which leads to the first. Halts and alerts keep apart. */
  #drawFlags() {
    const pixel = (mark) => this.#share(mark.x) * this.surface.clientWidth;
    const halts = this.chart.marks.filter(
      (mark) => mark.kind === "trades_cancelled" || (mark.phase && tone(mark.phase) === "halt"),
    );
    const groups = [];
    for (const mark of [...halts, ...this.alerts].sort((one, other) => one.x - other.x)) {
      const last = groups.at(-1);
      if (last && last[0].isAlert === mark.isAlert && pixel(mark) - pixel(last[0]) < FLAG_PIXELS) last.push(mark);
      else groups.push([mark]);
    }
    const flag = (group, place) => {
      const [first] = group;
      const name = sentence(first.isAlert ? spaced(first.kind) : (first.phase ?? "cancelled"));
      const count = group.reduce((sum, mark) => sum + mark.count, 0);
      const [long, short] = count > 1 ? [`${name} +${count - 1}`, count] : [name, first.isAlert ? "!" : name[0]];
      const room = (groups[place + 1] ? pixel(groups[place + 1][0]) : this.node.clientWidth) - pixel(first);
      const title = group
        .slice(0, 5)
        .map((mark) => `${timeIn(mark.at)} ${mark.text}`)
        .join("\n");
      const onclick = () => this.actions.jump(first.sequence);
      return this.#place(
        el(
          `button.flag.${first.isAlert ? "call" : "halt"}`,
          { title, onclick },
          room > 6.5 * long.length + 12 ? long : short,
        ),
        first.x,
      );
    };
    fill(this.flags, groups.map(flag));
  }

  #drawLegend(shows) {
    const { chart, against } = this;
    const has = (line) => line.y.some((values) => present(values).length);
    const tones = new Set(chart.phases.map((each) => tone(each.phase)));
    fill(
      this.legend,
      key("line", "Price"),
      this.other && key("line.other", against),
      this.other?.phases.some((each) => tone(each.phase) === "halt") && key("strip", "Its halts"),
      has(chart.top) && key("line.top", "TOP"),
      shows(chart.collars) && key("band", "Collars"),
      shows(chart.dynamic_collars) && key("band.dynamic", "Dynamic"),
      tones.has("call") && key("shade.call", "Call"),
      tones.has("halt") && key("shade.halt", "Halt"),
      tones.has("late") && key("shade.late", "At last"),
      has(chart.cancelled) && key("cross", "Cancelled"),
      has(chart.aside) && key("diamond", "Off book"),
    );
  }

  #priceRange() {
    const { prices, cancelled, aside, top, collars, dynamic_collars } = this.chart;
    const traded = [prices, cancelled, aside, this.other?.prices].flatMap((line) => line?.y[0] ?? []);
    const limits = present([...collars.y, ...dynamic_collars.y].flat());
    const inHalts = top.y[0].filter((_, place) => !traded.length || top.x[place] >= prices.x[0]);
    const core = [traded, inHalts].flatMap(present);
    let [low, high] = [Math.min(...core), Math.max(...core)];
    const reach = this.showsCollars || !core.length ? Infinity : NEAR * (high - low);
    const near = limits.filter((limit) => !core.length || (limit >= low - reach && limit <= high + reach));
    [low, high] = [Math.min(low, ...near), Math.max(high, ...near)];
    if (low > high) return [0, 1];
    const margin = (high - low) * 0.06 || high * 0.005;
    return [low - margin, high + margin];
  }

  #draw() {
    const { chart, other } = this;
    if (!chart) return;
    const range = this.#priceRange();
    const shows = (line) => present(line.y.flat()).some((price) => price >= range[0] && price <= range[1]);
    this.#drawLegend(shows);
    this.#drawFlags();
    const points = (line, marker) => ({ type: "scatter", mode: "markers", x: line.x, y: line.y[0], marker });
    const isTrade = (x, place) => x > chart.window[0] && place < chart.prices.x.length - 1; // not one of the line's ends
    const dots = {
      mode: "lines+markers",
      marker: { size: chart.prices.x.map((x, place) => 5 * isTrade(x, place)), opacity: 1, line: { width: 0 } },
    };
    const traces = [
      ...(shows(chart.collars) ? band(chart.collars, tint("buy", 0.05), { color: tint("buy", 0.8) }) : []),
      ...(shows(chart.dynamic_collars)
        ? band(chart.dynamic_collars, tint("buy", 0.06), { color: tint("buy", 0.45) })
        : []),
      {
        type: "bar",
        x: chart.volumes.x,
        y: chart.volumes.y[0],
        width: chart.bar_seconds * 0.75,
        yaxis: "y2",
        marker: { color: tint("muted", 0.55), line: { width: 0 } },
      },
      stepLine(chart.top.x, chart.top.y[0], { color: colour("warning"), width: 1.2 }),
      ...(other && shows(other.collars)
        ? other.collars.y.map((y) =>
            stepLine(other.collars.x, y, { color: tint("other", 0.5), width: 1, dash: "dash" }),
          )
        : []),
      other && stepLine(other.top.x, other.top.y[0], { color: colour("other"), width: 1, dash: "dot" }),
      other && stepLine(other.prices.x, other.prices.y[0], { color: colour("other"), width: 1.4 }),
      stepLine(
        chart.prices.x,
        chart.prices.y[0],
        { color: colour("accent") },
        chart.prices.x.length < FEW_TRADES && dots,
      ),
      points(chart.aside, { symbol: "diamond-open", size: 7, color: colour("ink") }),
      points(chart.cancelled, { symbol: "x-thin", size: 7, line: { color: colour("sell"), width: 1.8 } }),
    ];
    const otherHalts = (other?.phases ?? []).filter((each) => tone(each.phase) === "halt");
    const shapes = [
      ...chart.phases
        .filter((each) => SHADES[tone(each.phase)])
        .map((each) => shade(each, tint(...SHADES[tone(each.phase)]), 0)),
      ...otherHalts.map((each) => shade(each, tint("other", 0.55), 0.985)),
    ];
    return plot(this.drawing, traces.filter(Boolean), {
      margin: MARGIN,
      shapes,
      xaxis: { ...timeAxis(chart.window, this.surface.clientWidth), anchor: "y2" },
      yaxis: axis({ side: "right", domain: [0.21, 1], range, tickformat: priceFormat(range), nticks: 8 }),
      yaxis2: axis({
        side: "right",
        domain: [0, 0.17],
        rangemode: "tozero",
        tickformat: "~s",
        nticks: 3,
        showgrid: false,
        showticklabels: chart.volumes.x.length > 0,
      }),
    });
  }
}

export const priceFormat = ([low, high]) => `,.${Math.min(Math.max(Math.ceil(-Math.log10((high - low) / 8)), 2), 6)}f`;

const shade = ({ start, end }, fillcolor, y0) => ({
  type: "rect",
  yref: "paper",
  x0: start,
  x1: end,
  y0,
  y1: 1,
  fillcolor,
  line: { width: 0 },
  layer: "below",
});

/** Plotly would fill across a gap, so each stretch in which both collars are set is filled by itself. */
function band({ x, y: [lower, upper] }, fillcolor, line) {
  const outline = { x: [], y: [] };
  for (let end = 0; end < x.length; end++) {
    const start = end;
    while (end < x.length - 1 && lower[end] !== null && upper[end] !== null) end++;
    const edge = (values) =>
      x.slice(start, end).flatMap((time, step) => [
        [time, values[start + step]],
        [x[start + step + 1], values[start + step]],
      ]);
    for (const [time, price] of [...edge(lower), ...edge(upper).reverse(), [null, null]]) {
      outline.x.push(time);
      outline.y.push(price);
    }
  }
  const area = { type: "scatter", mode: "none", ...outline, fill: "toself", fillcolor };
  return [area, ...[lower, upper].map((values) => stepLine(x, values, { width: 1, ...line }))];
}
