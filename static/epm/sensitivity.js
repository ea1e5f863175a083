/** Adds the sensitivity table to a run's page when it is ready. It takes longer to calculate than the estimate. */

const POLL_MS = 500;

/** Fetch an address that gives a job's progress page until the job is done, and then the run's whole page. */
async function pollForTable(url) {
  const response = await fetch(url);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const isJobRunning = Boolean(page.querySelector("[data-step]"));
  if (isJobRunning) {
    setTimeout(pollForTable, POLL_MS, response.url);
  } else if (page.querySelector("#sensitivity")) {
    for (const selector of ["#sensitivity", ".summary"]) {
      document.querySelector(selector).replaceWith(page.querySelector(selector));
    }
  }
}

pollForTable(document.querySelector("#sensitivity a").href);
