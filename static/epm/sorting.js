/** The sorting screen, where the eggs in a jar are counted. */

import { dispatchInput, focusAndSelect, isControlHeld } from "./dom.js";
import { gettext } from "./i18n.js";

const EMPTY_JAR_KEY = "e";

/**
 * Add the shortcut for an empty jar, and the handling of a scanned label. Other forms are left alone.
 *
 * @param {HTMLFormElement} form
 */
export function startSorting(form) {
  const emptyJarButton = form.querySelector("[data-empty-jar]");
  if (!emptyJarButton) {
    return;
  }
  const countInputs = [...form.querySelectorAll("[data-counts] input")];
  const [firstCount] = countInputs;
  form.elements.new_species.placeholder = gettext("Another species");

  emptyJarButton.addEventListener("click", () => {
    for (const input of countInputs) {
      input.value ||= "0";
    }
    dispatchInput(firstCount);
    focusAndSelect(firstCount);
  });

  form.addEventListener("keydown", (event) => {
    const isEmptyJarKey = event.key.toLowerCase() === EMPTY_JAR_KEY && !isControlHeld(event);
    const isEndOfScan = event.key === "Enter" && event.target.matches("[data-scan]");
    if (isEmptyJarKey && countInputs.includes(event.target)) {
      event.preventDefault();
      emptyJarButton.click();
    } else if (isEndOfScan && !firstCount.value) {
      // A scanner ends with Enter, which must not save a jar that has still to be counted.
      event.preventDefault();
      firstCount.focus();
    }
  });
}
