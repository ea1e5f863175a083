/**
 * Reading, comparing and restoring the values of an entry form.
 *
 * @typedef {Record<string, string>} Values The text of each field, by name. A ticked checkbox is "yes".
 */

import { growToFit } from "./grid.js";

// These fields steer the save. They are not data that the user entered.
const CONTROL_FIELD = /^(csrfmiddlewaretoken|token|base|confirmed|keep:.*)$/;

/**
 * List the fields that hold the user's data. Passwords are not among them, so that no draft stores one.
 *
 * @param {HTMLFormElement} form
 * @returns {HTMLInputElement[]}
 */
export function dataFields(form) {
  return [...form.elements].filter(
    (field) => field.name && field.type !== "password" && !CONTROL_FIELD.test(field.name),
  );
}

function keyOf(field) {
  // The checkboxes of the quality page all have one name.
  return field.name === "finding" ? `finding:${field.value}` : field.name;
}

function fieldValue(field) {
  if (field.type === "checkbox") {
    return field.checked ? "yes" : "";
  }
  return field.value;
}

/**
 * Read the values that a form holds now.
 *
 * @param {HTMLFormElement} form
 * @returns {Values}
 */
export function currentValues(form) {
  return Object.fromEntries(dataFields(form).map((field) => [keyOf(field), fieldValue(field)]));
}

/**
 * Read the values that the server put in a form, whatever the user or the browser has filled in since.
 *
 * @param {HTMLFormElement} form
 * @returns {Values}
 */
export function initialValues(form) {
  const copy = form.cloneNode(true);
  copy.reset();
  return currentValues(copy);
}

/**
 * Say whether two sets of values are the same. A missing field counts as a blank one.
 *
 * @param {Values} first
 * @param {Values} second
 * @returns {boolean}
 */
export function areEqual(first, second) {
  const keys = Object.keys({ ...first, ...second });
  return keys.every((key) => (first[key] ?? "") === (second[key] ?? ""));
}

/**
 * Put values into a form, adding rows to its grid if they are needed.
 *
 * @param {HTMLFormElement} form
 * @param {Values} values
 */
export function fillForm(form, values) {
  growToFit(form, Object.keys(values));
  for (const field of dataFields(form)) {
    const key = keyOf(field);
    if (!(key in values)) {
      continue;
    }
    if (field.type === "checkbox") {
      field.checked = Boolean(values[key]);
    } else {
      field.value = values[key];
    }
  }
}
