/** The script of every page. It starts the entry form, if there is one, and adds what `data-` attributes ask for. */

import { startCufes } from "./cufes.js";
import { textOf } from "./dom.js";
import { showOtherDrafts } from "./drafts.js";
import { startEntry } from "./entry.js";
import { startFemale } from "./fecundity.js";
import { startGrid } from "./grid.js";
import { gettext } from "./i18n.js";
import { startOvary } from "./ovary.js";
import { startReading } from "./reading.js";
import { hideUnusedSettings } from "./settings.js";
import { startSorting } from "./sorting.js";

/** Start the page's entry form. This runs again whenever a refused save replaces the form. */
function startForm() {
  const form = document.querySelector("form[data-entry]");
  if (!form?.querySelector("[data-status]")) {
    return;
  }
  startGrid(form);
  startSorting(form);
  startOvary(form);
  startFemale(form);
  startCufes(form);
  startReading(form);
  // After the others, because they may claim the Enter key, and must see a draft being restored.
  startEntry(form, startForm);
  hideUnusedSettings();
}

/** Send a barcode to the search box, wherever the cursor is. Every barcode begins with "#". */
function redirectScan({ key, target }) {
  const searchBox = document.querySelector("[data-find]");
  if (key !== "#" || !searchBox) {
    return;
  }
  const isWritingNote = /note$/.test(target.name) && target.value;
  if (isWritingNote || target.matches("[data-scan]")) {
    return;
  }
  searchBox.value = "";
  searchBox.focus();
}

/** `data-tick-all` on a checkbox makes it tick or clear every visible row of its table. */
function tickAllRows({ target }) {
  if (!target.matches("[data-tick-all]")) {
    return;
  }
  for (const checkbox of target.closest("table").querySelectorAll("tbody tr:not([hidden]) [type=checkbox]")) {
    checkbox.checked = target.checked;
  }
  target.form.dispatchEvent(new Event("input"));
}

/** `data-filter="<selector>"` on an input hides those of the selected rows that lack its text. */
function filterRows({ target }) {
  if (!target.dataset.filter) {
    return;
  }
  const query = target.value.trim().toLowerCase();
  for (const row of document.querySelectorAll(target.dataset.filter)) {
    row.hidden = !textOf(row).toLowerCase().includes(query);
  }
}

/** `data-reload` marks a field that others depend on. When it changes, the server draws the form again. */
function reloadForm({ target }) {
  if (target.matches("[data-reload]")) {
    target.form.requestSubmit(target.form.elements.reload);
  }
}

/** `data-voids="<value>"` on a form disables the button with that value once an edit has outdated the preview. */
function disableOutdatedButton({ target }) {
  const buttonValue = target.form?.dataset.voids;
  const button = buttonValue && document.querySelector(`button[value=${buttonValue}]`);
  if (button) {
    button.disabled = true;
    button.textContent = gettext("Check again first");
  }
}

/** `data-busy="<text>"` on a button shows that text while a slow form is sent, and stops it being sent twice. */
function showBusy({ submitter: button }) {
  if (!button?.dataset.busy) {
    return;
  }
  const label = button.textContent;
  button.textContent = button.dataset.busy;
  // A moment later, or the form would be sent without the button's own value.
  setTimeout(() => {
    button.disabled = true;
  });
  // The browser's back button shows the page as it was left.
  const restore = () => {
    button.textContent = label;
    button.disabled = false;
  };
  addEventListener("pageshow", restore, { once: true });
}

startForm();
showOtherDrafts();
hideUnusedSettings();

document.addEventListener("keydown", redirectScan, { capture: true });
document.addEventListener("change", tickAllRows);
document.addEventListener("change", reloadForm);
document.addEventListener("input", filterRows);
document.addEventListener("input", disableOutdatedButton);
document.addEventListener("submit", showBusy);

// type-ahead.js and the browser tests wait for this.
document.documentElement.dataset.ready = "";
