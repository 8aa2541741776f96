// Sends dropped files, saves the choices as they change, and follows a running update.
"use strict";

const byId = (id) => document.getElementById(id);
const drop = byId("drop");
const choices = byId("choices");
let sending = Promise.resolve();
let unsentFiles = 0;
let saving = Promise.resolve();

// The server lists the files that it refused. Those that never reached it are listed from here.
async function send(file) {
  byId("sending").textContent = drop.dataset.sending.replace("{}", () => file.name);
  if (file.size > Number(drop.dataset.largest)) return `${file.name}: ${drop.dataset.tooLarge}`;
  try {
    const address = `/app/files?${new URLSearchParams({ name: file.name })}`;
    const reply = await fetch(address, { method: "POST", body: file });
    await reply.json();
    return "";
  } catch {
    return `${file.name}: ${drop.dataset.unreadable}`;
  }
}

function add(files) {
  for (const file of files) {
    unsentFiles += 1;
    sending = sending.then(async () => {
      const problem = await send(file);
      if (problem) sessionStorage.unsent = `${sessionStorage.unsent ?? ""}${problem}\n`;
      unsentFiles -= 1;
      if (!unsentFiles && (await status())) showAgain();
    });
  }
}

// The address may be a form's, which a plain reload would send again.
function showAgain() {
  history.replaceState(null, "", "/app");
  location.reload();
}

async function status() {
  try {
    const answer = await (await fetch("/app/status")).json();
    byId("unreachable").hidden = true;
    return answer;
  } catch {
    byId("unreachable").hidden = false;
    return null;
  }
}

async function follow() {
  const now = await status();
  if (now?.update) showStep(now.update);
  else if (now && (byId("progress") || !now.inspecting) && !unsentFiles) return showAgain();
  setTimeout(follow, 700);
}

function showStep({ stage, done, total, seconds }) {
  const bar = document.querySelector("progress");
  if (!bar) return;
  if (total) bar.value = done / total;
  else bar.removeAttribute("value");
  if (byId("stage").textContent !== stage) byId("stage").textContent = stage;
  byId("clock").textContent = `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}

async function save() {
  try {
    const body = new URLSearchParams(new FormData(choices));
    const { problem } = await (await fetch(choices.action, { method: "POST", body })).json();
    byId("unsaved").textContent = problem ?? "";
    if (!problem) byId("outdated")?.removeAttribute("hidden");
    byId("ending")?.remove();
  } catch {
    byId("unreachable").hidden = false;
  }
}

// An institution is not its own peer, and all institutions together have none.
function offerPeers() {
  const own = choices.elements.institution.value;
  for (const box of choices.querySelectorAll("[name=peer]")) {
    box.parentElement.hidden = box.value === own;
    box.disabled = ["", "*", box.value].includes(own);
  }
}

if (choices) {
  offerPeers();
  choices.addEventListener("change", () => {
    offerPeers();
    saving = saving.then(save);
  });
}
if (drop) {
  byId("unsent").textContent = sessionStorage.unsent ?? "";
  sessionStorage.removeItem("unsent");
  byId("upload").addEventListener("change", ({ target }) => add([...target.files]));
}
// A file that is dropped beside the box would otherwise replace the page.
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  drop?.classList.add("over");
});
document.addEventListener("dragleave", () => drop?.classList.remove("over"));
document.addEventListener("drop", (event) => {
  event.preventDefault();
  drop?.classList.remove("over");
  if (drop && !byId("upload").disabled) add([...event.dataTransfer.files]);
});
// The Back button may bring the page back as it was, before a decision or an update.
window.addEventListener("pageshow", ({ persisted }) => persisted && showAgain());
if (byId("progress") || document.querySelector(".inspecting")) follow();
