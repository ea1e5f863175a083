/** The staging screens: the running total of the row of stages, its unlikely stages, and the tally counter. */

import { dispatchInput, focusAndSelect, isControlHeld, textOf } from "./dom.js";
import { readNumber } from "./grid.js";
import { formatNumber, gettext, interpolate, ngettext } from "./i18n.js";

// In sessionStorage, so that the tally stays on from vial to vial.
const TALLY_STORAGE_KEY = "epm-tally";
const TOGGLE_KEY = "t";
const UNDO_KEYS = ["u", "backspace"];

/** Read the eggs in a stage's input. A blank one counts as none. */
function eggsIn(input) {
  return readNumber(input) || 0;
}

/** Counts can be fractions, and rounding hides the floating-point error of their sum. */
function roundToHundredths(number) {
  return Number(number.toFixed(2));
}

/** Describe how the staged eggs compare with the sorter's count, given the sorted less the staged. */
function describeBalance(difference) {
  const eggs = Math.abs(difference);
  const values = { count: formatNumber(eggs) };
  if (difference > 0) {
    const message = ngettext("%(count)s egg is not staged yet.", "%(count)s eggs are not staged yet.", eggs);
    return { level: "warning", text: interpolate(message, values) };
  }
  if (difference < 0) {
    const message = ngettext("There is %(count)s egg too many.", "There are %(count)s eggs too many.", eggs);
    return { level: "error", text: interpolate(message, values) };
  }
  return { level: "success", text: gettext("The totals agree.") };
}

function showTotal(form, stageInputs) {
  const staged = roundToHundredths(stageInputs.reduce((sum, input) => sum + eggsIn(input), 0));
  form.querySelector("[data-total]").textContent = formatNumber(staged);

  const sorted = Number.parseFloat(form.querySelector("[data-sorted]").dataset.sorted);
  const { level, text } = describeBalance(roundToHundredths(sorted - staged));
  const balance = form.querySelector("[data-balance]");
  balance.textContent = text;
  balance.className = `tag ${level}`;
  balance.hidden = Number.isNaN(sorted);
}

function showUnlikelyStages(form, stageInputs) {
  const stages = stageInputs
    .filter((input) => eggsIn(input) > 0)
    .map((input) => input.parentElement.dataset.unlikely)
    .filter(Boolean);
  const message = ngettext(
    "Stage %(stages)s is unlikely at this time of day and temperature. Check it. It will be saved as you typed it.",
    "Stages %(stages)s are unlikely at this time of day and temperature. Check them. " +
      "They will be saved as you typed them.",
    stages.length,
  );
  const note = form.querySelector("[data-unlikely-note]");
  note.hidden = stages.length === 0;
  note.textContent = interpolate(message, { stages: stages.join(", ") });
}

/** A counter with one key for each stage, so that the reader need not look up from the microscope. */
class Tally {
  constructor(form, stageInputs) {
    this.form = form;
    this.stageInputs = stageInputs;
    this.stageButtons = [...form.querySelectorAll("[data-tally-key]")];
    this.toggleButton = form.querySelector("[data-tally]");
    this.undoButton = form.querySelector("[data-tally-undo]");
    this.isOn = false;
    /** For each egg counted, its input and the value that it had before. */
    this.undoStack = [];
  }

  start() {
    this.form.addEventListener("keydown", (event) => this.onKeyDown(event));
    this.form.addEventListener("input", (event) => {
      // Counts typed by hand are not the tally's to undo.
      if (event.isTrusted && this.stageInputs.includes(event.target)) {
        this.undoStack = [];
      }
    });
    for (const [stage, button] of this.stageButtons.entries()) {
      button.addEventListener("click", () => this.addEgg(stage));
    }
    this.toggleButton.addEventListener("click", () => {
      this.setOn(!this.isOn);
      this.stageInputs[0].focus();
    });
    this.undoButton.addEventListener("click", () => this.undo());

    const wasOn = Boolean(sessionStorage.getItem(TALLY_STORAGE_KEY));
    const isResolvingReadings = Boolean(this.form.querySelector("[data-take]"));
    this.setOn(wasOn && !isResolvingReadings);
  }

  setOn(isOn) {
    this.isOn = isOn;
    sessionStorage.setItem(TALLY_STORAGE_KEY, isOn ? "yes" : "");
    this.toggleButton.ariaPressed = String(isOn);
    this.form.querySelector("[data-tally-keys]").hidden = !isOn;
    this.undoButton.hidden = !isOn;
    for (const input of this.stageInputs) {
      input.readOnly = isOn;
    }
  }

  addEgg(stage) {
    const input = this.stageInputs[stage];
    this.undoStack.push({ input, previousValue: input.value });
    this.write(input, eggsIn(input) + 1);
  }

  undo() {
    const last = this.undoStack.pop();
    if (last) {
      this.write(last.input, last.previousValue);
    }
  }

  write(input, value) {
    input.value = value;
    input.focus();
    dispatchInput(input);
  }

  /** Find the index of the stage that a key counts, or -1. An exact match comes first, so case can matter. */
  stageFor(key) {
    const keys = this.stageButtons.map((button) => button.dataset.tallyKey);
    return keys.includes(key) ? keys.indexOf(key) : keys.indexOf(key.toLowerCase());
  }

  onKeyDown(event) {
    const position = this.stageInputs.indexOf(event.target);
    if (position < 0 || isControlHeld(event) || event.altKey) {
      return;
    }
    const key = event.key.toLowerCase();
    const stage = this.stageFor(event.key);
    if (key === TOGGLE_KEY) {
      this.setOn(!this.isOn);
    } else if (this.isOn && UNDO_KEYS.includes(key)) {
      this.undo();
    } else if (this.isOn && stage >= 0) {
      // A held key counts one egg.
      if (!event.repeat) {
        this.addEgg(stage);
      }
    } else if (key === " ") {
      focusAndSelect(this.stageInputs[position + 1]);
    } else {
      return;
    }
    event.preventDefault();
  }
}

/** Copy one of two readings, "first" or "second", into the row of stages. */
function takeReading(form, stageInputs, reading) {
  const cells = form.querySelectorAll(`[data-read=${reading}] td`);
  for (const [stage, cell] of cells.entries()) {
    stageInputs[stage].value = textOf(cell);
  }
  for (const keepMine of form.querySelectorAll("[data-conflict] [value=mine]")) {
    keepMine.checked = true;
  }
  stageInputs[0].focus();
  dispatchInput(stageInputs[0]);
}

/**
 * Start the total, the tally and the buttons that take a reading. Forms with no row of stages are left alone.
 *
 * @param {HTMLFormElement} form
 */
export function startReading(form) {
  if (!("reading" in form.dataset)) {
    return;
  }
  const stageInputs = [...form.querySelectorAll("[data-stages] input")];
  new Tally(form, stageInputs).start();
  for (const button of form.querySelectorAll("[data-take]")) {
    button.addEventListener("click", () => takeReading(form, stageInputs, button.dataset.take));
  }
  const showSummary = () => {
    showTotal(form, stageInputs);
    showUnlikelyStages(form, stageInputs);
  };
  form.addEventListener("input", showSummary);
  showSummary();
}
