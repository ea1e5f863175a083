/**
 * The request that saves an entry form, and what its reply means.
 *
 * @typedef {object} Reply
 * @property {string} outcome One of `Outcome`.
 * @property {string} [nextUrl] After `ACCEPTED`, the page to go to next.
 * @property {Document} [page] After `REFUSED`, the form with its errors or its conflict.
 */

const TIMEOUT_MS = 20_000;

/** The ways in which a save can end. */
export const Outcome = Object.freeze({
  ACCEPTED: "accepted",
  REFUSED: "refused",
  UNREACHABLE: "unreachable",
  SIGNED_OUT: "signed-out",
  DELETED: "deleted",
  SERVER_ERROR: "server-error",
});

/** Read the CSRF token from its cookie. The one in the form goes stale when the user signs in again in any tab. */
function csrfToken() {
  return document.cookie.match(/(?:^|; )csrftoken=([^;]+)/)?.[1] ?? "";
}

/** Name the reason for a response that neither accepts the form nor sends it back. */
function failureOf(response) {
  // From 502 up, it is a proxy that answers, because it cannot reach EPM.
  if (response.status >= 502) {
    return Outcome.UNREACHABLE;
  }
  // The only redirect is to the sign-in page.
  if (response.type === "opaqueredirect" || response.status === 403) {
    return Outcome.SIGNED_OUT;
  }
  if (response.status === 404) {
    return Outcome.DELETED;
  }
  return Outcome.SERVER_ERROR;
}

async function readReply(response) {
  if (response.ok && response.headers.get("Content-Type").includes("json")) {
    const { next } = await response.json();
    return { outcome: Outcome.ACCEPTED, nextUrl: next };
  }
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (page.querySelector("[data-status]")) {
    return { outcome: Outcome.REFUSED, page };
  }
  return { outcome: failureOf(response) };
}

/**
 * Post a form to the address of the current page. A network failure is an outcome, and not an exception.
 *
 * @param {HTMLFormElement} form
 * @param {"stay" | "leave"} intent Whether the user stays on this page after the save.
 * @param {string} confirmation The digest of the queries that the user has confirmed, or "".
 * @returns {Promise<Reply>}
 */
export async function postForm(form, intent, confirmation) {
  const body = new URLSearchParams(new FormData(form));
  body.set("csrfmiddlewaretoken", csrfToken());
  if (confirmation) {
    body.set("confirmed", confirmation);
  }
  try {
    const response = await fetch(location.href, {
      method: "POST",
      body,
      headers: { "X-Entry": intent },
      redirect: "manual",
      signal: AbortSignal.timeout(TIMEOUT_MS),
    });
    return await readReply(response);
  } catch {
    return { outcome: Outcome.UNREACHABLE };
  }
}
