"use strict";
const search = document.getElementById("search");
// Texts are joined with blanks, so that no word runs from one cell into the next.
const textOf = (element) => {
  const walker = document.createTreeWalker(element, NodeFilter.SHOW_TEXT);
  const parts = [];
  while (walker.nextNode()) parts.push(walker.currentNode.data);
  return parts.join(" ").toLowerCase().replaceAll("_", " ");
};
const links = new Map([...document.querySelectorAll("nav li a")].map((a) => [a.hash.slice(1), a.parentElement]));
const articles = [...document.querySelectorAll("article")].map((element) => ({
  element,
  head: [...element.children].filter((child) => child.tagName !== "TABLE").map(textOf).join(" "),
  rows: [...element.querySelectorAll("tbody tr")].map((row) => ({ row, text: `${row.id.replace("-", ":")} ${textOf(row)}`.toLowerCase() })),
}));

function filter() {
  const query = search.value.toLowerCase().replaceAll("_", " ");
  const words = query.replace(/\b0x([0-9a-f]{4})\b/g, "$1").replace(/\b([0-9a-f]{4})h?:([0-9a-f])\b/g, "$1:0$2").replace("h:", ":").split(/\s+/).filter(Boolean);
  let found = 0;
  for (const { element, head, rows } of articles) {
    const rest = words.filter((word) => !head.includes(word));
    for (const { row, text } of rows) row.hidden = !rest.every((word) => text.includes(word));
    element.hidden = rest.length > 0 && rows.every(({ row }) => row.hidden);
    if (links.has(element.id)) links.get(element.id).hidden = element.hidden;
    if (!element.hidden) found += 1;
  }
  for (const section of document.querySelectorAll("section")) {
    section.hidden = !section.querySelector("article:not([hidden])");
    if (links.has(section.id)) links.get(section.id).hidden = section.hidden;
  }
  document.getElementById("found").textContent = words.length ? `${found} found` : "";
}

search.addEventListener("input", filter);
// A link to something that the search hides clears the search.
document.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  const target = link && document.getElementById(decodeURIComponent(link.hash.slice(1)));
  if (target && target.closest("[hidden]")) {
    search.value = "";
    filter();
  }
});
