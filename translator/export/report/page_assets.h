// The fixed parts of the page. It loads nothing, and its policy forbids it to.
#pragma once

#include <string_view>

namespace omfs {

inline constexpr std::string_view kPageHead = R"html(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<noscript><style>#files #data { display: block } #files #controls { display: none }</style></noscript>
)html";

inline constexpr std::string_view kPageStyle = R"css(
:root {
  color-scheme: light dark;
  --paper: #fff; --ink: #1d2430; --quiet: #5a6472; --line: #dde2e8; --panel: #f3f5f8;
  --used: #6f9fd8; --free: #e4e8ee; --unread: #f0b849; --bad: #cf3030;
  --good: #1c7241; --good-back: #e7f5ec; --warn: #855600; --warn-back: #fdf3dc;
  --loss: #ab2020; --loss-back: #fde9e7;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --paper: #161a20; --ink: #e7ebf0; --quiet: #a0aab8; --line: #333b46; --panel: #20262e;
    --used: #4a7ab5; --free: #2b323c; --unread: #b9862a; --bad: #e04444;
    --good: #7fd6a1; --good-back: #17301f; --warn: #f0c36a; --warn-back: #362b12;
    --loss: #ff9d94; --loss-back: #3d1c1a;
  }
}
* { box-sizing: border-box; print-color-adjust: exact }
body { margin: 0; background: var(--paper); color: var(--ink); font: 16px/1.5 system-ui, sans-serif }
main { max-width: 58rem; margin: auto; padding: 1.5rem 1rem 3rem; overflow-wrap: anywhere }
header { padding: 1.2rem 1.4rem; border-radius: .6rem }
header.good { background: var(--good-back) }
header.good h1 { color: var(--good) }
header.troubled { background: var(--warn-back) }
h1 { margin: 0 0 .4rem; font-size: clamp(1.25rem, 4vw, 1.7rem); line-height: 1.25 }
h2 { margin: 2.2rem 0 .7rem; font-size: 1.2rem }
p, ul { margin: .4rem 0; padding: 0 }
pre { margin: .5rem 0; padding: .7rem .9rem; border-radius: .4rem; background: var(--panel);
  font-size: .85rem; white-space: pre-wrap }
code { user-select: all }
summary { padding: .45rem 0; cursor: pointer }
input, select, button { padding: .45rem .6rem; border: 1px solid var(--quiet); border-radius: .4rem;
  background: var(--paper); color: inherit; font: inherit }
button { margin: .5rem 0; cursor: pointer }
.quiet { color: var(--quiet); font-size: .9rem }
figure { margin: .9rem 0 }
.bar { display: flex; gap: 2px }
.bar span { flex-basis: 0; min-width: 6.5rem; padding: .4rem .5rem; overflow: hidden;
  border: 1px solid var(--line); border-radius: .3rem; font-size: .85rem;
  text-overflow: ellipsis; white-space: nowrap }
.bar .volume { background: var(--panel); font-weight: 600 }
.bar .other { min-width: .5rem; border-style: dashed; color: var(--quiet) }
.cells { display: grid; grid-template-columns: repeat(64, 1fr); gap: 2px; margin-top: .3rem }
i { position: relative; aspect-ratio: 1; border-radius: 2px }
i.used { background: var(--used) }
i.free { background: var(--free) }
i.other { box-shadow: inset 0 0 0 1px var(--line) }
i.unread { background: linear-gradient(135deg, var(--unread) 42%, var(--paper) 42% 58%, var(--unread) 58%) }
i.bad { background: var(--bad) }
i.mark::after { content: ""; position: absolute; inset: 24%; border: 1px solid #fff;
  border-radius: 50%; background: #000 }
.legend { display: flex; flex-wrap: wrap; gap: .2rem 1.1rem; font-size: .9rem }
.legend i { display: inline-block; width: .85rem; margin-right: .35rem; vertical-align: -.1rem }
.state { flex: none; padding: 0 .55rem; border-radius: 1rem; background: var(--loss-back);
  color: var(--loss); font-size: .8rem; font-weight: 600; white-space: nowrap }
.state[data-state=whole], .state[data-state=renamed] { background: var(--good-back); color: var(--good) }
.state[data-state=deleted], .state[data-state=undecided],
.state[data-state=carved] { background: var(--warn-back); color: var(--warn) }
li { display: flex; align-items: baseline; gap: .7rem; padding: .4rem 0;
  border-top: 1px solid var(--line) }
li > div { flex: 1; min-width: 0 }
li p { margin: 0 }
li > .quiet { white-space: nowrap }
#data { display: none }
#controls { display: flex; flex-wrap: wrap; gap: .5rem }
#search { flex: 1 1 12rem; min-width: 0 }
#groups details { border-top: 1px solid var(--line) }
#groups summary bdi { font-weight: 600 }
#groups summary > * { margin-right: .5rem }
#groups ul { margin: 0 0 0 1.1rem }
@media (max-width: 40rem) {
  .cells { grid-template-columns: repeat(32, 1fr) }
  .cells i.mark::after { inset: 14% }
  .bar { flex-wrap: wrap }
  #groups li { flex-wrap: wrap; row-gap: 0 }
  #groups li > div { flex-basis: 100% }
  #attention li { flex-direction: column; gap: .2rem }
}
)css";

