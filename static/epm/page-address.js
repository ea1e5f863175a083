/** The address that identifies a page. One path can be the page of each of a cruise's species. */

/**
 * Return the page's path with its species, and with no other part of its query.
 * @param {string} [flag] A parameter without a value to add.
 */
export function pageAddress(flag = "") {
  const species = new URLSearchParams(location.search).get("species");
  const parameters = [species ? `species=${encodeURIComponent(species)}` : "", flag].filter(Boolean);
  return parameters.length ? `${location.pathname}?${parameters.join("&")}` : location.pathname;
}
