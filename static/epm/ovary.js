/** The ovary screen, where hydrated oocytes are counted in weighed samples of tissue. */

import { readNumber } from "./grid.js";
import { formatNumber, gettext, interpolate, ngettext } from "./i18n.js";

/** Calculate the oocytes per gram of the sample in a row. Returns null if the row is incomplete. */
function oocytesPerGram(row) {
  const [weightG, oocytes] = [...row.querySelectorAll("input")].map(readNumber);
  return weightG > 0 && oocytes >= 0 ? oocytes / weightG : null;
}

/** Describe the batch fecundity, which is the ovary weight times the mean oocytes per gram. */
function batchFecundityText(ovaryWeightG, densities) {
  if (densities.length === 0) {
    return "–";
  }
  const densitySum = densities.reduce((sum, density) => sum + density, 0);
  const batchFecundity = (ovaryWeightG * densitySum) / densities.length;
  if (Number.isNaN(batchFecundity) || batchFecundity < 0) {
    return gettext("Enter the ovary weight.");
  }
  const eggs = Math.round(batchFecundity);
  return interpolate(ngettext("%(count)s egg", "%(count)s eggs", eggs), { count: formatNumber(eggs) });
}

function showResults(form) {
  const densities = [];
  for (const cell of form.querySelectorAll("[data-per-g]")) {
    const density = oocytesPerGram(cell.parentElement);
    if (density === null) {
      cell.textContent = "";
    } else {
      cell.textContent = formatNumber(Math.round(density));
      densities.push(density);
    }
  }
  const ovaryWeightG = readNumber(form.elements.gonad_weight_g);
  form.querySelector("[data-batch]").textContent = batchFecundityText(ovaryWeightG, densities);
}

/**
 * Show the oocytes per gram and the batch fecundity as the user types. Other forms are left alone.
 *
 * @param {HTMLFormElement} form
 */
export function startOvary(form) {
  if (!("tissue" in form.dataset)) {
    return;
  }
  form.addEventListener("input", () => showResults(form));
  showResults(form);
}
