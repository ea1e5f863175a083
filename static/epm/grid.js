/**
 * Tables of inputs: arrow keys, pasted blocks, and rows that appear as they are needed.
 *
 * The table is marked `data-grid`. With `data-grows` it always ends in an empty row, and each input's name ends in
 * its row's index. With `data-numbered` the first column is filled with the next free number. With `data-keyed` the
 * first column holds a label that some rows have, such as an otolith number, and the other columns describe that label.
 */

import { createElement, dispatchInput, focusAndSelect, textOf } from "./dom.js";
import { gettext, interpolate } from "./i18n.js";

// "1,234" may have a decimal comma or a thousands separator, so the server refuses it.
const AMBIGUOUS_NUMBER = /^[1-9]\d{0,2},\d{3}$/;
const LAST_DIGITS = /\d+(?=\D*$)/;

function inputRows(grid) {
  return [...grid.tBodies[0].rows].filter((row) => row.querySelector("input"));
}

function inputsIn(row) {
  return [...row.querySelectorAll("input")];
}

/**
 * Read the number in an input as the server does, with a decimal point or a decimal comma.
 *
 * @param {HTMLInputElement} input
 * @returns {number} NaN if the input holds no number.
 */
export function readNumber(input) {
  const text = input.value.trim();
  if (text === "" || AMBIGUOUS_NUMBER.test(text)) {
    return Number.NaN;
  }
  return Number(text.replace(",", "."));
}

// Rows

function columnHeading(grid, input) {
  const column = input.closest("td, th").cellIndex;
  return textOf(grid.tHead.rows[0].cells[column]);
}

/** Add an empty copy of the last row, and return it. */
function addRow(grid) {
  const rows = inputRows(grid);
  const index = rows.length;
  const row = rows.at(-1).cloneNode(true);
  for (const leftover of row.querySelectorAll("a, .errorlist")) {
    leftover.remove();
  }
  for (const input of inputsIn(row)) {
    input.name = input.name.replace(/\d+$/, index);
    input.ariaLabel = interpolate(gettext("Row %(row)s, %(column)s"), {
      row: index + 1,
      column: columnHeading(grid, input),
    });
    for (const attribute of ["value", "autofocus", "aria-invalid", "data-queried"]) {
      input.removeAttribute(attribute);
    }
    input.value = "";
  }
  grid.tBodies[0].append(row);
  return row;
}

/**
 * Add rows to a form's growing grid, if it has one, until there is a field for each name.
 *
 * @param {HTMLFormElement} form
 * @param {string[]} names Field names. Those of the grid end in a row index, as in "weight_g-12".
 */
export function growToFit(form, names) {
  const grid = form.querySelector("[data-grows]");
  if (!grid) {
    return;
  }
  const indexes = names.map((name) => Number(name.match(/-(\d+)$/)?.[1] ?? 0));
  const lastIndex = Math.max(0, ...indexes);
  for (let index = inputRows(grid).length; index <= lastIndex; index++) {
    addRow(grid);
  }
}

function keyOf(row) {
  return inputsIn(row)[0].value.trim().toLowerCase();
}

/**
 * Give the row after that of an input, if any. From a row with a key, that is the next with a key. After the last key
 * there is none, unless that key has just been typed, because then the user is still giving the rows their keys.
 */
function rowAfter(grid, input) {
  const row = input.closest("tr");
  const rows = inputRows(grid);
  const laterRows = rows.slice(rows.indexOf(row) + 1);
  const followsKeys = "keyed" in grid.dataset && keyOf(row) && input !== inputsIn(row)[0];
  if (!followsKeys) {
    return laterRows[0];
  }
  const isKeyNew = !inputsIn(row)[0].defaultValue;
  return laterRows.find(keyOf) ?? (isKeyNew ? laterRows[0] : undefined);
}

/**
 * Move the cursor to the next row. In a growing grid it adds one if needed, and skips the first column, which numbers
 * itself. In any other grid it stays in its column.
 *
 * @param {HTMLInputElement} input The input that has the cursor.
 * @returns {boolean} False if there is no next row.
 */
