"use strict";

// A picture waits until it comes near the window: as text inside <noscript>, or deflated in `data-packed`.
const unpacked = new Map();

async function unpack(picture) {
  if (!picture.dataset.packed) return;
  const bytes = Uint8Array.from(atob(picture.dataset.packed), (character) => character.charCodeAt(0));
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate-raw"));
  unpacked.set(picture, await new Response(stream).text());
  delete picture.dataset.packed;
}

function show(picture) {
  const svg = picture.querySelector("noscript")?.textContent ?? unpacked.get(picture);
  if (svg && !picture.querySelector("svg")) picture.innerHTML = svg;
  unpacked.delete(picture);
}

async function reveal(picture) {
  if (picture.dataset.packed) await unpack(picture);
  show(picture);
}

const pictures = [...document.querySelectorAll(".picture")];
const nearWindow = new IntersectionObserver(
  (entries) => entries.filter((entry) => entry.isIntersecting).forEach((entry) => reveal(entry.target)),
  { rootMargin: "1000px" },
);
pictures.forEach((picture) => nearWindow.observe(picture));
pictures.slice(0, 4).forEach(reveal);

// Printing cannot wait for a promise, so the texts are made ready while the browser has nothing else to do.
const whenIdle = window.requestIdleCallback ?? setTimeout;

async function prepareForPrint(next) {
  if (next === pictures.length) return;
  await unpack(pictures[next]);
  whenIdle(() => prepareForPrint(next + 1));
}

whenIdle(() => prepareForPrint(0));
addEventListener("beforeprint", () => pictures.forEach(show));

// Numbers sort by value and come before text; empty cells come last either way.
const collator = new Intl.Collator("en", { numeric: true });

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const keyed = [...body.rows].map((row) => {
    const text = row.cells[heading.cellIndex]?.textContent ?? "";
    return { row, text, value: Number(text.replace(/^(-?)inf$/, "$1Infinity")) };
  });
  const order = (a, b) =>
    isNaN(a.value) - isNaN(b.value) || (isNaN(a.value) ? collator.compare(a.text, b.text) : a.value - b.value || 0);
  keyed.sort((a, b) => (a.text === "") - (b.text === "") || sign * order(a, b));
  body.replaceChildren();
  body.append(...keyed.map((entry) => entry.row));
}

// The point under the pointer stays in view.
function toggleEnlarged(svg, event) {
  const picture = svg.parentNode;
  const before = svg.getBoundingClientRect();
  picture.classList.toggle("enlarged");
  const after = svg.getBoundingClientRect();
  picture.scrollLeft = ((event.clientX - before.left) / before.width) * after.width - picture.clientWidth / 2;
  picture.scrollTop = ((event.clientY - before.top) / before.height) * after.height - picture.clientHeight / 2;
}

document.addEventListener("click", (event) => {
  const within = (selector) => event.target.closest(selector);
  if (within("th")) sortBy(within("th"));
  else if (within("svg")) toggleEnlarged(within("svg"), event);
  else if (!within("a, details") && getSelection().isCollapsed) within("tr")?.querySelector("a")?.click();
});

const tooltip = document.getElementById("tooltip");
let lit = [];

document.addEventListener("mouseover", (event) => {
  const mark = event.target.closest("[data-node]");
  lit.forEach((other) => other.classList.remove("lit"));
  lit = mark ? mark.closest("svg").querySelectorAll(`[data-node="${mark.dataset.node}"]`) : [];
  lit.forEach((other) => other.classList.add("lit"));
  tooltip.hidden = !mark;
  if (!mark) return;
  // The browser's own, slower tooltip would repeat this one.
  mark.dataset.tooltip ??= mark.removeChild(mark.querySelector("title")).textContent;
  tooltip.textContent = mark.dataset.tooltip;
  tooltip.style.left = "0";
  tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
  tooltip.style.top = `${event.clientY + 18}px`;
});
