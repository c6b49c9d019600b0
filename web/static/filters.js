// Writes a condition on metadata from the values that are ticked. Those of one field are alternatives.

function conditionOf(chooser) {
  const conditions = [...chooser.querySelectorAll("fieldset")].flatMap((field) => {
    const ticked = [...field.querySelectorAll("input:checked")].map((each) => each.value);
    const bounds = [...field.querySelectorAll("select")].map((each) => each.value);
    return [ticked.length > 1 ? `(${ticked.join(" | ")})` : ticked[0], ...bounds];
  });
  return conditions.filter(Boolean).join(" & ");
}

function showCondition(chooser, condition) {
  for (const box of chooser.querySelectorAll("input")) box.checked = condition.includes(box.value);
  for (const select of chooser.querySelectorAll("select")) {
    const [bound, year] = condition.split(" & ").map((part) => part.match(/^.*[<>]=(\d+)$/))
      .find((match) => match?.[0].startsWith(select.dataset.compares)) ?? [""];
    // A year that was typed need not be one that a document has.
    if (![...select.options].some(({ value }) => value === bound)) select.add(new Option(year, bound));
    select.value = bound;
  }
}

for (const button of document.querySelectorAll("[data-chooses]")) {
  const box = document.getElementById(button.dataset.chooses);
  const chooser = button.nextElementSibling;
  button.addEventListener("click", async () => {
    if (!chooser.children.length) {
      const response = await fetch(button.dataset.url).catch(() => null);
      if (response?.ok) chooser.innerHTML = await response.text();
      else chooser.textContent = "The workbench does not answer.";
    }
    showCondition(chooser, box.value);
    chooser.hidden = !chooser.hidden;
    button.ariaExpanded = String(!chooser.hidden);
  });
  chooser.addEventListener("change", () => (box.value = conditionOf(chooser)));
}
