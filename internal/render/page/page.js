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
  const text = (row) => {
    const cell = row.cells[heading.cellIndex];
    return cell.dataset.rank ?? cell.firstChild?.textContent ?? "";
  };
  const byNumber = (a, b) => isNaN(a) - isNaN(b) || direction * (a - b) || 0;
  body.append(...[...body.rows].sort((a, b) =>
    heading.matches(".n, .ranked") ? byNumber(parseFloat(text(a)), parseFloat(text(b))) : direction * text(a).localeCompare(text(b))));
}

// A query is parts of symbols, or one whole name in quotes.
function matcher(query) {
  const whole = query.match(/^"(.+)"$/);
  if (whole) return (subject) => subject === whole[1];
  const words = query.toLowerCase().split(/[\s,"]+/).filter(Boolean);
  return (subject) => words.length === 0 || words.some((word) => subject.toLowerCase().includes(word));
}

function filter(query) {
  const wanted = matcher(query);
  for (const item of all("[data-subject]")) item.hidden = !wanted(item.dataset.subject);
  for (const item of all(".case:has([data-subject])")) item.hidden = !item.querySelector("[data-subject]:not([hidden])");
  for (const group of all(":is(.cause, .findings details):has([data-subject])")) group.hidden = !group.querySelector(".case:not([hidden])");
  for (const fold of all(".findings details:has([data-subject])")) fold.open = query !== "";
  document.body.classList.toggle("filtering", query !== "");
}

// A tag that counts findings leads to them alone.
function follow(link) {
  if (!link) return;
  const box = document.getElementById("page-filter");
  if (link.dataset.findings && !box.hidden) {
    box.value = `"${link.dataset.findings}"`;
    filter(box.value);
  }
  reveal(link.hash);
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
if (all(".index tbody tr").length > 1) enable("page-filter", "input", (event) => filter(event.target.value));
for (const section of all(".section")) section.addEventListener("toggle", () => section.open && unpack(section));
for (const heading of all(".index th")) {
  heading.tabIndex = 0;
  heading.title = "Sort";
  heading.addEventListener("click", () => sortBy(heading));
  heading.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(heading));
}
// A link to the section that the address already names fires no hashchange.
document.addEventListener("click", (event) => follow(event.target.closest("a")));
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);
