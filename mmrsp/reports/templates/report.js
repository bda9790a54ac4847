"use strict";
// Names only ever enter the page as text nodes.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const PAGE = 50;
const fold = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const buyerKeys = data.buyers.map(fold), itemKeys = data.items.map(fold);
const heaviest = data.load.reduce((most, load) => Math.max(most, load), 0) || 1;
const range = (start, stop) => Array.from({ length: stop - start }, (_, index) => start + index);
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
let matches = [], shown = 0, expanded = false;

function element(tag, attributes, ...children) {
  const drawn = ["svg", "g", "rect", "circle", "polyline", "title"].includes(tag);
  const node = drawn ? document.createElementNS(document.querySelector("svg").namespaceURI, tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children) node.append(child);
  return node;
}

function planTable(pairs) {
  const row = (tag, cells) =>
    element("tr", {}, ...cells.map((cell, index) => element(tag, index === 3 ? { class: "number" } : {}, cell)));
  const table = element("table", {}, row("th", ["Item", "Days", "First delivery", "Units, at most", ""]));
  for (const pair of pairs.sort((one, other) => data.deliveries[other] - data.deliveries[one])) {
    const units = data.quantities[data.quantity[pair]].toLocaleString("en");
    const when = [data.rhythms[data.rhythm[pair]], data.days[data.first[pair]]];
    table.append(row("td", [data.items[data.item[pair]], ...when, units, data.flags[data.flag[pair]]]));
  }
  return table;
}

function buyerRow({ buyer, pairs }) {
  const visits = range(data.visitStarts[buyer], data.visitStarts[buyer + 1]);
  const marks = visits.map((visit) => {
    const shade = 0.3 + 0.7 * Math.sqrt(data.load[visit] / heaviest);
    const tip = element("title", {}, `${data.days[data.period[visit]]}: load ${data.load[visit].toLocaleString("en")}`);
    return element("rect", { x: data.period[visit] + 0.05, width: 0.9, height: 1, opacity: shade }, tip);
  });
  const details = element("details", {}, element("summary", {},
    element("span", { class: "name", title: data.buyers[buyer] }, data.buyers[buyer]),
    element("svg", { viewBox: `0 0 ${data.days.length} 1`, preserveAspectRatio: "none" }, ...marks),
    element("span", { class: "when" }, data.buyerDays ? data.buyerDays[buyer] : counted(visits.length, "visit"))));
  const fill = () => details.open && details.children.length === 1 && details.append(planTable(pairs));
  details.addEventListener("toggle", fill);
  details.open = expanded || matches.length <= 3;
  fill();
  return details;
}

function show(count) {
  for (const match of matches.slice(shown, count)) byId("buyers").append(buyerRow(match));
  shown = Math.max(shown, Math.min(count, matches.length));
  byId("more").hidden = shown === matches.length;
  byId("count").textContent = `Showing ${shown.toLocaleString("en")} of ${counted(matches.length, "buyer")}.`;
}

function search() {
  const query = fold(byId("search").value.trim());
  const wanted = itemKeys.map((key) => key.includes(query));
  matches = buyerKeys.map((key, buyer) => {
    const pairs = range(data.pairStarts[buyer], data.pairStarts[buyer + 1]);
    return { buyer, pairs: key.includes(query) ? pairs : pairs.filter((pair) => wanted[data.item[pair]]) };
  }).filter((match) => match.pairs.length);
  // The buyer whose whole name was typed comes first.
  matches.sort((one, other) => (buyerKeys[other.buyer] === query) - (buyerKeys[one.buyer] === query));
  byId("buyers").replaceChildren();
  shown = 0;
  show(PAGE);
}

byId("search").addEventListener("input", search);
byId("more").addEventListener("click", () => show(shown + 4 * PAGE));
byId("expand").addEventListener("click", () => {
  expanded = !expanded;
  byId("expand").textContent = expanded ? "Close all" : "Open all";
  search();
});
window.addEventListener("beforeprint", () => show(matches.length));
search();
