/** Small helpers for elements and events. */

/**
 * Create an element with the given properties.
 *
 * @param {string} tagName
 * @param {object} properties For example `{ className: "notice", textContent: "…" }`.
 * @returns {HTMLElement}
 */
export function createElement(tagName, properties) {
  return Object.assign(document.createElement(tagName), properties);
}

/**
 * Read an element's text as it is shown, without the template's line breaks and indentation.
 *
 * @param {Element} element
 * @returns {string}
 */
export function textOf(element) {
  return element.textContent.replace(/[ \t\r\n]+/g, " ").trim();
}

/**
 * Tell the form that a script has changed an input. Browsers do this only for what the user types.
 *
 * @param {HTMLInputElement} input
 */
export function dispatchInput(input) {
  input.dispatchEvent(new Event("input", { bubbles: true }));
}

/**
 * Move the cursor to an input, if there is one, so that typing replaces its value.
 *
 * @param {HTMLInputElement | undefined} input
 */
export function focusAndSelect(input) {
  input?.focus();
  input?.select();
}

/**
 * Say whether Ctrl, or Command on a Mac, was held during a key press.
 *
 * @param {KeyboardEvent} event
 * @returns {boolean}
 */
export function isControlHeld(event) {
  return event.ctrlKey || event.metaKey;
}
