// The grammar's editor, and the dry run of its text.

const [form, text, gutter, outcome, status, stop, discard, edited] = [
  "trial", "text", "gutter", "outcome", "status", "stop", "discard", "edited",
].map((id) => document.getElementById(id));
const { corpus, step } = form.elements;
// A draft outlives a look at another page, but not a change in the text that it was made from.
const draftKey = JSON.stringify([corpus.value, step.value, checksum(text.defaultValue)]);
let running = null;
let numbered = 0;

function checksum(source) {
  let sum = 0;
  for (let n = 0; n < source.length; n++) sum = (sum * 31 + source.charCodeAt(n)) | 0;
  return sum;
}

function textChanged() {
  const lines = text.value.split("\n").length;
  if (lines !== numbered) {
    gutter.textContent = Array.from({ length: lines }, (_, n) => n + 1).join("\n") + "\n\n\n";
    numbered = lines;
  }
  gutter.scrollTop = text.scrollTop;
  edited.hidden = discard.disabled = text.value === text.defaultValue;
  try {
    if (edited.hidden) sessionStorage.removeItem(draftKey);
    else sessionStorage.setItem(draftKey, text.value);
  } catch {
    status.textContent = "The browser cannot keep these edits: copy them before leaving the page.";
  }
}

function goTo(line, column) {
  const lines = text.value.split("\n");
  const start = lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0);
  const caret = start + [...(lines[line - 1] ?? "")].slice(0, (column ?? 1) - 1).join("").length;
  text.focus();
  // Selecting nothing means that the next key adds to the text and replaces none of it.
  text.setSelectionRange(caret, caret);
  text.scrollTop = (line - 3) * parseFloat(getComputedStyle(text).lineHeight);
}

function showProblem({ error, file, line, column }) {
  const problem = document.createElement("p");
  problem.className = "problem";
  problem.role = "alert";
  const here = line && (!step.value || file === step.value);
  const place = here ? `Line ${line}${column ? `, column ${column}` : ""}` : file;
  problem.textContent = place ? `${place}: ${error}` : error;
  outcome.replaceChildren(problem);
  if (here) goTo(line, column);
}

async function tryIt() {
  running?.abort();
  const trial = (running = new AbortController());
  status.textContent = "Trying…";
  stop.hidden = false;
  outcome.ariaBusy = "true";
  try {
    const response = await fetch("/try", {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(Object.fromEntries(new FormData(form))),
      signal: trial.signal,
    });
    if (response.ok) outcome.innerHTML = await response.text();
    else showProblem(await response.json());
  } catch {
    if (!trial.signal.aborted) showProblem({ error: "The workbench does not answer." });
  }
  if (running !== trial) return;
  status.textContent = trial.signal.aborted ? "Stopped." : "";
  stop.hidden = true;
  outcome.ariaBusy = "false";
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  tryIt();
});
document.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
});
stop.addEventListener("click", () => running.abort());
discard.addEventListener("click", () => {
  if (!confirm("Discard your edits?")) return;
  text.value = text.defaultValue;
  outcome.replaceChildren();
  textChanged();
});
outcome.addEventListener("click", ({ target }) => {
  if (target.dataset.line) goTo(Number(target.dataset.line));
});
text.addEventListener("input", textChanged);
text.addEventListener("scroll", () => (gutter.scrollTop = text.scrollTop));

text.value = sessionStorage.getItem(draftKey) ?? text.defaultValue;
textChanged();
goTo(Number(form.dataset.line) || 1);
if (!form.dataset.line) text.blur();
