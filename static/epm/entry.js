// Saves a form without losing it, and says at all times whether it is saved.

import { adoptDraft, dropDraft, writeDraft } from "./drafts.js";
import { growTo, moveToNextRow } from "./grid.js";

const RETRY_MS = 5000;
const TIMEOUT_MS = 20000;
// See type-ahead.js.
const LEAVING = "epm-leaving";
const BOOKKEEPING = /^(csrfmiddlewaretoken|token|base|keep:.*)$/;

// A conflict's choices are not kept in a draft, so neither is its newer base: after a reload it must come up again.
let baseBeforeConflict = null;

const keyOf = (field) => (field.name === "finding" ? `finding:${field.value}` : field.name);
const fieldsOf = (form) => [...form.elements].filter((f) => f.name && f.type !== "password" && !BOOKKEEPING.test(f.name));
const valueOf = (field) => (field.type === "checkbox" ? (field.checked ? "yes" : "") : field.value);
const valuesOf = (form) => Object.fromEntries(fieldsOf(form).map((field) => [keyOf(field), valueOf(field)]));
// As the page came, whatever has been typed since or refilled by the browser.
function servedValuesOf(form) {
  const copy = form.cloneNode(true);
  copy.reset();
  return valuesOf(copy);
}
const same = (a, b) => Object.keys({ ...a, ...b }).every((key) => (a[key] ?? "") === (b[key] ?? ""));
const newToken = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

function fill(form, values) {
  growTo(form, Object.keys(values));
  for (const field of fieldsOf(form)) {
    if (!(keyOf(field) in values)) continue;
    if (field.type === "checkbox") field.checked = Boolean(values[keyOf(field)]);
    else field.value = values[keyOf(field)];
  }
}

// With no response, the server was not reached.
async function post(body, stays) {
  // Signing in again, in any tab, changes the token.
  body.set("csrfmiddlewaretoken", document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "");
  try {
    const headers = { "X-Entry": stays ? "stay" : "leave" };
    const response = await fetch(location.href, { method: "POST", body, headers, redirect: "manual", signal: AbortSignal.timeout(TIMEOUT_MS) });
    return { response, text: await response.text(), isAccepted: response.ok && response.headers.get("Content-Type").includes("json") };
  } catch {
    return { response: null, text: "", isAccepted: false };
  }
}

