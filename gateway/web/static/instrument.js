// One instrument's day, and the cursor that everything on the page follows.

import { CallCharts } from "./call.js";
import { PriceChart } from "./chart.js";
import { el, fill, note, panel } from "./dom.js";
import * as panels from "./panels.js";
import { address, ask, go, latest, link, remember } from "./places.js";
import { Transport } from "./transport.js";
import { change, clock, exactTime, grouped, spaced } from "./words.js";

const NARROWEST_SECONDS = 0.01;
const REMEMBER_MILLISECONDS = 150; // browsers limit how often an address may change

const isFollowing = ({ at }) => !at || at === "latest";

export async function instrumentView(place, progress) {
  const view = new InstrumentView(place, progress);
  await view.load();
  return view;
}

class InstrumentView {
  // `place` has the cursor as `at`, a record's number, a time or "latest". Without one, the server chooses.
  constructor(place, progress) {
    const { instrument, at, from, to, side, price, term } = place;
    this.place = { day: progress.day, instrument, at, from, to, side, price, term };
    this.progress = progress;
    this.title = instrument;
    this.steps = Promise.resolve();
    this.loadMoment = latest(() => this.#loadMoment());
    this.loadChart = latest(() => this.#loadChart());
    const actions = {
      seek: (x) => this.#move(clock(x), x),
      jump: (sequence) => this.#move(sequence),
      type: (text) => this.#type(text),
      follow: () => this.#move("latest"),
      step: (kind, direction, isRepeat) => this.#step(kind, direction, isRepeat),
      toggle: () => (this.frame ? this.#pause() : this.#play()),
      zoom: (since, until) => this.#zoom(since, until),
      scale: (factor, about = this.x) => this.#zoom(...this.window.map((end) => about + factor * (end - about))),
    };
    [this.chart, this.call, this.transport] = [new PriceChart(actions), new CallCharts(), new Transport(actions)];
    this.#build(actions);
  }

  #build(actions) {
    const names = { ladder: "Book", queue: "Queue", tape: "Tape", command: "Command", moments: "The day's moments" };
    const parts = Object.fromEntries(Object.entries(names).map(([name, title]) => [name, panel(name, title)]));
    this.parts = {
      ...parts,
      list: el("nav.panel.list", { ariaLabel: "Instruments" }),
      name: el(".title"),
      prices: el(".prices"),
    };
    const button = (label, title, onclick) => el("button", { title, onclick }, label);
    this.fit = button("Fit collars", "Widen the scale to take in the collars", () => {
      this.fit.ariaPressed = String((this.chart.showsCollars = !this.chart.showsCollars));
      this.chart.redraw();
    });
    const zoom = el(
      ".buttons",
      button("−", "Zoom out (−)", () => actions.scale(2)),
      button("+", "Zoom in (+), or turn the wheel, or drag with Shift", () => actions.scale(0.5)),
      button("Day", "The whole day (0)", () => actions.zoom()),
    );
    this.node = el(
      ".instrument",
      this.parts.list,
      el(
        ".middle",
        el(
          "section.panel.main",
          el(".head", this.parts.name, this.parts.prices),
          el(".tools", this.chart.legend, this.fit, zoom),
          this.chart.node,
          this.transport.node,
        ),
        el(".below", parts.command, parts.moments, this.call.node),
      ),
      el(".right", parts.ladder, parts.queue, parts.tape),
    );
  }

  async load() {
    [this.answer, this.lines, this.day] = await Promise.all(
      ["moment", "chart", "day"].map((question) => ask(question, this.place)),
    );
  }

  shown() {
    this.#drawDay();
    this.#drawMoment();
    return this.#drawChart();
  }

  async refresh(progress) {
    this.progress = progress;
    if (progress.share_read === 1) this.day = await ask("day", this.place);
    this.#drawDay();
    await Promise.all([this.loadMoment(), this.loadChart()]);
  }

  onKey(event) {
    this.transport.onKey(event);
  }

  leave() {
    this.hasLeft = true;
    this.#pause();
    clearTimeout(this.remembering);
    this.chart.leave();
    this.call.leave();
  }

  #change(changes) {
    Object.assign(this.place, changes);
    clearTimeout(this.remembering);
    if (!this.hasLeft) this.remembering = setTimeout(() => remember(this.place), REMEMBER_MILLISECONDS);
  }

  #move(at, x) {
    this.#pause();
    this.#change({ at });
    if (x !== undefined) this.#point(x);
    return this.loadMoment();
  }

