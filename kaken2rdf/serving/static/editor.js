// Numbers the editor's lines, goes to a mistake, and makes a download follow the text.
"use strict";

const editor = document.querySelector("textarea[name=sparql]");

function numberLines() {
  const gutter = editor.previousElementSibling;
  gutter.textContent = editor.value.split("\n").map((_, index) => index + 1).join("\n");
  gutter.hidden = false;
  gutter.scrollTop = editor.scrollTop;
}

function goTo(line, column) {
  const lines = editor.value.split("\n");
  const before = lines.slice(0, line - 1).join("\n").length + (line > 1 ? 1 : 0);
  // The server counts characters, and a browser counts some of them twice.
  const start = before + [...(lines[line - 1] ?? "")].slice(0, column - 1).join("").length;
  editor.focus();
  editor.setSelectionRange(start, start + 1);
  editor.scrollTop = (line - 4) * parseFloat(getComputedStyle(editor).lineHeight);
}

function downloadEdited(event) {
  const name = event.submitter?.name;
  if (!["csv", "xlsx"].includes(name) || editor.value === editor.defaultValue) return;
  event.preventDefault();
  const format = Object.assign(document.createElement("input"), { type: "hidden", name });
  editor.form.append(format);
  editor.form.submit();
  format.remove();
}

if (editor) {
  for (const name of ["input", "scroll"]) editor.addEventListener(name, numberLines);
  document.addEventListener("submit", downloadEdited);
  numberLines();
  if (editor.dataset.line) {
    window.addEventListener("load", () => goTo(+editor.dataset.line, +editor.dataset.column));
  }
}