export function startEntry(form, restart) {
  const { base, token } = form.elements;
  const status = form.querySelector("[data-status]");
  const discard = form.querySelector("[data-discard]");
  const conflict = form.querySelector("[data-conflict]");
  const wasRefused = status.classList.contains("unsaved");
  // The values that the server is known to have; unknown after a refusal.
  let saved = wasRefused ? null : servedValuesOf(form);
  const disputed = conflict && valuesOf(form);
  let sending = false, waiting = null, retry = null, refusal = "";

  function say(state, ...words) {
    status.className = `status ${state}`;
    status.replaceChildren(...words);
    discard.hidden = state === "saved" || state === "";
  }

  const isSaved = () => saved !== null && same(saved, valuesOf(form));

  function keep() {
    if (isSaved()) return dropDraft(), true;
    return writeDraft({ values: valuesOf(form), base: (conflict && baseBeforeConflict) || base.value, token: token.value });
  }

  function noteTyping(whenSaved = ["", ""]) {
    const isKept = keep();
    if (isSaved()) say(...whenSaved);
    else if (refusal) say("failed", refusal);
    else say("unsaved", isKept ? "Not saved yet. It is kept in this browser." : "Not saved yet, and this browser cannot keep it.");
  }

  function restore() {
    const draft = adoptDraft();
    if (!draft || same(draft.values, saved)) return dropDraft();
    // A grid's rows may have shifted since, so it is put back exactly as it was.
    for (const cell of form.querySelectorAll("[data-numbered] input")) cell.value = "";
    fill(form, draft.values);
    base.value = draft.base;
    token.value = draft.token;
    saved = null;
    form.dispatchEvent(new Event("input"));
    say("unsaved", "Not saved yet. This is what you typed before.");
  }

  async function send(stay) {
    clearTimeout(retry);
    if (sending) return void (waiting = stay ? { stay } : form.inert ? null : { stay });
    if (stay && isSaved()) return;
    // After a refusal or a conflict the server may hold more than the page shows, so the page is loaded afresh.
    const reloads = stay && wasRefused;
    const sent = valuesOf(form), body = new URLSearchParams(new FormData(form)), focused = document.activeElement;
    sending = true;
    const keepsTyping = stay && !reloads;
    form.inert = !keepsTyping;
    if (form.inert) sessionStorage.setItem(LEAVING, "quiet");
    keep();
    say("unsaved", "Saving…");

    const { response, text, isAccepted } = await post(body, keepsTyping);
    if (isAccepted && form.inert) return leave(reloads, text);
    sending = form.inert = false;
    dispatchEvent(new Event("epm-stayed"));
    const again = waiting, answer = new DOMParser().parseFromString(text, "text/html");
    waiting = null;
    if (!isAccepted && !answer.querySelector("[data-status]")) {
      if (!keepsTyping) focused?.focus();
      return explain(response, stay, keepsTyping);
    }
    if (!keepsTyping) return showRefusal(answer);
    isAccepted ? markSaved(sent) : markRefusal(answer);
    if (again) send(again.stay);
  }

  function leave(reloads, text) {
    dropDraft();
    say("saved", "Saved.");
    reloads ? location.replace(location.pathname) : location.assign(JSON.parse(text).next);
  }

  function markSaved(sent) {
    saved = sent;
    refusal = "";
    for (const field of fieldsOf(form)) field.ariaInvalid = null;
    base.value = JSON.stringify(sent);
    token.value = newToken();
    noteTyping(["saved", `Saved at ${new Date().toLocaleTimeString([], { hour12: false })}.`]);
  }

  function showRefusal(answer) {
    if (!conflict) baseBeforeConflict = base.value;
    document.querySelector("main").replaceWith(answer.querySelector("main"));
    restart();
    dispatchEvent(new Event("epm-replaced"));
  }

  // In a grid the user is already typing the next row, so neither the cursor nor the rows may move.
  function markRefusal(answer) {
    const invalid = [...answer.querySelectorAll("[aria-invalid]")].map((field) => field.name);
    for (const field of fieldsOf(form)) field.ariaInvalid = invalid.includes(field.name) ? "true" : null;
    const reasons = answer.querySelector("[data-conflict]")
      ? ["Someone else has changed a fish that you changed. Press Ctrl+Enter to compare and choose."]
      : [...answer.querySelectorAll("form .notice.error")].map((notice) => notice.textContent);
    refusal = `Not saved. ${reasons.slice(0, 2).join(" ")}${reasons.length > 2 ? ` And ${reasons.length - 2} more.` : ""}`;
    say("failed", refusal);
  }

  function explain(response, stay, keepsTyping) {
    if (!response || response.status >= 502) {
      say("failed", "Not saved: the server cannot be reached. It is kept in this browser, and will be sent again.");
      retry = setTimeout(() => send(stay), RETRY_MS);
      addEventListener("online", () => retry && form.isConnected && send(stay), { once: true });
    } else if (response.type === "opaqueredirect" || response.status === 403) {
      const next = encodeURIComponent(`${location.pathname}?unsaved`);
      const link = Object.assign(document.createElement("a"), { href: `${document.body.dataset.signIn}?next=${next}`, textContent: "Sign in again" });
      say("failed", "Not saved: your sign-in has expired, or no longer allows this. It is kept in this browser. ", link);
      if (!keepsTyping) link.focus();
    } else if (response.status === 404) {
      say("failed", "Not saved: someone has deleted this record. It is kept in this browser. Have the deletion undone, then save again.");
    } else {
      say("failed", "Not saved: the server met a fault. It is kept in this browser. Try again, or tell your administrator.");
    }
  }

  form.addEventListener("input", () => {
    // Half-typed values are not sent on the user's behalf.
    clearTimeout(retry);
    retry = null;
    // Typing or pasting over a disputed value chooses it.
    for (const [name, value] of conflict ? Object.entries(valuesOf(form)) : []) {
      const mine = value !== disputed[name] && conflict.querySelector(`[name="keep:${name}"][value=mine]`);
      if (mine) mine.checked = true;
      disputed[name] = value;
    }
    noteTyping();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    send(false);
  });
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.defaultPrevented || !event.target.matches("input, select")) return;
    event.preventDefault();
    // A held key must not save the next sample too.
    if (event.repeat || !form.reportValidity()) return;
    const stay = Boolean(event.target.closest("[data-stay]")) && !event.ctrlKey && !event.metaKey;
    if (stay) moveToNextRow(event.target);
    send(stay || Boolean(conflict?.contains(event.target) && form.querySelector("[data-stay]")));
  });
  for (const button of form.querySelectorAll("[data-keep]")) {
    button.onclick = () => {
      for (const radio of conflict.querySelectorAll(`[value=${button.dataset.keep}]`)) radio.checked = true;
      conflict.querySelector(":checked").focus();
    };
  }
  discard.onclick = () => (dropDraft(), location.replace(location.pathname));

  if (wasRefused) {
    const words = status.textContent;
    form.dispatchEvent(new Event("input"));
    say("failed", words);
    form.querySelector(conflict ? "[type=radio]" : "[autofocus]")?.focus();
  } else {
    // A quick typist may have started before this script did.
    if (!isSaved()) return void form.dispatchEvent(new Event("input"));
    restore();
    if (!document.activeElement.matches("input, select")) form.querySelector("[autofocus]")?.focus();
  }
  document.activeElement.select?.();
}
