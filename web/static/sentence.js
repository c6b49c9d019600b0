// Steps through the cascade in place. The server draws every state, so each has a URL.

const REDRAWN = ["now", "tree", "tokens", "cascade"];
const slider = document.getElementById("effect");
let fetching = false;

async function redraw() {
  if (fetching) return;
  fetching = true;
  const wanted = slider.value;
  const url = new URL(location);
  url.searchParams.set("effect", wanted);
  url.hash = "";
  const response = await fetch(url).catch(() => null);
  if (!response?.ok) return location.assign(url);
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const focused = document.activeElement.dataset.effect;
  for (const id of REDRAWN) {
    document.getElementById(id).replaceChildren(...page.getElementById(id).childNodes);
  }
  if (focused) document.querySelector(`[data-effect="${focused}"]`).focus({ preventScroll: true });
  history.replaceState(null, "", url);
  reveal();
  fetching = false;
  if (slider.value !== wanted) redraw();
}

// A tree that is wider than the page scrolls sideways, and opens at what matters in it.
function reveal() {
  const forest = document.querySelector(".forest");
  for (const root of forest.children) {
    const subject = root.querySelector(".touched") ?? root.querySelector(".hit, .label");
    if (!subject || root.scrollWidth <= root.clientWidth) continue;
    const [inner, outer] = [subject, root].map((each) => each.getBoundingClientRect());
    root.scrollLeft += (inner.left + inner.right - outer.left - outer.right) / 2;
  }
}

function show(effects) {
  slider.value = effects;
  redraw();
}

reveal();
slider?.addEventListener("input", redraw);
document.addEventListener("click", (event) => {
  const { by, effect } = event.target.closest("[data-by], [data-effect]")?.dataset ?? {};
  if (!(by || effect) || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  show(effect ?? slider.valueAsNumber + Number(by));
});
