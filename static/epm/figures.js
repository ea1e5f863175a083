async function draw(plot) {
  const { figure, figureUrl, links, selects } = plot.dataset;
  const { data, layout } = figureUrl ? await (await fetch(figureUrl)).json() : JSON.parse(document.getElementById(figure).textContent);
  if (!data) return void (plot.textContent = "No tow or trawl has a position yet.");
  if (selects) layout.dragmode = "lasso";
  await Plotly.newPlot(plot, data, layout, {
    responsive: true,
    displaylogo: false,
    displayModeBar: selects ? true : "hover",
    // Named one by one, because the default bar can offer to send the figure to another host.
    modeBarButtons: [[...(selects ? ["lasso2d", "select2d"] : []), "zoom2d", "pan2d", "resetScale2d", "toImage"]],
  });
  if (links) openOnClick(plot, links);
  if (selects) selectInto(plot, document.getElementById(selects));
}

// A point's customdata is its record's kind and code.
function openOnClick(plot, address) {
  plot.on("plotly_hover", ({ points }) => plot.classList.toggle("pointing", Boolean(points[0].customdata)));
  plot.on("plotly_unhover", () => plot.classList.remove("pointing"));
  plot.on("plotly_click", ({ points }) => {
    const [kind, code] = points[0].customdata ?? [];
    if (kind) location.assign(kind === "run" ? `${address}${code}/` : `${address}?${new URLSearchParams({ kind, code })}`);
  });
}

// The form's lists of tows and trawls are the selection. The map writes to them, and shows them.
function selectInto(plot, form) {
  const box = (kind) => form.elements[`${kind}s`];
  const listed = (kind) => new Set(box(kind).value.split("\n").flatMap((line) => [line.trim(), ...line.split(/[,;\s]+/)]));
  const write = (isChosen) => {
    const records = plot.data.flatMap((trace) => trace.customdata ?? []).filter(isChosen);
    for (const kind of ["tow", "trawl"]) box(kind).value = records.filter(([k]) => k === kind).map(([, code]) => code).join("\n");
  };
  const show = () => {
    const chosen = { tow: listed("tow"), trawl: listed("trawl") };
    const counts = { tow: 0, trawl: 0 };
    const picked = plot.data.map((trace) => (trace.customdata ?? []).flatMap(([kind, code], n) => (chosen[kind].has(code) && ++counts[kind] ? [n] : [])));
    form.querySelector("[data-selected]").textContent = `Selected on the map: ${counts.tow} of the tows and ${counts.trawl} of the trawls.`;
    return Plotly.restyle(plot, { selectedpoints: picked.map((points) => (counts.tow + counts.trawl ? points : null)) });
  };
  plot.on("plotly_selected", (event) => {
    if (!event?.range && !event?.lassoPoints) return;
    const inside = new Set(event.points.map((point) => String(point.customdata)));
    write((record) => inside.has(String(record)));
    show();
  });
  plot.on("plotly_click", async ({ points }) => {
    const clicked = String(points[0].customdata), chosen = { tow: listed("tow"), trawl: listed("trawl") };
    write(([kind, code]) => chosen[kind].has(code) !== (String([kind, code]) === clicked));
    await Plotly.relayout(plot, { selections: [] });
    show();
  });
  form.addEventListener("input", async ({ target }) => {
    if (!target.matches("textarea")) return;
    await Plotly.relayout(plot, { selections: [] });
    show();
  });
  show();
}

const drawAll = () => document.querySelectorAll("[data-figure], [data-figure-url]").forEach(draw);
drawAll();
addEventListener("epm-replaced", drawAll);
