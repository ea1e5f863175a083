/** The screen on which CUFES samples are entered at sea. */

import { dispatchInput } from "./dom.js";
import { readNumber } from "./grid.js";
import { formatNumber, gettext, interpolate } from "./i18n.js";

const MS_PER_MINUTE = 60_000;
const MS_PER_DAY = 86_400_000;
// For example "9:05" or "0905".
const TIME_ONLY = /^([01]?\d|2[0-3]):?([0-5]\d)$/;
const DATE_AND_TIME = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d)/;
const TWO_DECIMALS = { minimumFractionDigits: 2, maximumFractionDigits: 2, useGrouping: false };

function minutesSinceEpoch(input) {
  return Date.parse(input.value.trim().replace(" ", "T")) / MS_PER_MINUTE;
}

/** Give the duration as typed, or else the time from start to stop. NaN if neither is known. */
function durationMinutes(fields) {
  // Both times are on the same clock, so its zone does not matter.
  const elapsed = minutesSinceEpoch(fields.stop_time) - minutesSinceEpoch(fields.time);
  return readNumber(fields.duration_min) || elapsed;
}

function rateText(eggsPerMinute, threshold) {
  if (!Number.isFinite(eggsPerMinute) || eggsPerMinute < 0) {
    return "–";
  }
  // Zero eggs over a negative duration would otherwise be written "-0.00".
  const rate = formatNumber(Math.abs(eggsPerMinute), TWO_DECIMALS);
  if (eggsPerMinute >= threshold) {
    return interpolate(gettext("%(rate)s eggs/min is at or above the threshold."), { rate });
  }
  return interpolate(gettext("%(rate)s eggs/min is below the threshold."), { rate });
}

function showRate(form) {
  const eggsPerMinute = readNumber(form.elements.eggs_at_sea) / durationMinutes(form.elements);
  form.querySelector("[data-rate]").textContent = rateText(eggsPerMinute, Number(form.dataset.threshold));
}

function dayAfter(isoDate) {
  return new Date(Date.parse(isoDate) + MS_PER_DAY).toISOString().slice(0, 10);
}

/** Add the date to a stop time that has none: the start's date, or the next day if the sample passed midnight. */
function completeStopTime(startInput, stopInput) {
  const [, hour, minute] = stopInput.value.trim().match(TIME_ONLY) ?? [];
  const [, startDate, startTime] = startInput.value.trim().match(DATE_AND_TIME) ?? [];
  if (!hour || !startDate) {
    return;
  }
  const stopTime = `${hour.padStart(2, "0")}:${minute}`;
  const stopDate = stopTime < startTime ? dayAfter(startDate) : startDate;
  stopInput.value = `${stopDate} ${stopTime}`;
  dispatchInput(stopInput);
}

/**
 * Show a sample's eggs per minute as the user types, and complete its stop time. Other forms are left alone.
 *
 * @param {HTMLFormElement} form
 */
export function startCufes(form) {
  if (!form.dataset.threshold) {
    return;
  }
  const { time: startInput, stop_time: stopInput } = form.elements;
  stopInput.addEventListener("change", () => completeStopTime(startInput, stopInput));
  form.addEventListener("input", () => showRate(form));
  showRate(form);
}
