/**
 * Saves an entry form without losing what was typed, and says at all times whether it is saved.
 *
 * A save either *leaves* for the next screen, or *stays* so that the user can go on typing in a grid. The server can
 * *refuse* it, by sending the form back with errors, queries or a conflict. It can also *fail*, with no form in the reply.
 *
 * Two hidden fields go with each save. `base` holds the values that the user started from, by which the server finds
 * conflicts. `token` names the save, so that sending it twice does not save it twice.
 */

import { createElement, isControlHeld, textOf } from "./dom.js";
import { adoptDraft, deleteDraft, writeDraft } from "./drafts.js";
import { Outcome, postForm } from "./entry-request.js";
import { areEqual, currentValues, dataFields, fillForm, initialValues } from "./form-values.js";
import { moveToNextRow } from "./grid.js";
import { gettext, interpolate, ngettext } from "./i18n.js";
import { pageAddress } from "./page-address.js";
import { Queries } from "./queries.js";

const RETRY_MS = 5000;
const MAX_REASONS_SHOWN = 2;
// A sessionStorage key, shared with type-ahead.js.
const LEAVING_KEY = "epm-leaving";

// A draft does not hold the choices made in a conflict. So it keeps the older base, and after a reload the conflict
// comes up again. This outlives the form, which is replaced when the conflict is shown.
let baseBeforeConflict = null;
// Whether the latest save was to stay. A confirmation repeats that save, even if its form has been replaced.
let lastSaveStayed = false;

function newToken() {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}

function reloadWithoutQuery() {
  location.replace(pageAddress());
}

/** List the reasons that a refused form gives, as sentences. */
function refusalReasons(page) {
  if (page.querySelector("[data-conflict]")) {
    return [gettext("Someone else has changed a fish that you changed. Press Ctrl+Enter to compare and choose.")];
  }
  if (page.querySelector("[data-queries]")) {
    return [gettext("Confirm or correct the values above.")];
  }
  return [...page.querySelectorAll("form .notice.error")].map(textOf);
}

/** Sum up a refused form in a text that is short enough for the status line. */
function refusalSummary(page) {
  const reasons = refusalReasons(page);
  const sentences = [gettext("Not saved."), ...reasons.slice(0, MAX_REASONS_SHOWN)];
  const count = reasons.length - MAX_REASONS_SHOWN;
  if (count > 0) {
    const message = ngettext("There is %(count)s more error.", "There are %(count)s more errors.", count);
    sentences.push(interpolate(message, { count }));
  }
  return sentences.join(" ");
}

/** Say why a save failed, and what to do next. */
function failureMessage(outcome) {
  switch (outcome) {
    case Outcome.UNREACHABLE:
      return gettext(
        "Not saved: the server cannot be reached. What you typed is kept in this browser, and will be sent again.",
      );
    case Outcome.SIGNED_OUT:
      return gettext(
        "Not saved: your sign-in has expired, or your roles have changed. What you typed is kept in this browser.",
      );
    case Outcome.DELETED:
      return gettext(
        "Not saved: someone has deleted this record. What you typed is kept in this browser. " +
          "Ask for the deletion to be undone, then save again.",
      );
    default:
      return gettext(
        "Not saved: there was an error on the server. What you typed is kept in this browser. " +
          "Try again, or tell your administrator.",
      );
  }
}

/** Make a link to the sign-in page, which then leads back to this form. */
function signInLink() {
  const next = encodeURIComponent(pageAddress("unsaved"));
  return createElement("a", {
    href: `${document.body.dataset.signIn}?next=${next}`,
    textContent: gettext("Sign in again"),
  });
}

