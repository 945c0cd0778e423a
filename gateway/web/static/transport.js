// The controls under the chart, and their keys.

import { el, fill, svg } from "./dom.js";
import { timeIn } from "./words.js";

const SPEEDS = [0.1, 1, 10, 60, 300, 1800];
const ICONS = {
  play: "M5 3l8 5-8 5z",
  pause: "M4 3h3v10H4zM9 3h3v10H9z",
  command: "M5.5 3.5l1-1L12 8l-5.5 5.5-1-1L10 8z",
  trade: "M2.5 3.5l1-1L9 8l-5.5 5.5-1-1L7 8zM7.5 3.5l1-1L14 8l-5.5 5.5-1-1L12 8z",
  mark: "M3.5 3.5l1-1L10 8l-5.5 5.5-1-1L8 8zM11.5 2.5H13v11h-1.5z",
};
const STEPS = {
  mark: ["phase or event", "[", "]"],
  trade: ["trade", "Shift ←", "Shift →"],
  command: ["command", "←", "→"],
};
const icon = (name) => svg("svg", { viewBox: "0 0 16 16", width: 16, height: 16 }, svg("path", { d: ICONS[name] }));

export class Transport {
  /** `actions` are step(kind, direction), seek(seconds), type(text), toggle(), follow(), scale(factor) and zoom(). */
  constructor(actions) {
    this.actions = actions;
    const button = (classes, title, onclick, content) =>
      el(`button.${classes}`, { title, ariaLabel: title, onclick }, content);
    const stepper = (kind, direction) => {
      const [noun, ...keys] = STEPS[kind];
      const title = `${direction ? "Next" : "Previous"} ${noun} (${keys[direction]})`;
      return button(direction ? "on" : "back", title, () => actions.step(kind, direction), icon(kind));
    };
    const kinds = Object.keys(STEPS);
    this.play = button("play", "Play or pause (Space)", actions.toggle, icon("play"));
    this.speeds = el(
      "select",
      { ariaLabel: "Speed", onchange: () => this.speeds.blur() },
      SPEEDS.map((speed) => el("option", { value: speed }, `${speed}×`)),
    );
    this.speeds.value = 60;
    this.time = el("input.time", {
      ariaLabel: "Time or record number",
      title: "Type a time or a record's number",
      spellcheck: false,
    });
    this.time.onkeydown = (event) => event.key === "Enter" && (this.time.blur(), actions.type(this.time.value.trim()));
    this.slider = el("input", {
      type: "range",
      step: "any",
      ariaLabel: "Time of day",
      oninput: () => actions.seek(this.slider.valueAsNumber),
    });
    this.node = el(
      ".transport",
      el(
        ".buttons",
        kinds.map((kind) => stepper(kind, 0)),
        this.play,
        kinds.toReversed().map((kind) => stepper(kind, 1)),
      ),
      this.speeds,
      this.time,
      this.slider,
      button("latest", "Go to the latest command, and follow the journal as it grows (End)", actions.follow, "Latest"),
    );
  }

  get speed() {
    return Number(this.speeds.value);
  }

  span([min, max]) {
    Object.assign(this.slider, { min, max });
  }

  point(x) {
    this.slider.value = x;
  }

  show(moment, isFollowing) {
    if (document.activeElement !== this.time) this.time.value = timeIn(moment.at);
    this.node.querySelector(".latest").ariaPressed = String(isFollowing);
  }

  playing(isPlaying) {
    fill(this.play, icon(isPlaying ? "pause" : "play"));
  }

  onKey(event) {
    const { actions } = this;
    const kind = event.shiftKey ? "trade" : "command";
    const action = {
      ArrowLeft: () => actions.step(kind, 0, event.repeat),
      ArrowRight: () => actions.step(kind, 1, event.repeat),
      "[": () => actions.step("mark", 0),
      "]": () => actions.step("mark", 1),
      " ": actions.toggle,
      Home: () => actions.seek(Number(this.slider.min)),
      End: actions.follow,
      "+": () => actions.scale(0.5),
      "=": () => actions.scale(0.5),
      "-": () => actions.scale(2),
      0: () => actions.zoom(),
    }[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }
}
