const bar = document.querySelector("progress"), step = document.querySelector("[data-step]");

async function poll() {
  try {
    const response = await fetch(location.href, { headers: { Accept: "application/json" }, redirect: "manual" });
    const job = response.ok ? await response.json() : { open: response.status >= 500 };
    if (!job.open) return location.replace(location.href);
    if (job.text) [bar.value, step.textContent] = [job.share, job.text];
  } catch {
    step.textContent = "The server does not answer. Still trying.";
  }
  setTimeout(poll, 300);
}
poll();