/** One entry form on the page, from when it is shown until it is left or replaced. */
class EntryForm {
  constructor(form, onReplaced) {
    this.form = form;
    this.onReplaced = onReplaced;
    this.baseField = form.elements.base;
    this.tokenField = form.elements.token;
    this.statusLine = form.querySelector("[data-status]");
    this.discardButton = form.querySelector("[data-discard]");
    this.conflict = form.querySelector("[data-conflict]");
    this.queries = new Queries(form, () => this.send({ stay: lastSaveStayed }));

    /** Whether this form is itself the server's reply to a refused save. */
    this.wasRefused = this.statusLine.classList.contains("unsaved");
    /** The values that the server is known to have, or null if they are not known. */
    this.savedValues = this.wasRefused ? null : initialValues(form);
    /** During a conflict, the values as they were before the latest edit. */
    this.previousValues = this.conflict ? currentValues(form) : null;
    /** Why the last save that stayed was refused. It is shown until a save is accepted. */
    this.refusalMessage = "";

    this.isSending = false;
    /** The save to make when the current one ends, as `{ stay }`. */
    this.queuedSave = null;
    this.retryTimer = null;
  }

  // Starting

  start() {
    this.addListeners();
    if (this.wasRefused) {
      this.startAfterRefusal();
    } else if (this.isSaved()) {
      this.startUntouched();
    } else {
      // A quick typist started before this script did. Neither the text nor the cursor may be disturbed.
      this.announceInput();
    }
    this.queries.start();
  }

  startUntouched() {
    this.restoreDraft();
    if (!document.activeElement.matches("input, select")) {
      this.form.querySelector("[autofocus]")?.focus();
    }
    document.activeElement.select?.();
  }

  startAfterRefusal() {
    // The input event rewrites the status line, so the server's message is put back after it.
    const message = textOf(this.statusLine);
    this.announceInput();
    this.setStatus("failed", message);
    this.form.querySelector(this.conflict ? "[type=radio]" : "[autofocus]")?.focus();
    document.activeElement.select?.();
  }