// Names reach the document only through textContent.
inline constexpr std::string_view kPageScript = R"js(
// @ts-check
"use strict";
/** @typedef {{state: string, size: string, path: string, note: string}} Entry */
const STEP = 100;
const FEW = 40;

/** @param {string} id */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));

/** @type {Entry[]} */
const entries = (byId("data").textContent ?? "").split("\n").filter(Boolean).map((line) => {
  const [state, size, path, note] = line.split("\t");
  return {state, size, path, note};
});

/** Without case or accents. @param {string} text */
const plain = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

/** What a search looks in, for each entry. @type {string[] | undefined} */
let keys;

/** @param {number} count */
const files = (count) => count.toLocaleString("en") + (count === 1 ? " file" : " files");

/** @param {Element} parent @param {string} tag @param {string} text @param {string} style */
function add(parent, tag, text = "", style = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  element.className = style;
  return element;
}

/**
 * Shows some of the items, and a button for the next.
 * @template T @param {Element} parent @param {T[]} items @param {(item: T) => void} show
 */
function showSome(parent, items, show) {
  items.slice(0, STEP).forEach(show);
  if (items.length <= STEP) return;
  const rest = items.slice(STEP);
  const button = add(parent, "button", `Show more (${rest.length.toLocaleString("en")} left)`);
  button.onclick = () => {
    button.remove();
    showSome(parent, rest, show);
  };
}

/** @param {Element} list @param {Entry} entry @param {string} folder */
function showEntry(list, entry, folder) {
  const row = add(list, "li");
  const text = add(row, "div");
  add(text, "bdi", entry.path.slice(folder.length));
  if (entry.note) add(text, "p", entry.note, "quiet");
  add(row, "span", entry.size, "quiet");
  add(row, "span", entry.state, "state").dataset.state = entry.state;
}

/** @param {string} folder @param {Entry[]} members @param {boolean} open */
function showGroup(folder, members, open) {
  const group = /** @type {HTMLDetailsElement} */ (add(byId("groups"), "details"));
  const summary = add(group, "summary");
  add(summary, "bdi", folder.slice(0, -1) || "Top folder");
  add(summary, "span", files(members.length), "quiet");
  for (const state of ["left out", "damaged", "deleted", "undecided", "carved"]) {
    const count = members.filter((entry) => entry.state === state).length;
    if (count) add(summary, "span", `${count} ${state}`, "state").dataset.state = state;
  }
  const fill = () => {
    if (group.lastChild !== summary) return;
    const list = add(group, "ul");
    showSome(list, members, (entry) => showEntry(list, entry, folder));
  };
  group.ontoggle = fill;
  group.open = open;
  if (open) fill();
}

function showMatches() {
  const words = plain(byId("search").value).split(" ").filter(Boolean);
  const state = byId("state").value;
  const byTop = byId("files").dataset.by === "top";
  if (words.length) keys ??= plain(entries.map((entry) => entry.path).join("\n")).split("\n");
  const matches = entries.filter((entry, index) => (!state || entry.state === state) &&
    words.every((word) => keys?.[index].includes(word)));
  /** @type {Map<string, Entry[]>} */
  const groups = new Map();
  for (const entry of matches) {
    const end = byTop ? entry.path.indexOf("/") : entry.path.lastIndexOf("/");
    const folder = entry.path.slice(0, end + 1);
    if (!groups.get(folder)?.push(entry)) groups.set(folder, [entry]);
  }
  const narrowed = matches.length < entries.length;
  const open = groups.size === 1 || matches.length <= (narrowed ? 5 * FEW : FEW);
  byId("count").textContent =
    (narrowed ? `${matches.length.toLocaleString("en")} of ` : "") + files(entries.length);
  byId("groups").replaceChildren();
  showSome(byId("groups"), [...groups], ([folder, members]) => showGroup(folder, members, open));
}

byId("search").oninput = byId("state").onchange = showMatches;
showMatches();
)js";

}  // namespace omfs
