// Making and undoing corrections. Each is a run, so the page is then loaded again.

import { post } from "./requests.js";

const dialog = document.getElementById("correction");
const form = dialog?.querySelector("form");
let waiting = false;

async function send(path, from, values, problem = document.getElementById("problem")) {
  if (waiting) return;
  waiting = true;
  document.body.ariaBusy = "true";
  const { corpus, run, sentence } = from.closest("[data-corpus]").dataset;
  const answer = await post(path, { corpus, run, sentence_id: sentence, ...values });
  if (answer.error) {
    waiting = problem.hidden = false;
    document.body.ariaBusy = "false";
    problem.textContent = answer.error;
    return;
  }
  const url = new URL(location);
  if (!url.searchParams.has("run")) return location.reload();
  url.searchParams.delete("run");
  location.replace(url);
}

function openForm(button) {
  const token = button.closest("[data-position]");
  const { position, base, tag, note } = { ...token.dataset, ...button.dataset };
  for (const [name, value] of Object.entries({ position, base, tag, note })) form[name].value = value;
  const tags = new Set([...token.querySelectorAll("[data-corrects]")].map((each) => each.textContent));
  form.tag.list.replaceChildren(...[...tags].map((each) => new Option(each)));
  form.querySelector("h2 b").textContent = token.querySelector(".form").textContent;
  form.querySelector(".problem").hidden = true;
  dialog.showModal();
}

document.addEventListener("click", ({ target }) => {
  const { undoes, corrects, opensForm } = target.dataset;
  if (undoes) send("/api/corrections/undo", target, { id: undoes });
  if (opensForm !== undefined) openForm(target);
  if (corrects !== undefined) {
    const { position } = target.closest("[data-position]").dataset;
    send("/api/corrections", target, { position, base: corrects, tag: target.textContent });
  }
});

form?.addEventListener("submit", (event) => {
  if (event.submitter?.formMethod === "dialog") return;
  event.preventDefault();
  const values = [...new FormData(form)].map(([name, value]) => [name, value.trim()]);
  send("/api/corrections", form, Object.fromEntries(values), form.querySelector(".problem"));
});
