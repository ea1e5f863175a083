/**
 * Queries about doubtful values: showing them, and the keys that answer them.
 *
 * F8 confirms, because no typist presses it from habit and no browser uses it. Esc goes to the value.
 * While the query has the focus, other keys do nothing, so that typing ahead neither confirms nor changes a value.
 */

import { focusAndSelect } from "./dom.js";

const CONFIRM_KEY = "F8";
// A key that is pressed sooner than this after a query appears cannot be an answer to it.
const MIN_READING_MS = 300;

/** The queries of one entry form. */
export class Queries {
  /**
   * @param {HTMLFormElement} form
   * @param {() => void} onConfirmed Called to save the form, which then carries `confirmation`.
   */
  constructor(form, onConfirmed) {
    this.form = form;
    this.onConfirmed = onConfirmed;
    /** The digest of the queries that the user confirmed. The server takes it only for the very same values. */
    this.confirmation = "";
    this.shownAt = 0;
  }

  get panel() {
    return this.form.querySelector("[data-queries]");
  }

  /** Listen for answers. If the form came with queries, give them the focus. */
  start() {
    document.addEventListener("keydown", (event) => this.onKeyDown(event), { capture: true });
    if (this.panel) {
      this.activate();
      this.panel.querySelector("[data-query-text]").focus();
    }
  }

  /** Show the queries of the server's reply, if it has any, in place of the present ones. The cursor stays. */
  showFrom(page) {
    this.clear();
    const panel = page.querySelector("[data-queries]");
    if (!panel) {
      return;
    }
    panel.querySelector("[autofocus]").removeAttribute("autofocus");
    this.form.querySelector(".save-bar").append(panel);
    for (const { name } of page.querySelectorAll("[data-queried]")) {
      this.form.elements[name]?.setAttribute("data-queried", "");
    }
    this.activate();
    document.activeElement.scrollIntoView({ block: "center" });
  }

  clear() {
    this.confirmation = "";
    this.panel?.remove();
    for (const field of this.form.querySelectorAll("[data-queried]")) {
      field.removeAttribute("data-queried");
    }
  }

  activate() {
    this.shownAt = performance.now();
    for (const hint of this.panel.querySelectorAll("[data-query-keys]")) {
      hint.hidden = false;
    }
    const list = this.panel.querySelector("[data-query-text]");
    const counter = this.panel.querySelector("[data-queries-below]");
    list.addEventListener("scroll", () => countQueriesBelow(list, counter));
    new ResizeObserver(() => countQueriesBelow(list, counter)).observe(list);
    const button = this.panel.querySelector("button");
    // The keyboard has F8, so a run of Tab and Enter need never reach the button.
    button.tabIndex = -1;
    button.addEventListener("click", (event) => {
      event.preventDefault();
      this.confirm(event);
    });
  }

  onKeyDown(event) {
    if (!this.form.isConnected || this.form.inert || !this.panel) {
      return;
    }
    if (event.key === CONFIRM_KEY) {
      this.confirm(event);
    } else if (event.key === "Escape") {
      this.goToValue();
    } else if (!this.panel.contains(event.target) || !isTypedAhead(event)) {
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }

  confirm(event) {
    if (event.repeat || event.timeStamp - this.shownAt < MIN_READING_MS) {
      return;
    }
    this.confirmation = this.panel.querySelector("button").value;
    this.onConfirmed();
  }

  goToValue() {
    const field = this.form.elements[this.panel.querySelector("[data-field]").dataset.field];
    if (field.select) {
      focusAndSelect(field);
    } else {
      field.focus();
    }
  }
}

/** Show how many queries the list has no room for, because F8 confirms those too. */
function countQueriesBelow(list, counter) {
  // Scrolling stops at a whole pixel, and a line may not.
  const bottom = list.getBoundingClientRect().bottom + 1;
  const below = [...list.querySelectorAll("li")].filter((query) => query.getBoundingClientRect().bottom > bottom);
  counter.querySelector("span").textContent = below.length;
  counter.hidden = below.length === 0;
}

/** Say whether a key is one that enters data. Shift+Tab is not, so it still leaves the query. */
function isTypedAhead(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) {
    return false;
  }
  return event.key.length === 1 || event.key === "Enter" || (event.key === "Tab" && !event.shiftKey);
}
