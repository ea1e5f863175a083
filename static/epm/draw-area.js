/**
 * The map on which a survey area is drawn. The table of corners is the area: the map adds to it, and shows it.
 *
 * With `data-corners`, the name of a setting, the corners are that setting's list, which has no header. With
 * `data-survey`, the address of a survey's map, its tows are shown and the view starts around them.
 *
 * This is not a module, so the function keeps its names private.
 */
(() => {
  // These are the column names of the file format, and are not translated.
  const DEFAULT_HEADER = "latitude,longitude";
  const COAST_TRACE = 0;
  const AREA_TRACE = 1;
  const AREA_STYLE = {
    mode: "lines+markers",
    fill: "toself",
    fillcolor: "#1b639022",
    line: { color: "#1b6390" },
    hoverinfo: "skip",
    showlegend: false,
  };
  const MAP_CONFIG = {
    responsive: true,
    scrollZoom: true,
    doubleClick: false,
    displaylogo: false,
    displayModeBar: true,
    modeBarButtons: [["zoomIn2d", "zoomOut2d"]],
  };

  const map = document.querySelector("[data-coast]");
  const isSetting = Boolean(map.dataset.corners);
  const table = document.querySelector(`textarea[name=${map.dataset.corners ?? "table"}]`);
  let latestCoastRequest = 0;
  let surveyLongitude = null;

  /** Shift a longitude by whole turns until it is within 180° of another. */
  function wrapLongitude(longitude, centre) {
    return longitude - 360 * Math.round((longitude - centre) / 360);
  }

  /** Return the cells of the header and of each row. */
  function readRows() {
    if (isSetting) {
      const lines = [DEFAULT_HEADER, ...table.value.replaceAll("−", "-").split(/[;\n]/)];
      return lines.map((line) => line.trim().split(/[\s,]+/));
    }
    const lines = table.value.trim().split("\n");
    return lines.map((line) => line.trim().split(/\s*[,;\t]\s*/));
  }

  /** Read the table's corners as `{ longitude, latitude }`, skipping rows that lack either. */
  function readCorners() {
    const [header, ...rows] = readRows();
    const latitudeColumn = header.findIndex((name) => name.toLowerCase().startsWith("lat"));
    const longitudeColumn = header.findIndex((name) => name.toLowerCase().startsWith("lon"));
    const corners = rows
      .map((row) => ({
        longitude: Number.parseFloat(row[longitudeColumn]),
        latitude: Number.parseFloat(row[latitudeColumn]),
      }))
      .filter(({ longitude, latitude }) => Number.isFinite(longitude) && Number.isFinite(latitude));
    // An area that crosses 180° stays in one piece, on the same side as the survey.
    const centre = surveyLongitude ?? corners[0]?.longitude;
    return corners.map(({ longitude, latitude }) => ({
      longitude: wrapLongitude(longitude, centre),
      latitude,
    }));
  }

  /** Add a row to the table, with the separator and the order of columns that it already has. */
  function appendCorner(longitude, latitude) {
    if (isSetting) {
      const corner = `${latitude.toFixed(3)}, ${longitude.toFixed(3)}`;
      table.value = [table.value.trim(), corner].filter(Boolean).join("; ");
      return;
    }
    const text = table.value.trim() || DEFAULT_HEADER;
    const separator = text.match(/[,;\t]/)?.[0] ?? ",";
    const isLongitudeFirst = /^\W*lon/i.test(text);
    const degrees = isLongitudeFirst ? [longitude, latitude] : [latitude, longitude];
    const row = degrees.map((value) => value.toFixed(3)).join(separator);
    table.value = `${text}\n${row}`;
  }

  function showArea() {
    const corners = readCorners();
    const ring = [...corners, ...corners.slice(0, 1)];
    const x = ring.map((corner) => corner.longitude);
    const y = ring.map((corner) => corner.latitude);
    return Plotly.restyle(map, { x: [x], y: [y] }, AREA_TRACE);
  }

  /** Fetch a figure of the coast within these ranges. Without them, the server chooses the view. */
  async function fetchCoast([west, east] = [], [south, north] = []) {
    const response = await fetch(`${map.dataset.coast}?${new URLSearchParams({ west, east, south, north })}`);
    return response.json();
  }

  function rangeWithMargin(degrees) {
    const low = Math.min(...degrees);
    const high = Math.max(...degrees);
    const margin = 0.3 * (high - low) + 0.5;
    return [low - margin, high + margin];
  }

  function fetchCoastAround(corners) {
    if (corners.length === 0) {
      return fetchCoast();
    }
    const longitudes = corners.map((corner) => corner.longitude);
    const latitudes = corners.map((corner) => corner.latitude);
    return fetchCoast(rangeWithMargin(longitudes), rangeWithMargin(latitudes));
  }

  async function redrawCoast() {
    latestCoastRequest += 1;
    const request = latestCoastRequest;
    const { data } = await fetchCoast(map.layout.xaxis.range, map.layout.yaxis.range);
    // Replies can arrive out of order while the user pans.
    if (request === latestCoastRequest) {
      const land = data[COAST_TRACE];
      Plotly.restyle(map, { x: [land.x], y: [land.y] }, COAST_TRACE);
    }
  }

  function valueAlong(axis, fraction) {
    const [low, high] = axis.range;
    return low + (high - low) * fraction;
  }

  function onMapClick({ target, clientX, clientY }) {
    // plotly reports clicks only on points. This element of its own covers exactly the plotting area.
    if (!target.matches(".nsewdrag")) {
      return;
    }
    const box = target.getBoundingClientRect();
    const longitude = valueAlong(map.layout.xaxis, (clientX - box.left) / box.width);
    const latitude = valueAlong(map.layout.yaxis, (box.bottom - clientY) / box.height);
    appendCorner(wrapLongitude(longitude, 0), latitude);
    showArea();
  }

  function removeLastCorner() {
    const lastCorner = isSetting ? /(^|[;\n])[^;\n]*$/ : /\n[^\n]*$/;
    table.value = table.value.trim().replace(lastCorner, "");
    showArea();
  }

  /** Fetch the traces of the survey's tows, which are sized by their eggs. */
  async function fetchTows() {
    if (!map.dataset.survey) {
      return [];
    }
    const response = await fetch(map.dataset.survey);
    const { data = [] } = await response.json();
    return data.filter((trace) => trace.customdata?.[0]?.[0] === "tow");
  }

  async function start() {
    const tows = await fetchTows();
    const places = tows.flatMap(({ x, y }) => x.map((longitude, index) => ({ longitude, latitude: y[index] })));
    surveyLongitude = places[0]?.longitude ?? null;
    const { data, layout } = await fetchCoastAround(places.length > 0 ? places : readCorners());
    layout.xaxis.constrain = "range";
    layout.yaxis.constrain = "range";
    layout.dragmode = "pan";
    layout.showlegend = tows.length > 0;
    await Plotly.newPlot(map, [...data, AREA_STYLE, ...tows], layout, MAP_CONFIG);

    map.on("plotly_relayout", redrawCoast);
    map.addEventListener("click", onMapClick);
    document.querySelector("[data-undo]").addEventListener("click", removeLastCorner);
    table.addEventListener("input", showArea);
    await showArea();
    redrawCoast();
  }

  start();
})();
