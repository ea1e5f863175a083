import { listDrafts } from "./drafts.js";
import { startEntry } from "./entry.js";
import { startGrid } from "./grid.js";
import { startJar, startPump, startTissue } from "./benches.js";
import { hideUnusedSettings } from "./settings.js";
import { startReading } from "./reading.js";

// Runs again whenever a save comes back with a new form.
function start() {
  const form = document.querySelector("form[data-entry]");
  if (!form?.querySelector("[data-status]")) return;
  startGrid(form);
  startJar(form);
  startTissue(form);
  startPump(form);
  startReading(form);
  startEntry(form, start);
  hideUnusedSettings();
}
start();
listDrafts();
hideUnusedSettings();
document.documentElement.dataset.ready = "";

// Every barcode begins with #, so a scan goes to the search box wherever the cursor is.
document.addEventListener("keydown", (event) => {
  const box = document.querySelector("[data-find]");
  const isProse = event.target.matches("[data-scan]") || (/note$/.test(event.target.name) && event.target.value);
  if (event.key === "#" && box && !isProse) {
    box.value = "";
    box.focus();
  }
}, true);

document.addEventListener("change", (event) => {
  if (!event.target.matches("[data-tick-all]")) return;
  for (const box of event.target.closest("table").querySelectorAll("tbody tr:not([hidden]) [type=checkbox]")) box.checked = event.target.checked;
  event.target.form.dispatchEvent(new Event("input"));
});

document.addEventListener("input", ({ target }) => {
  for (const row of target.dataset.filter ? document.querySelectorAll(target.dataset.filter) : []) {
    row.hidden = !row.textContent.toLowerCase().includes(target.value.trim().toLowerCase());
  }
});

// Other fields depend on this one, so the server draws the form again.
document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-reload]")) target.form.requestSubmit(target.form.elements.reload);
});

// A changed answer makes the preview out of date, so it must be checked again before the import.
document.addEventListener("input", ({ target }) => {
  const button = target.form?.dataset.voids && document.querySelector(`button[value=${target.form.dataset.voids}]`);
  if (button) Object.assign(button, { disabled: true, textContent: "Check again first" });
});

// A slow form says that it is working, and cannot be sent twice meanwhile.
document.addEventListener("submit", (event) => {
  const button = event.submitter;
  if (!button?.dataset.busy) return;
  const label = button.textContent;
  button.textContent = button.dataset.busy;
  // A moment later, or the form would be sent without the button's own value.
  setTimeout(() => (button.disabled = true));
  // The back button shows the page as it was left.
  addEventListener("pageshow", () => Object.assign(button, { textContent: label, disabled: false }), { once: true });
});