  addListeners() {
    this.form.addEventListener("input", () => this.onInput());
    this.form.addEventListener("keydown", (event) => this.onKeyDown(event));
    this.form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.send({ stay: false });
    });
    for (const button of this.form.querySelectorAll("[data-keep]")) {
      button.addEventListener("click", () => this.chooseAll(button.dataset.keep));
    }
    this.discardButton.addEventListener("click", () => {
      deleteDraft();
      reloadWithoutQuery();
    });
  }

  // Typing

  /** Make every script that watches this form bring itself up to date. */
  announceInput() {
    this.form.dispatchEvent(new Event("input"));
  }

  onInput() {
    // A retry would send half-typed values on the user's behalf.
    this.cancelRetry();
    if (this.conflict) {
      this.chooseEditedValues();
    }
    this.updateDraftAndStatus();
  }

  onKeyDown(event) {
    const field = event.target;
    if (event.key !== "Enter" || event.defaultPrevented || !field.matches("input, select")) {
      return;
    }
    event.preventDefault();
    // A held key must not save the next sample too.
    if (event.repeat || !this.form.reportValidity()) {
      return;
    }
    if (field.closest("[data-stay]") && !isControlHeld(event)) {
      // After the last row the form is left, because the next value would be typed onto the end of this one.
      this.send({ stay: moveToNextRow(field) });
      return;
    }
    // After resolving a conflict in a grid, the user goes back to that grid.
    const resolvesGridConflict = this.conflict?.contains(field) && this.form.querySelector("[data-stay]");
    this.send({ stay: Boolean(resolvesGridConflict) });
  }

  // The status line and the draft

  isSaved() {
    return this.savedValues !== null && areEqual(this.savedValues, currentValues(this.form));
  }

  /**
   * Rewrite the status line.
   *
   * @param {"" | "saved" | "unsaved" | "failed"} state
   * @param {...(Node | string)} content
   */
  setStatus(state, ...content) {
    this.statusLine.className = `status ${state}`;
    this.statusLine.replaceChildren(...content);
    this.discardButton.hidden = state === "saved" || state === "";
  }

  /** Keep unsaved values as a draft. Returns false if the browser could not store them. */
  updateDraft() {
    if (this.isSaved()) {
      deleteDraft();
      return true;
    }
    const usesOlderBase = this.conflict && baseBeforeConflict;
    return writeDraft({
      values: currentValues(this.form),
      base: usesOlderBase ? baseBeforeConflict : this.baseField.value,
      token: this.tokenField.value,
    });
  }

  /** Update the draft and the status line. `savedMessage` is shown only if nothing is left to save. */
  updateDraftAndStatus(savedMessage = "") {
    const isKept = this.updateDraft();
    if (this.isSaved()) {
      this.queries.clear();
      this.setStatus(savedMessage ? "saved" : "", savedMessage);
    } else if (this.refusalMessage) {
      this.setStatus("failed", this.refusalMessage);
    } else if (isKept) {
      this.setStatus("unsaved", gettext("Not saved yet. What you typed is kept in this browser."));
    } else {
      this.setStatus("unsaved", gettext("Not saved yet. This browser cannot keep what you typed."));
    }
  }

  restoreDraft() {
    const draft = adoptDraft();
    if (!draft || areEqual(draft.values, this.savedValues)) {
      deleteDraft();
      return;
    }
    // A grid's rows may have shifted since, so it is emptied and put back exactly as it was.
    for (const cell of this.form.querySelectorAll("[data-numbered] input")) {
      cell.value = "";
    }
    fillForm(this.form, draft.values);
    this.baseField.value = draft.base;
    this.tokenField.value = draft.token;
    this.savedValues = null;
    this.announceInput();
    this.setStatus("unsaved", gettext("Not saved yet. This is what you typed before."));
  }

  // Sending

  /** Save the form. Only one request is under way at a time. */
  send({ stay }) {
    clearTimeout(this.retryTimer);
    lastSaveStayed = stay;
    if (this.isSending) {
      this.queueSave({ stay });
      return;
    }
    if (stay && this.isSaved()) {
      return;
    }
    // After a refusal the server may hold more than the page shows, so to stay means to load the page afresh.
    if (stay && !this.wasRefused) {
      this.saveAndStay();
    } else {
      this.saveAndLeave({ reload: stay });
    }
  }

  queueSave({ stay }) {
    const isAlreadyLeaving = !stay && this.form.inert;
    this.queuedSave = isAlreadyLeaving ? null : { stay };
  }

  startSending() {
    this.isSending = true;
    this.updateDraft();
    this.setStatus("unsaved", gettext("Saving…"));
  }

  /** Give the form back to the user. Returns the save that was asked for in the meantime, if any. */
  finishSending() {
    this.isSending = false;
    this.form.inert = false;
    dispatchEvent(new Event("epm-stayed"));
    const queuedSave = this.queuedSave;
    this.queuedSave = null;
    return queuedSave;
  }

  // Staying

  /** Save in the background, while the user goes on typing. */
  async saveAndStay() {
    const sentValues = currentValues(this.form);
    this.startSending();
    const reply = await postForm(this.form, "stay", this.queries.confirmation);
    const queuedSave = this.finishSending();

    if (reply.outcome === Outcome.ACCEPTED) {
      this.markSaved(sentValues);
    } else if (reply.outcome === Outcome.REFUSED) {
      this.markRefusedFields(reply.page);
    } else {
      this.handleFailure(reply.outcome, { stay: true });
      return;
    }
    if (queuedSave) {
      this.send(queuedSave);
    }
  }

  markSaved(sentValues) {
    this.savedValues = sentValues;
    this.refusalMessage = "";
    this.markInvalid([]);
    this.queries.clear();
    this.baseField.value = JSON.stringify(sentValues);
    this.tokenField.value = newToken();
    const time = new Date().toLocaleTimeString([], { hour12: false });
    this.updateDraftAndStatus(interpolate(gettext("Saved at %(time)s."), { time }));
  }

  // Leaving

  /** Lock the form and save it. Then go to the next screen, or load this one afresh if `reload` is set. */
  async saveAndLeave({ reload }) {
    const focusedElement = document.activeElement;
    this.form.inert = true;
    sessionStorage.setItem(LEAVING_KEY, "quiet");
    this.startSending();
    const reply = await postForm(this.form, "leave", this.queries.confirmation);

    if (reply.outcome === Outcome.ACCEPTED) {
      // The form stays locked until the next page arrives.
      this.leave(reply.nextUrl, { reload });
      return;
    }
    this.finishSending();
    if (reply.outcome === Outcome.REFUSED) {
      this.showRefusedPage(reply.page);
      return;
    }
    this.handleFailure(reply.outcome, { stay: reload });
    // Locking the form took the cursor away. A link to sign in, if there is one, is the next step.
    const nextFocus = this.statusLine.querySelector("a") ?? focusedElement;
    nextFocus?.focus();
  }

  leave(nextUrl, { reload }) {
    deleteDraft();
    this.setStatus("saved", gettext("Saved."));
    if (reload) {
      reloadWithoutQuery();
    } else {
      location.assign(nextUrl);
    }
  }

  // Refusals and conflicts

  /** Replace the page's content with the form that the server sent back. */
  showRefusedPage(page) {
    if (!this.conflict) {
      baseBeforeConflict = this.baseField.value;
    }
    document.querySelector("main").replaceWith(page.querySelector("main"));
    this.onReplaced();
    dispatchEvent(new Event("epm-replaced"));
  }

  /** Show a refusal in place. The user is already typing the next row, so neither cursor nor rows may move. */
  markRefusedFields(page) {
    const invalidFields = [...page.querySelectorAll("[aria-invalid]")];
    this.markInvalid(invalidFields.map((field) => field.name));
    this.refusalMessage = refusalSummary(page);
    this.queries.showFrom(page);
    this.setStatus("failed", this.refusalMessage);
  }

  /** Mark the fields with these names as invalid, and all others as valid. */
  markInvalid(names) {
    for (const field of dataFields(this.form)) {
      field.ariaInvalid = names.includes(field.name) ? "true" : null;
    }
  }

  /** In a conflict, take typing or pasting over a value as the choice to keep it. */
  chooseEditedValues() {
    for (const [name, value] of Object.entries(currentValues(this.form))) {
      if (value === this.previousValues[name]) {
        continue;
      }
      this.previousValues[name] = value;
      const keepMine = this.conflict.querySelector(`[name="keep:${name}"][value=mine]`);
      if (keepMine) {
        keepMine.checked = true;
      }
    }
  }

  /** In a conflict, choose one side, "mine" or "theirs", for every field. */
  chooseAll(side) {
    for (const radio of this.conflict.querySelectorAll(`[value=${side}]`)) {
      radio.checked = true;
    }
    this.conflict.querySelector(":checked").focus();
  }

  // Failures and retrying

  handleFailure(outcome, { stay }) {
    this.setStatus("failed", failureMessage(outcome));
    if (outcome === Outcome.SIGNED_OUT) {
      this.statusLine.append(" ", signInLink());
    } else if (outcome === Outcome.UNREACHABLE) {
      this.scheduleRetry({ stay });
    }
  }

  /** Send the form again after a pause, or as soon as the browser is back online. */
  scheduleRetry({ stay }) {
    this.retryTimer = setTimeout(() => this.send({ stay }), RETRY_MS);
    const retryNow = () => {
      if (this.retryTimer && this.form.isConnected) {
        this.send({ stay });
      }
    };
    addEventListener("online", retryNow, { once: true });
  }

  cancelRetry() {
    clearTimeout(this.retryTimer);
    this.retryTimer = null;
  }
}

/**
 * Take over the saving of an entry form, and restore its draft if there is one.
 *
 * @param {HTMLFormElement} form A form with `parts/entry_top.html` and `parts/entry_save.html` in it.
 * @param {() => void} onReplaced Called when a refusal has put a new form in this one's place.
 */
export function startEntry(form, onReplaced) {
  new EntryForm(form, onReplaced).start();
}
