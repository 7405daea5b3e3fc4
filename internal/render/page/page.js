"use strict";
const all = (selector) => [...document.querySelectorAll(selector)];

// A large page keeps each section as gzip in base64 until it is opened.
async function unpack(section) {
  const packed = section.dataset.packed;
  if (!packed) return;
  delete section.dataset.packed;
  const body = section.querySelector(".body");
  if (!window.DecompressionStream) {
    body.textContent = "This browser is too old to unpack the charts. 'calibrate report --charts svg' saves them as files.";
    return;
  }
  const bytes = Uint8Array.from(atob(packed), (c) => c.charCodeAt(0));
  body.innerHTML = await new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).text();
}

async function reveal(hash) {
  const section = document.getElementById(hash.slice(1));
  if (!section?.matches(".section")) return;
  section.hidden = false;
  section.open = true;
  await unpack(section);
  section.scrollIntoView();
}

// Rows without a number go last in either direction.
function sortBy(heading) {
  const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const body = heading.closest("table").tBodies[0];
  const text = (row) => row.cells[heading.cellIndex].firstChild?.textContent ?? "";
  const byNumber = (a, b) => isNaN(a) - isNaN(b) || direction * (a - b) || 0;
  body.append(...[...body.rows].sort((a, b) =>
    heading.matches(".n") ? byNumber(parseFloat(text(a)), parseFloat(text(b))) : direction * text(a).localeCompare(text(b))));
}

function filter(query) {
  const words = query.toLowerCase().split(/[\s,]+/).filter(Boolean);
  const wanted = (subject) => words.length === 0 || words.some((word) => subject.toLowerCase().includes(word));
  for (const row of all(".index tbody tr")) row.hidden = !wanted(row.cells[0].textContent);
  for (const item of all("[data-subject]")) item.hidden = !wanted(item.dataset.subject);
}

function switchTheme() {
  const root = document.documentElement;
  root.dataset.theme = getComputedStyle(root).colorScheme === "dark" ? "light" : "dark";
}

function enable(id, event, handler) {
  const control = document.getElementById(id);
  if (!control) return;
  control.hidden = false;
  control.addEventListener(event, handler);
}

enable("page-theme", "click", switchTheme);
enable("page-filter", "input", (event) => filter(event.target.value));
for (const section of all(".section")) section.addEventListener("toggle", () => section.open && unpack(section));
for (const heading of all(".index th")) {
  heading.tabIndex = 0;
  heading.title = "Sort";
  heading.addEventListener("click", () => sortBy(heading));
  heading.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(heading));
}
// A link to the section that the address already names fires no hashchange.
document.addEventListener("click", (event) => reveal(event.target.closest("a")?.hash ?? ""));
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