export function moveToNextRow(input) {
  const row = input.closest("tr");
  const grid = input.closest("table");
  if ("grows" in grid.dataset) {
    focusAndSelect(inputsIn(row.nextElementSibling ?? addRow(grid))[1]);
    return true;
  }
  const nextRow = rowAfter(grid, input);
  if (nextRow) {
    focusAndSelect(inputsIn(nextRow)[inputsIn(row).indexOf(input)]);
  }
  return Boolean(nextRow);
}

// Numbering

/** Add one to the last number in a code, keeping its width: "A-09" gives "A-10". */
function increment(code) {
  return code.replace(LAST_DIGITS, (digits) => String(BigInt(digits) + 1n).padStart(digits.length, "0"));
}

function nextFreeCode(previousCode, takenCodes) {
  let code = increment(/\d/.test(previousCode) ? previousCode : "0");
  while (takenCodes.has(code)) {
    code = increment(code);
  }
  return code;
}

/** Give the next free code to each row that has values but no code. */
function numberRows(grid) {
  const rows = inputRows(grid);
  const takenCodes = new Set(rows.map((row) => inputsIn(row)[0].value));
  let previousCode = "0";
  for (const row of rows) {
    const [codeInput, ...otherInputs] = inputsIn(row);
    const hasValues = otherInputs.some((input) => input.value);
    const isBeingEdited = codeInput === document.activeElement;
    if (!codeInput.value && hasValues && !isBeingEdited) {
      codeInput.value = nextFreeCode(previousCode, takenCodes);
      takenCodes.add(codeInput.value);
    }
    previousCode = codeInput.value || previousCode;

    // The link opens the saved record, so it would mislead beside another code.
    const link = row.querySelector("[data-of]");
    if (link) {
      link.hidden = link.dataset.of !== codeInput.value;
    }
  }
}

// Pasting

/** Split text copied from a spreadsheet into rows of cells. */
function parseBlock(text) {
  const lines = text.replace(/\r\n?/g, "\n").replace(/\n$/, "").split("\n");
  return lines.map((line) => line.split("\t"));
}

/** Say whether a block fits with its first cell at this row and column. Blank cells may overhang on the right. */
function blockFits(grid, block, top, left) {
  const rows = inputRows(grid);
  if (!("grows" in grid.dataset) && top + block.length > rows.length) {
    return false;
  }
  return block.every((line, offset) => {
    const width = inputsIn(rows[top + offset] ?? rows[0]).length;
    return left + line.findLastIndex(Boolean) < width;
  });
}

function writeBlock(grid, block, top, left) {
  const rows = inputRows(grid);
  for (const [offset, line] of block.entries()) {
    const row = rows[top + offset] ?? addRow(grid);
    const inputs = inputsIn(row).slice(left, left + line.length);
    for (const [column, input] of inputs.entries()) {
      input.value = line[column].trim();
    }
  }
}

/** Write a block from a cell on. Returns why it was refused, or "" if it was written. */
function pasteByPosition(grid, block, top, left) {
  if (blockFits(grid, block, top, left)) {
    writeBlock(grid, block, top, left);
    return "";
  }
  const message = gettext(
    "Nothing was pasted. A block of size %(rows)s × %(columns)s does not fit if it starts at the cursor.",
  );
  return interpolate(message, { rows: block.length, columns: Math.max(...block.map((line) => line.length)) });
}

function pastedKey(line) {
  return line[0].trim().toLowerCase();
}

/** Say whether a block has keys and values, and would replace a key or move one if it were pasted by position. */
function needsMatching(grid, block, top) {
  const keys = inputRows(grid).map(keyOf);
  const hasValues = block.some((line) => line.length > 1);
  const isOutOfPlace = (line, offset) => {
    const key = pastedKey(line);
    const keyInPlace = keys[top + offset];
    return key !== keyInPlace && Boolean(keyInPlace || (key && keys.includes(key)));
  };
  return hasValues && block.some(isOutOfPlace);
}

