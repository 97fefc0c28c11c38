// Conveniences only: every page also works without this script.
"use strict";
const all = (selector) => [...document.querySelectorAll(selector)];

document.addEventListener("submit", (event) => {
  const { target: form, submitter: button } = event;
  const question = button?.dataset.confirm;
  if (form.ariaBusy === "true" || (question && !confirm(question))) return event.preventDefault();
  form.ariaBusy = "true";
  if (button && "busy" in button.dataset) button.classList.add("busy");
});
addEventListener("pageshow", () => all("form").forEach((form) => (form.ariaBusy = null)));

for (const form of all("[data-drop]")) {
  const input = form.elements.files;
  const card = form.closest(".card");
  input.addEventListener("change", () => input.files.length && form.requestSubmit());
  card.addEventListener("dragover", () => form.classList.add("over"));
  card.addEventListener("dragleave", () => form.classList.remove("over"));
  card.addEventListener("drop", (event) => {
    form.classList.remove("over");
    input.files = event.dataTransfer.files;
    if (input.files.length) form.requestSubmit();
  });
}
// A file that misses its card would otherwise replace the page.
for (const type of all("[data-drop]").length ? ["dragover", "drop"] : []) {
  addEventListener(type, (event) => event.preventDefault());
}

for (const button of all("[data-add-pair]")) {
  button.addEventListener("click", () => {
    const pair = button.previousElementSibling.cloneNode(true);
    pair.querySelectorAll("input, select").forEach((input) => (input.value = ""));
    button.before(pair);
    pair.firstElementChild.focus();
  });
}

for (const input of all("[data-checks]")) {
  input.addEventListener("input", () => (document.getElementById(input.dataset.checks).checked = true));
}
const firstInput = (within) => document.querySelector(`${within} :is(input, select)`);
(firstInput(".invalid") ?? firstInput(".needed"))?.focus();

(async () => {
  for (const row of all("[data-summary]")) {
    const answer = await fetch(row.dataset.summary);
    if (answer.ok) row.insertAdjacentHTML("beforeend", await answer.text());
  }
})();

for (const list of all("[data-progress]")) {
  const poll = async () => {
    const step = await fetch(list.dataset.progress).then((r) => r.json()).then((r) => r.step, () => null);
    if (step === null) return location.reload();
    [...list.children].forEach((item, n) => (item.className = n < step ? "done" : n === step ? "current" : ""));
    setTimeout(poll, 600);
  };
  poll();
}