  async #type(text) {
    const { moment } = await ask("moment", { ...this.place, at: text });
    if (moment.at.startsWith(this.place.day)) await this.#move(text || null);
    else go({ instrument: this.place.instrument, at: text });
  }

  /** Each step starts where the last one ended. A key that is held down does not run ahead of the page. */
  #step(kind, direction, isRepeat) {
    if (isRepeat && this.isStepping) return;
    this.#pause();
    this.steps = this.steps
      .catch(() => {})
      .then(async () => {
        this.isStepping = true;
        try {
          if (this.answer.at !== this.place.at) await this.loadMoment();
          const sequence = this.answer.moment.neighbours[kind][direction];
          if (sequence) await this.#move(sequence);
        } finally {
          this.isStepping = false;
        }
      });
  }

  #play() {
    let [before, x] = [
      performance.now(),
      this.x >= this.lines.extent[1] ? this.lines.extent[0] : Math.max(this.x, this.lines.extent[0]),
    ];
    const advance = () => {
      const [now, end] = [performance.now(), this.lines.extent[1]];
      [x, before] = [Math.min(x + (this.transport.speed * (now - before)) / 1000, end), now];
      this.frame = requestAnimationFrame(advance);
      this.#change({ at: clock(x) });
      this.#point(x);
      this.loadMoment().catch(() => this.#pause());
      if (x >= end) this.#pause();
    };
    this.transport.playing(true);
    advance();
  }

  #pause() {
    if (!this.frame) return;
    cancelAnimationFrame(this.frame);
    this.frame = null;
    this.transport.playing(false);
  }

  /** A chart that is zoomed in keeps the cursor in view. */
  #point(x) {
    const hasMoved = this.x !== undefined && x !== this.x;
    this.x = x;
    this.chart.point(x);
    this.transport.point(x);
    const [since, until] = this.window ?? [];
    if (hasMoved && this.place.from && (x < since - 0.001 || x > until + 0.001))
      this.#zoom(x - (until - since) / 2, x + (until - since) / 2);
  }

  #zoom(since, until) {
    const [first, last] = this.lines.extent;
    const width = Math.max(until - since, NARROWEST_SECONDS);
    const start = Math.min(Math.max(since, first), last - width);
    const isZoomed = width < last - first;
    this.window = isZoomed ? [start, start + width] : [first, last];
    const [from, to] = this.window.map((end) => (isZoomed ? clock(end) : null));
    if (from === (this.place.from ?? null) && to === (this.place.to ?? null)) return;
    this.#change({ from, to });
    this.loadChart();
  }

  async #loadMoment() {
    const { at } = this.place;
    this.answer = { ...(await ask("moment", this.place)), at };
    if (!this.hasLeft) this.#drawMoment(at === this.place.at);
  }

  async #loadChart() {
    const { day, instrument, from, to } = this.place;
    this.lines = await ask("chart", { day, instrument, from, to });
    if (!this.hasLeft) await this.#drawChart(from === this.place.from && to === this.place.to);
  }

  #toRecord = (sequence, words) => {
    const onclick = (event) => event.ctrlKey || event.metaKey || (event.preventDefault(), this.#move(sequence));
    return Object.assign(link({ ...this.place, at: sequence }, words), { onclick });
  };

  #fillPanel(name, title, body) {
    const [heading, content] = this.parts[name].children;
    if (title) fill(heading, title);
    fill(content, body);
  }

  #drawDay() {
    const { day, instrument } = this.place;
    const entry = ({ status, change: percent }) => {
      const node = link({ day, instrument: status.instrument }, el("b", status.instrument), change(percent));
      node.ariaCurrent = status.instrument === instrument ? "page" : null;
      node.onpointerdown = node.onfocus = () => {
        const { from, to, at } = this.place;
        node.href = address({
          day,
          instrument: status.instrument,
          at: isFollowing(this.place) ? at : exactTime(this.answer.moment.at),
          from,
          to,
        });
      };
      return node;
    };
    const { instruments } = this.day.glance;
    const own = instruments.find((row) => row.status.instrument === instrument);
    fill(this.parts.list, link({ day }, "← The day"), instruments.map(entry));
    fill(
      this.parts.name,
      el("h1", instrument),
      el("small", [own?.name, own?.status.currency].filter(Boolean).join(" · ")),
    );
  }

  #drawChart(isCurrent = true) {
    const { chart, extent } = this.lines;
    if (isCurrent) this.window = chart.window;
    const alerts = this.lines.alerts.map((mark) => ({ ...mark, isAlert: true }));
    const marks = [...chart.marks, ...alerts].sort((one, other) => one.sequence - other.sequence);
    this.#fillPanel("moments", null, panels.moments(marks, this.#toRecord));
    this.#markMoment();
    this.transport.span(extent);
    this.transport.point(this.x);
    this.fit.hidden = chart.collars.y.flat().every((collar) => collar === null);
    return this.chart.show(this.lines, alerts, this.progress.against);
  }

  #markMoment() {
    const body = this.parts.moments.lastChild;
    const rows = [...body.querySelectorAll("tbody tr")];
    const current = rows.findLast((row) => Number(row.dataset.sequence) <= this.answer.moment.sequence);
    if (current?.classList.contains("current")) return;
    rows.forEach((row) => row.classList.toggle("current", row === current));
    if (current && !body.matches(":hover")) body.scrollTop = current.offsetTop - body.clientHeight / 3;
  }

  #drawMoment(isCurrent = true) {
    const { moment, other } = this.answer;
    const { share_read, against, journal } = this.progress;
    const choose = ({ side, price, term }) => {
      this.#change({ side, price, term });
      this.loadMoment();
    };
    const label = (name, tone, { status }) => el("h3", el(`span.pill.${tone}`, name), status && spaced(status.phase));
    const theirs = (body) => other && el(".theirs", label(against, "other", other), body(other));
    const when = (row) => el("small", `record ${grouped(row.sequence)} · ${exactTime(row.at)}`);
    if (isCurrent) this.#point(moment.x);
    fill(this.parts.prices, panels.prices(moment));
    this.#fillPanel(
      "ladder",
      ["Book", el("small", "click a price for its queue")],
      [el(".ours", panels.ladder(moment, choose)), theirs((each) => panels.ladder(each, choose))],
    );
    this.#fillPanel("queue", panels.queueTitle(moment), panels.queue(moment));
    this.#fillPanel(
      "tape",
      null,
      share_read < 1 && !moment.tape.length ? note("Reading the day…") : panels.tape(moment, this.#toRecord),
    );
    this.#fillPanel(
      "command",
      ["Command", when(moment.command)],
      [el(".ours", other && label(journal, "late", moment), panels.command(moment)), theirs(panels.command)],
    );
    this.parts.moments.hidden = Boolean(moment.call || other);
    this.#markMoment();
    this.call.show(moment);
    this.transport.show(moment, isFollowing(this.place) && !moment.neighbours.command[1]);
    this.node.classList.toggle("compared", Boolean(other));
    this.node.dataset.sequence = moment.sequence;
  }
}
