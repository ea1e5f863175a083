/**
 * Translation, and numbers in the page's language.
 *
 * base.html loads Django's JavaScript catalogue before any module runs, so nothing here needs the network. If the
 * catalogue did not arrive, texts are shown in English and the page still works.
 *
 * Give `gettext` and `ngettext` whole sentences as plain string literals, so that they can be extracted.
 *
 * @example
 * interpolate(ngettext("%(count)s tow is selected.", "%(count)s tows are selected.", count), { count });
 */

const PLACEHOLDER = /%\((\w+)\)s/;

/**
 * Translate a message.
 *
 * @param {string} message
 * @returns {string}
 */
export function gettext(message) {
  return globalThis.django?.gettext?.(message) ?? message;
}

/**
 * Translate a message whose form depends on a number.
 *
 * @param {string} singular
 * @param {string} plural
 * @param {number} count
 * @returns {string}
 */
export function ngettext(singular, plural, count) {
  const english = count === 1 ? singular : plural;
  return globalThis.django?.ngettext?.(singular, plural, count) ?? english;
}

/**
 * Fill the `%(name)s` placeholders of a message with values that may be elements, such as links.
 *
 * @param {string} message
 * @param {Record<string, Node | string | number>} values
 * @returns {Array<Node | string | number>} The pieces in order, for `Element.append`.
 */
export function interpolateNodes(message, values) {
  // Splitting on a pattern with one group gives text and placeholder names in turn.
  return message.split(PLACEHOLDER).map((piece, index) => (index % 2 === 0 ? piece : values[piece]));
}

/**
 * Fill the `%(name)s` placeholders of a message.
 *
 * @param {string} message
 * @param {Record<string, string | number>} values
 * @returns {string}
 */
export function interpolate(message, values) {
  return interpolateNodes(message, values).join("");
}

/**
 * Write a number with the separators of the page's language.
 *
 * @param {number} number
 * @param {Intl.NumberFormatOptions} [options]
 * @returns {string}
 */
export function formatNumber(number, options) {
  return number.toLocaleString(document.documentElement.lang, options);
}
