/**
 * Draws the page's figures with plotly.js.
 *
 * A figure's element has `data-figure`, the id of an element with its JSON, or `data-figure-url`. With `data-links`,
 * a click on a point opens its record. With `data-selects`, the id of a form, the map selects records for that form.
 *
 * A point's `customdata` is its record, as `[kind, code]`.
 *
 * This is not a module, so it imports with `import()`, and the function keeps its names private.
 */
(async () => {
  const { gettext, interpolate, ngettext } = await import("./i18n.js");

  const SELECTABLE_KINDS = ["tow", "trawl"];
  // Named one by one, because the default bar can offer to send the figure to another host.
  const VIEW_BUTTONS = ["zoom2d", "pan2d", "resetScale2d", "toImage"];
  const SELECT_BUTTONS = ["lasso2d", "select2d"];

  async function loadFigure({ figure, figureUrl }) {
    if (figureUrl) {
      const response = await fetch(figureUrl);
      return response.json();
    }
    return JSON.parse(document.getElementById(figure).textContent);
  }

  function recordUrl(baseUrl, kind, code) {
    if (kind === "run") {
      return `${baseUrl}${code}/`;
    }
    return `${baseUrl}?${new URLSearchParams({ kind, code })}`;
  }

  function openRecordsOnClick(plot, baseUrl) {
    plot.on("plotly_hover", ({ points }) => plot.classList.toggle("pointing", Boolean(points[0].customdata)));
    plot.on("plotly_unhover", () => plot.classList.remove("pointing"));
    plot.on("plotly_click", ({ points }) => {
      const [kind, code] = points[0].customdata ?? [];
      if (kind) {
        location.assign(recordUrl(baseUrl, kind, code));
      }
    });
  }

  function recordsOf(trace) {
    return trace.customdata ?? [];
  }

  function codesOfKind(records, wantedKind) {
    return records.filter(([kind]) => kind === wantedKind).map(([, code]) => code);
  }

  /** Read typed codes. A line may be one code with spaces in it, or several codes, so both readings are kept. */
  function parseCodes(text) {
    return new Set(text.split("\n").flatMap((line) => [line.trim(), ...line.split(/[,;\s]+/)]));
  }

  function selectionSummary(records) {
    const tows = codesOfKind(records, "tow").length;
    const trawls = codesOfKind(records, "trawl").length;
    const towMessage = ngettext("%(count)s tow is selected.", "%(count)s tows are selected.", tows);
    const trawlMessage = ngettext("%(count)s trawl is selected.", "%(count)s trawls are selected.", trawls);
    return [interpolate(towMessage, { count: tows }), interpolate(trawlMessage, { count: trawls })].join(" ");
  }

  /** Link a map to a form. The form's lists of tows and trawls are the selection: the map edits and shows them. */
  function selectIntoForm(plot, form) {
    const lists = { tow: form.elements.tows, trawl: form.elements.trawls };
    const allRecords = () => plot.data.flatMap(recordsOf);

    /** Read the lists, and return a function that says whether a record is in them. */
    function readSelection() {
      const codes = { tow: parseCodes(lists.tow.value), trawl: parseCodes(lists.trawl.value) };
      return ([kind, code]) => codes[kind].has(code);
    }

    function writeSelection(isSelected) {
      const records = allRecords().filter(isSelected);
      for (const kind of SELECTABLE_KINDS) {
        lists[kind].value = codesOfKind(records, kind).join("\n");
      }
    }

    function showSelection() {
      const isSelected = readSelection();
      const selectedRecords = allRecords().filter(isSelected);
      form.querySelector("[data-selected]").textContent = selectionSummary(selectedRecords);

      const selectedIndexes = plot.data.map((trace) => {
        // With an empty list plotly dims every point, and with null it dims none.
        if (selectedRecords.length === 0) {
          return null;
        }
        return recordsOf(trace).flatMap((record, index) => (isSelected(record) ? [index] : []));
      });
      Plotly.restyle(plot, { selectedpoints: selectedIndexes });
    }

    async function clearOutlineAndShow() {
      await Plotly.relayout(plot, { selections: [] });
      showSelection();
    }

    plot.on("plotly_selected", (event) => {
      // plotly sends this event for a click, and for a cleared outline, too.
      const isOutline = event?.range || event?.lassoPoints;
      if (!isOutline) {
        return;
      }
      const inside = new Set(event.points.map((point) => String(point.customdata)));
      writeSelection((record) => inside.has(String(record)));
      showSelection();
    });
    plot.on("plotly_click", ({ points }) => {
      const clicked = String(points[0].customdata);
      const wasSelected = readSelection();
      writeSelection((record) => (String(record) === clicked ? !wasSelected(record) : wasSelected(record)));
      clearOutlineAndShow();
    });
    form.addEventListener("input", ({ target }) => {
      if (target.matches("textarea")) {
        clearOutlineAndShow();
      }
    });
    showSelection();
  }

  async function drawFigure(plot) {
    const { links, selects } = plot.dataset;
    const { data, layout } = await loadFigure(plot.dataset);
    if (!data) {
      plot.textContent = gettext("No tow or trawl has a position yet.");
      return;
    }
    const config = { responsive: true, displaylogo: false, displayModeBar: "hover", modeBarButtons: [VIEW_BUTTONS] };
    if (selects) {
      layout.dragmode = "lasso";
      config.displayModeBar = true;
      config.modeBarButtons = [[...SELECT_BUTTONS, ...VIEW_BUTTONS]];
    }
    await Plotly.newPlot(plot, data, layout, config);
    if (links) {
      openRecordsOnClick(plot, links);
    }
    if (selects) {
      selectIntoForm(plot, document.getElementById(selects));
    }
  }

  function drawAllFigures() {
    for (const plot of document.querySelectorAll("[data-figure], [data-figure-url]")) {
      drawFigure(plot);
    }
  }

  drawAllFigures();
  // entry.js sends this when a refused save has replaced the page's content.
  addEventListener("epm-replaced", drawAllFigures);
})();
