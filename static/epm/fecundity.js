/** The screens of a female for realised fecundity. The formulas are those of surveys/domain/fecundity.py. */

import { readNumber } from "./grid.js";
import { formatNumber } from "./i18n.js";

const MG_PER_G = 1000;
const MM_PER_CM = 10;

function typed(form, name) {
  return readNumber(form.elements[name]);
}

/** The stored weight of the ovary over that of the fish. */
function ovaryShare(form) {
  return Number.parseFloat(form.dataset.ovaryG) / Number.parseFloat(form.dataset.weightG);
}

function oocytesPerGramOfOvary(form) {
  return (MG_PER_G * typed(form, "oocytes")) / typed(form, "tissue_weight_mg");
}

function atreticOocytesPerGram(form) {
  const areaCm2 = typed(form, "field_area_cm2") * typed(form, "pictures");
  let perGramOfOvary = 0;
  for (const row of form.querySelectorAll("[data-class]")) {
    const [points, profiles] = [...row.querySelectorAll("input")].map(readNumber);
    const profilesPerCm2 = profiles / areaCm2;
    const volumeShare = points / typed(form, "usable_points");
    if (profilesPerCm2 !== 0 || volumeShare !== 0) {
      perGramOfOvary += (Number(form.dataset.coefficient) * profilesPerCm2 ** 1.5) / Math.sqrt(volumeShare);
    }
  }
  return perGramOfOvary * ovaryShare(form);
}

/** Each value that a screen can show, by its name in `data-derived`, with its number of decimals. */
const DERIVED = {
  fultonK: [(form) => (100 * typed(form, "weight_g")) / (typed(form, "length_mm") / MM_PER_CM) ** 3, 2],
  gonadIndex: [(form) => (100 * typed(form, "gonad_weight_g")) / typed(form, "weight_g"), 1],
  density: [oocytesPerGramOfOvary, 0],
  potential: [(form) => oocytesPerGramOfOvary(form) * ovaryShare(form), 0],
  intensity: [atreticOocytesPerGram, 1],
};

function showDerived(form) {
  for (const output of form.querySelectorAll("[data-derived]")) {
    const [calculate, decimals] = DERIVED[output.dataset.derived];
    const value = calculate(form);
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    output.textContent = Number.isFinite(value) && value >= 0 ? formatNumber(value, digits) : "–";
  }
}

/**
 * Show what follows from a female's measurements as the user types. Other forms are left alone.
 *
 * @param {HTMLFormElement} form
 */
export function startFemale(form) {
  if (!("female" in form.dataset)) {
    return;
  }
  form.addEventListener("input", () => showDerived(form));
  showDerived(form);
}
