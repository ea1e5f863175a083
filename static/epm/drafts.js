/**
 * Drafts: what has been typed and not yet saved, kept in localStorage for each person, page and tab.
 *
 * A draft's key is `epm-draft:<user>:<path>#<random number>`. Each load of a page has a number of its own, so that
 * two tabs never overwrite each other's draft.
 *
 * @typedef {object} Draft
 * @property {Record<string, string>} values The form's values.
 * @property {string} base The form's hidden `base` field.
 * @property {string} token The form's hidden `token` field.
 * @property {string} [title] The title of the form's page.
 */

import { createElement } from "./dom.js";
import { gettext, interpolate, interpolateNodes } from "./i18n.js";
import { pageAddress } from "./page-address.js";

const USER_PREFIX = `epm-draft:${document.body.dataset.user}:`;
const PAGE_PREFIX = `${USER_PREFIX}${pageAddress()}#`;
const OWN_KEY = PAGE_PREFIX + crypto.getRandomValues(new Uint32Array(2)).join("");
// In sessionStorage, which belongs to one tab and survives a reload.
const LAST_DRAFT_KEY = "epm-last-draft";
// base.html ends every title with this, in every language.
const TITLE_SUFFIX = " · EPM";

function keysStartingWith(prefix) {
  try {
    return Object.keys(localStorage).filter((key) => key.startsWith(prefix));
  } catch {
    // The browser forbids storage.
    return [];
  }
}

function readDraft(key) {
  return JSON.parse(localStorage.getItem(key));
}

/**
 * Take over a draft of this page: this tab's own from before a reload, or else one that another tab left.
 *
 * @returns {Draft | null}
 */
export function adoptDraft() {
  const keys = keysStartingWith(PAGE_PREFIX);
  if (keys.length === 0) {
    return null;
  }
  const lastKey = sessionStorage.getItem(LAST_DRAFT_KEY);
  const key = keys.includes(lastKey) ? lastKey : keys[0];
  const draft = readDraft(key);
  const isCopied = writeDraft(draft);
  if (isCopied) {
    localStorage.removeItem(key);
  }
  return draft;
}

/**
 * Store this tab's draft of this page.
 *
 * @param {Draft} draft
 * @returns {boolean} False if the browser has no room for it, or forbids storage.
 */
export function writeDraft(draft) {
  const title = document.title.replace(TITLE_SUFFIX, "");
  try {
    localStorage.setItem(OWN_KEY, JSON.stringify({ ...draft, title }));
    sessionStorage.setItem(LAST_DRAFT_KEY, OWN_KEY);
    return true;
  } catch {
    return false;
  }
}

/**
 * Delete a draft, if it exists.
 *
 * @param {string} [key] By default, that of this tab's draft of this page.
 */
export function deleteDraft(key = OWN_KEY) {
  for (const storedKey of keysStartingWith(key)) {
    localStorage.removeItem(storedKey);
  }
}

/** Make the notice that links to a draft's page, and offers to discard the draft. */
function draftNotice(key) {
  const draft = readDraft(key);
  const [path] = key.slice(USER_PREFIX.length).split("#");
  // "unsaved" reopens that very form, even if the sample has moved on to another step.
  const separator = path.includes("?") ? "&" : "?";
  const link = createElement("a", { href: `${path}${separator}unsaved`, textContent: draft.title });
  const discardButton = createElement("button", { className: "plain", textContent: gettext("Discard") });
  const notice = createElement("p", { className: "notice warning" });
  discardButton.addEventListener("click", () => {
    deleteDraft(key);
    notice.remove();
  });
  // Translators: %(page)s is a link that shows the title of a page.
  const message = gettext("Not saved: %(page)s.");
  notice.append(...interpolateNodes(message, { page: link }), " ", discardButton);

  // If the draft's own page has no form, its record was deleted, and the values can only be shown.
  const hasLostItsForm = key.startsWith(PAGE_PREFIX) && !document.querySelector("[data-status]");
  if (hasLostItsForm) {
    const values = Object.values(draft.values).filter(Boolean).join(", ");
    notice.append(" ", interpolate(gettext("You typed: %(values)s"), { values }));
  }
  return notice;
}

/** Put a notice at the top of the page for each of the user's other drafts, so that none is forgotten. */
export function showOtherDrafts() {
  for (const key of keysStartingWith(USER_PREFIX)) {
    if (key !== OWN_KEY) {
      document.querySelector("main").prepend(draftNotice(key));
    }
  }
}
