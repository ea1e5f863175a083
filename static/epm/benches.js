// The small helps of the sorting, ovary and CUFES screens.

import { changed, numberIn } from "./grid.js";

export function startJar(form) {
  const button = form.querySelector("[data-empty-jar]");
  if (!button) return;
  const counts = [...form.querySelectorAll("[data-counts] input")];
  form.elements.new_species.placeholder = "Another species";
  button.onclick = () => {
    for (const cell of counts) cell.value ||= "0";
    changed(counts[0]);
    counts[0].focus();
    counts[0].select();
  };
  form.addEventListener("keydown", (event) => {
    if (event.key.toLowerCase() === "e" && counts.includes(event.target) && !event.ctrlKey && !event.metaKey) {
      event.preventDefault();
      button.click();
    } else if (event.key === "Enter" && event.target.matches("[data-scan]") && !counts[0].value) {
      // A scanner ends with Enter, and the jar has still to be counted.
      event.preventDefault();
      counts[0].focus();
    }
  });
}

export function startTissue(form) {
  if (!("tissue" in form.dataset)) return;
  const whole = (number) => Math.round(number).toLocaleString("en");
  function show() {
    const densities = [];
    for (const cell of form.querySelectorAll("[data-per-g]")) {
      const [weightG, oocytes] = [...cell.parentElement.querySelectorAll("input")].map(numberIn);
      const isKnown = weightG > 0 && oocytes >= 0;
      cell.textContent = isKnown ? whole(oocytes / weightG) : "";
      if (isKnown) densities.push(oocytes / weightG);
    }
    const batch = (numberIn(form.elements.gonad_weight_g) * densities.reduce((a, b) => a + b, 0)) / densities.length;
    form.querySelector("[data-batch]").textContent = batch >= 0 ? `${whole(batch)} eggs` : densities.length ? "needs the ovary's weight" : "–";
  }
  form.addEventListener("input", show);
  show();
}

export function startPump(form) {
  if (!form.dataset.threshold) return;
  const { time, stop_time: stop, duration_min: duration, eggs_at_sea: eggs } = form.elements;
  // Both are on the same clock, so its zone does not matter.
  const minuteOf = (field) => Date.parse(field.value.trim().replace(" ", "T")) / 60000;
  function show() {
    const rate = numberIn(eggs) / (numberIn(duration) || minuteOf(stop) - minuteOf(time));
    const side = rate >= Number(form.dataset.threshold) ? "at or above" : "below";
    form.querySelector("[data-rate]").textContent = rate >= 0 && rate < Infinity ? `${rate.toFixed(2)} eggs/min, ${side} the threshold` : "–";
  }
  // The stop is nearly always on the day of the start, so its hour is enough.
  stop.addEventListener("change", () => {
    const [, hour, minute] = stop.value.trim().match(/^([01]?\d|2[0-3]):?([0-5]\d)$/) ?? [];
    const [, day, start] = time.value.trim().match(/^(\d{4}-\d\d-\d\d) (\d\d:\d\d)/) ?? [];
    if (!hour || !day) return;
    const clock = `${hour.padStart(2, "0")}:${minute}`;
    stop.value = `${new Date(Date.parse(day) + 86400000 * (clock < start)).toISOString().slice(0, 10)} ${clock}`;
    changed(stop);
  });
  form.addEventListener("input", show);
  show();
}
