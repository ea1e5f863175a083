// The table of corners is the area. The map adds to it, and shows it.
const board = document.querySelector("[data-coast]"), table = document.querySelector("[name=table]");
const HEADING = "latitude,longitude";

function corners() {
  const [head = [], ...rows] = table.value.trim().split("\n").map((line) => line.trim().split(/\s*[,;\t]\s*/));
  const [y, x] = ["lat", "lon"].map((name) => head.findIndex((cell) => cell.toLowerCase().startsWith(name)));
  const found = rows.map((row) => [parseFloat(row[x]), parseFloat(row[y])]).filter((corner) => corner.every(Number.isFinite));
  // An area that crosses 180° stays in one piece.
  return found.map(([east, north]) => [east - 360 * Math.round((east - found[0][0]) / 360), north]);
}

function outline() {
  const ring = [...corners(), ...corners().slice(0, 1)];
  return { x: [ring.map(([x]) => x)], y: [ring.map(([, y]) => y)] };
}

async function coast([west, east] = [], [south, north] = []) {
  return (await fetch(`${board.dataset.coast}?${new URLSearchParams({ west, east, south, north })}`)).json();
}

function around(values) {
  const low = Math.min(...values), high = Math.max(...values), margin = 0.3 * (high - low) + 0.5;
  return [low - margin, high + margin];
}

async function start() {
  const view = corners().length ? [0, 1].map((axis) => around(corners().map((corner) => corner[axis]))) : [];
  const { data, layout } = await coast(...view);
  const area = { mode: "lines+markers", fill: "toself", fillcolor: "#1b639022", line: { color: "#1b6390" }, hoverinfo: "skip" };
  layout.xaxis.constrain = layout.yaxis.constrain = "range";
  await Plotly.newPlot(board, [...data, area], { ...layout, dragmode: "pan", showlegend: false }, {
    responsive: true,
    scrollZoom: true,
    doubleClick: false,
    displaylogo: false,
    displayModeBar: true,
    modeBarButtons: [["zoomIn2d", "zoomOut2d"]],
  });
  const show = () => Plotly.restyle(board, outline(), 1);
  let asked = 0;
  const redrawCoast = async () => {
    const turn = ++asked, [land] = (await coast(board.layout.xaxis.range, board.layout.yaxis.range)).data;
    if (turn === asked) Plotly.restyle(board, { x: [land.x], y: [land.y] }, 0);
  };
  board.on("plotly_relayout", redrawCoast);
  board.addEventListener("click", ({ target, clientX, clientY }) => {
    if (!target.matches(".nsewdrag")) return;
    const box = target.getBoundingClientRect(), at = ([low, high], share) => low + (high - low) * share;
    const east = at(board.layout.xaxis.range, (clientX - box.left) / box.width);
    const north = at(board.layout.yaxis.range, (box.bottom - clientY) / box.height);
    const cells = [north.toFixed(3), (east - 360 * Math.round(east / 360)).toFixed(3)];
    const text = table.value.trim() || HEADING, gap = text.match(/[,;\t]/)?.[0] ?? ",";
    table.value = `${text}\n${(/^\W*lon/i.test(text) ? cells.reverse() : cells).join(gap)}`;
    show();
  });
  document.querySelector("[data-undo]").addEventListener("click", () => {
    table.value = table.value.trim().replace(/\n[^\n]*$/, "");
    show();
  });
  table.addEventListener("input", show);
  await show();
  redrawCoast();
}
start();
