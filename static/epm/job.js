/** Shows the progress of a running job, and loads its page again when the job ends. */

import { gettext } from "./i18n.js";

const POLL_MS = 300;

const progressBar = document.querySelector("progress");
const stepLine = document.querySelector("[data-step]");

/** Ask the server for the job's state, as `{ open, share, text }`. */
async function fetchJob() {
  const response = await fetch(location.href, { headers: { Accept: "application/json" }, redirect: "manual" });
  if (response.ok) {
    return response.json();
  }
  // A server error may pass. Anything else, such as an expired sign-in, is explained by loading the page.
  return { open: response.status >= 500 };
}

async function poll() {
  try {
    const job = await fetchJob();
    if (!job.open) {
      location.replace(location.href);
      return;
    }
    if (job.text) {
      progressBar.value = job.share;
      stepLine.textContent = job.text;
    }
  } catch {
    stepLine.textContent = gettext("The server does not answer. This page will keep trying.");
  }
  setTimeout(poll, POLL_MS);
}

poll();