/** Write each line of a block to the row that has its key. Returns why it was refused, or "" if it was written. */
function pasteByKey(grid, block) {
  const keys = inputRows(grid).map(keyOf);
  const lines = block.filter((line) => line.some((cell) => cell.trim()));
  const pastedKeys = lines.map(pastedKey);
  const occursOnce = (key, list) => list.filter((other) => other === key).length === 1;
  const unmatched = pastedKeys.findIndex((key) => !key || !occursOnce(key, keys) || !occursOnce(key, pastedKeys));
  if (unmatched >= 0) {
    const message = gettext(
      "Nothing was pasted. Each line must begin with a number that is here once, and that is pasted once. " +
        "This line does not: %(line)s",
    );
    return interpolate(message, { line: lines[unmatched].join(" ") });
  }
  // The rows keep their keys as they were typed.
  const ordered = keys.map((key) => lines[pastedKeys.indexOf(key)]?.slice(1) ?? []);
  return pasteByPosition(grid, ordered, 0, 1);
}

function showPasteRefusal(grid, reason) {
  const notice = createElement("p", { className: "notice error", role: "alert", textContent: reason });
  notice.dataset.pasteRefused = "";
  grid.before(notice);
}

/** Spread a pasted block over the grid from the cursor. Either all of it is pasted, or none. */
function onPaste(grid, event) {
  let block = parseBlock(event.clipboardData.getData("text/plain"));
  const isOneColumn = block.every((line) => line.length === 1);
  if (isOneColumn && block.length === 1) {
    // The browser pastes a single value by itself.
    return;
  }
  event.preventDefault();

  const rows = inputRows(grid);
  if (isOneColumn && rows.length === 1) {
    // Stages may be a column in the spreadsheet, but here they are a row.
    block = [block.flat()];
  }
  const row = event.target.closest("tr");
  const top = rows.indexOf(row);
  const left = inputsIn(row).indexOf(event.target);

  grid.parentElement.querySelector("[data-paste-refused]")?.remove();
  const isByKey = "keyed" in grid.dataset && left === 0 && needsMatching(grid, block, top);
  const refusal = isByKey ? pasteByKey(grid, block) : pasteByPosition(grid, block, top, left);
  if (refusal) {
    showPasteRefusal(grid, refusal);
  } else {
    dispatchInput(event.target);
  }
}

// Arrow keys

/** Give the move that a key asks for, or null. Left and right leave a cell only from the ends of its text. */
function stepFor(key, input) {
  if (key === "ArrowUp") {
    return { down: -1, right: 0 };
  }
  if (key === "ArrowDown") {
    return { down: 1, right: 0 };
  }
  if (key === "ArrowLeft" && input.selectionStart === 0) {
    return { down: 0, right: -1 };
  }
  if (key === "ArrowRight" && input.selectionEnd === input.value.length) {
    return { down: 0, right: 1 };
  }
  return null;
}

function onKeyDown(grid, event) {
  const input = event.target;
  const step = stepFor(event.key, input);
  if (!step || event.shiftKey || event.altKey) {
    return;
  }
  const rows = inputRows(grid);
  const row = input.closest("tr");
  const targetRow = rows[rows.indexOf(row) + step.down];
  if (!targetRow) {
    return;
  }
  // Rows may differ in length, and line up at their right ends.
  const shift = inputsIn(targetRow).length - inputsIn(row).length;
  const column = inputsIn(row).indexOf(input) + step.right + shift;
  const target = inputsIn(targetRow)[column];
  if (target) {
    event.preventDefault();
    focusAndSelect(target);
  }
}

/**
 * Start the grid of a form, if it has one.
 *
 * @param {HTMLFormElement} form
 */
export function startGrid(form) {
  const grid = form.querySelector("[data-grid]");
  if (!grid) {
    return;
  }
  grid.addEventListener("paste", (event) => {
    if (event.target.matches("input")) {
      onPaste(grid, event);
    }
  });
  grid.addEventListener("keydown", (event) => {
    if (event.target.matches("input")) {
      onKeyDown(grid, event);
    }
  });
  form.addEventListener("input", () => {
    if ("numbered" in grid.dataset) {
      numberRows(grid);
    }
    if ("grows" in grid.dataset) {
      const lastRow = inputRows(grid).at(-1);
      if (inputsIn(lastRow).some((input) => input.value)) {
        addRow(grid);
      }
    }
  });
}
