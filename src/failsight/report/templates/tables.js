"use strict";

const byWords = new Intl.Collator("en", { numeric: true }).compare;

function make(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

// Numbers go by their exponent first, since a count of cut sets can be too large for a float.
function sortKey(cell) {
  const text = cell.textContent;
  const [digits, exponent = 0] = text.replaceAll(",", "").replace("∞", "Infinity").split("e");
  if (!cell.classList.contains("n") || !text || isNaN(digits) || isNaN(exponent)) return { text };
  const sign = Math.sign(Number(digits));
  return { text, sign, size: sign && sign * (Math.log10(Math.abs(Number(digits))) + Number(exponent)) };
}

function compareKeys(left, right) {
  if ("sign" in left && "sign" in right) return left.sign - right.sign || left.size - right.size || 0;
  return ("sign" in right) - ("sign" in left) || byWords(left.text, right.text);
}

function makeSortable(table) {
  const body = table.tBodies[0];
  const rows = [...body.rows];
  const headings = [...table.tHead.rows[0].cells].filter((cell) => !cell.classList.contains("action"));
  const orders = ["ascending", "descending", null];
  for (const heading of rows.length > 1 ? headings : []) {
    const button = make("button", { type: "button", textContent: heading.textContent });
    heading.replaceChildren(button);
    button.addEventListener("click", () => {
      const order = orders[(orders.indexOf(heading.ariaSort) + 1) % orders.length];
      for (const other of headings) other.ariaSort = other === heading ? order : null;
      const keyed = rows.map((row) => [sortKey(row.cells[heading.cellIndex]), row]);
      const direction = order === "ascending" ? 1 : -1;
      // Empty cells come last either way.
      if (order) keyed.sort(([left], [right]) => !left.text - !right.text || direction * compareKeys(left, right));
      body.append(...keyed.map(([, row]) => row));
    });
  }
}

function makeFilter(filter, table) {
  const input = filter.querySelector("input");
  const rows = [...table.tBodies[0].rows];
  const wordsOf = (row) => [...row.querySelectorAll("td:not(.action)")].map((cell) => cell.textContent).join("\t");
  filter.hidden = false;
  input.addEventListener("input", () => {
    const wanted = input.value.trim().toLowerCase();
    for (const row of rows) row.hidden = !wordsOf(row).toLowerCase().includes(wanted);
    const kept = rows.filter((row) => !row.hidden).length;
    filter.querySelector("span").textContent = wanted && `Filtered: ${kept} of ${rows.length} rows`;
  });
}

for (const holder of document.querySelectorAll(".table")) {
  const table = holder.querySelector("table");
  const filter = holder.querySelector(".filter");
  makeSortable(table);
  if (filter) makeFilter(filter, table);
}
