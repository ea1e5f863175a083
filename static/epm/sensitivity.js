// The page comes before its sensitivity table, which takes longer than the estimate.
async function fill(address) {
  const response = await fetch(address), page = new DOMParser().parseFromString(await response.text(), "text/html");
  if (page.querySelector("progress[aria-label=Progress]")) return setTimeout(fill, 500, response.url);
  if (!page.querySelector("#sensitivity")) return;
  for (const part of ["#sensitivity", ".summary"]) document.querySelector(part).replaceWith(page.querySelector(part));
}
fill(document.querySelector("#sensitivity a").href);
