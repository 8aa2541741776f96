// Keeps the choices in this browser, and makes the file that `convert` reads. Under `app`, it has
// the server keep them in the office's folder instead.
"use strict";

const STORE = "kaken2rdf-decisions";
const COLUMNS = ["decision", "name", "otherName", "rule", "subject", "property", "object"];
const tools = document.getElementById("decisions");
const message = document.getElementById("message");
const folder = tools.dataset.folder;
let inFolder = {};
let saving = Promise.resolve();

// Two entries are one pair, whether they were listed as merged or as kept apart.
function keyOf({ subject, property, object }) {
  return [...[subject, object].sort(), property.includes("#probable") ? property : ""].join(" ");
}

// Read anew each time, since another tab may have chosen meanwhile.
function stored() {
  if (folder) return { ...inFolder };
  try {
    return JSON.parse(localStorage.getItem(STORE)) ?? {};
  } catch {
    return {};
  }
}

// Without a body, it only asks for the folder's decisions.
async function exchange(body) {
  try {
    const reply = await fetch(folder, body && { method: "POST", body: JSON.stringify(body) });
    const { decisions, problem } = await reply.json();
    if (decisions) inFolder = Object.fromEntries(decisions.map((row) => [keyOf(row), row]));
    message.textContent = problem ?? "";
  } catch {
    message.textContent = tools.dataset.unreachable;
  }
  if (message.textContent) message.scrollIntoView({ block: "nearest" });
  show();
}

// Only the difference is sent, so that another tab's choices stay.
function changeInFolder(edit) {
  const choices = stored();
  edit(choices);
  const chosen = Object.keys(choices).filter((key) => choices[key] !== inFolder[key]);
  const undone = Object.keys(inFolder).filter((key) => !(key in choices));
  return exchange({ chosen: chosen.map((key) => choices[key]), undone: undone.map((key) => inFolder[key]) });
}

function change(edit) {
  if (folder) return (saving = saving.then(() => changeInFolder(edit)));
  const choices = stored();
  edit(choices);
  try {
    localStorage.setItem(STORE, JSON.stringify(choices));
    message.textContent = "";
  } catch {
    message.textContent = tools.dataset.full;
  }
  show();
}

function show() {
  const choices = stored();
  const count = Object.keys(choices).length;
  for (const button of document.querySelectorAll("[data-choice]")) {
    const chosen = choices[keyOf(button.closest(".case").dataset)];
    button.setAttribute("aria-pressed", chosen?.decision === button.dataset.choice);
    button.disabled = false;
  }
  document.getElementById("count").textContent = count.toLocaleString("en");
  if (!folder) {
    document.getElementById("forget").disabled = !count;
    // Once the last choice is undone, an empty file must be able to replace the earlier one.
    document.getElementById("save").disabled &&= !count;
  }
  const table = document.querySelector("#chosen table");
  table.replaceChildren(...Object.entries(choices).map(([key, row]) => listed(key, row)));
}

function listed(key, row) {
  const words = document.getElementById("chosen").dataset;
  const line = document.createElement("tr");
  for (const text of [words[row.decision], row.name || row.subject, row.otherName || row.object]) {
    line.insertCell().textContent = text;
  }
  line.cells[1].className = line.cells[2].className = "marks";
  const undo = Object.assign(document.createElement("button"), { className: "quiet" });
  undo.textContent = words.undo;
  undo.addEventListener("click", () => change((choices) => delete choices[key]));
  line.insertCell().append(undo);
  return line;
}

function choose(button) {
  const row = { ...button.closest(".case").dataset, decision: button.dataset.choice };
  change((choices) => {
    if (choices[keyOf(row)]?.decision === row.decision) delete choices[keyOf(row)];
    else choices[keyOf(row)] = row;
  });
}

// A leading apostrophe keeps a spreadsheet from running text as a formula.
function cell(text = "") {
  return `"${(/^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(text) ? "'" : "") + text.replaceAll('"', '""')}"`;
}

function save() {
  const rows = Object.values(stored()).map((row) => COLUMNS.map((name) => cell(row[name])));
  const text = "\ufeff" + [COLUMNS, ...rows].map((cells) => cells.join(",") + "\r\n").join("");
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv" }));
  link.download = "decisions.csv";
  link.click();
}

// The file may have been corrected since, so its decisions count, and the page says which changed.
async function open(file) {
  const fields = new URLSearchParams({ name: file.name, lang: document.documentElement.lang });
  try {
    const reply = await fetch(`/review/decisions?${fields}`, { method: "POST", body: file });
    const { decisions, problem } = await reply.json();
    if (problem) {
      message.textContent = problem;
      return;
    }
    const before = stored();
    const isReplaced = (row) => (before[keyOf(row)] ?? row).decision !== row.decision;
    const names = decisions.filter(isReplaced).map((row) => row.name || row.subject);
    change((choices) => decisions.forEach((row) => (choices[keyOf(row)] = row)));
    const replaced = names.length ? ` ${tools.dataset.replaced} ${names.join("; ")}` : "";
    message.textContent ||= tools.dataset.opened.replace("{}", decisions.length) + replaced;
  } catch {
    message.textContent = tools.dataset.unreachable;
  }
}

document.addEventListener("click", ({ target }) => {
  if (target.dataset.choice) choose(target);
  if (target.id === "save") save();
  if (target.id === "forget" && confirm(tools.dataset.sure)) {
    change((choices) => Object.keys(choices).forEach((key) => delete choices[key]));
  }
});
document.getElementById("earlier")?.addEventListener("change", async ({ target }) => {
  message.textContent = "";
  for (const file of target.files) await open(file);
  target.value = "";
});
window.addEventListener("storage", show);
window.addEventListener("pageshow", () => (folder ? exchange() : show()));
tools.hidden = false;
if (!folder) show();
