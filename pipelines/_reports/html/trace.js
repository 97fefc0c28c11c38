"use strict";
// Opens a figure as a tree. Each level is built when it is opened, and only from text nodes.
const trace = JSON.parse(document.getElementById("trace-data").textContent);
const panel = document.getElementById("trace");

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

const typeset = (runs) => runs.map((run) => (typeof run === "string" ? run : element(run[0], "", run[1])));

function symbol(text) {
  const [base, ...index] = text.split("_");
  return element("span", "math symbol", element("var", "", base), element("sub", "", index.join(",")));
}

function logLines(place, numbers) {
  const file = trace.files[place];
  const rows = numbers.map((n) => element("tr", "", element("th", "", String(n)), element("td", "", file.lines[n] ?? "")));
  const lines = element("div", "lines", element("table", "", ...rows));
  lines.tabIndex = 0;
  return element("div", "log", element("b", "", file.name), element("p", "code quiet", "SHA-256 " + file.sha256), lines);
}

function explanation(step) {
  const body = element("div", "body");
  if (step.sides) {
    const [inSymbols, inNumbers] = step.sides.map(typeset);
    body.append(element("p", "math", ...typeset(step.symbol), " = ", ...inSymbols));
    body.append(element("p", "math", "= ", ...inNumbers, " = ", element("b", "", step.value)));
  }
  if (step.source) body.append(element("p", "quiet", step.source));
  const inputs = step.inputs ?? [];
  const atHand = inputs.filter(([number]) => trace.steps[number]);
  for (const [number, name] of atHand) body.append(branch(number, name));
  if (atHand.length < inputs.length) body.append(element("p", "quiet", trace.ends));
  for (const [place, numbers] of step.rows ?? []) body.append(logLines(place, numbers));
  if (step.note) body.append(element("p", "quiet", step.note));
  return body;
}

function branch(number, name) {
  const step = trace.steps[number];
  if (!step) return element("p", "quiet", trace.ends);
  const heading = [symbol(name), element("span", "title", step.title), element("span", "value", step.value)];
  const details = element("details", "step", element("summary", "", ...heading));
  details.addEventListener("toggle", () => details.append(explanation(step)), { once: true });
  return details;
}

document.addEventListener("click", (event) => {
  const figure = event.target.closest("[data-step]");
  if (figure) {
    const root = branch(figure.dataset.step, "");
    root.open = true;
    document.getElementById("trace-tree").replaceChildren(root);
    panel.showModal();
  } else if (event.target === panel || event.target.id === "trace-close") {
    panel.close();
  }
});

// Expand the collapsed sections for printing.
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...document.querySelectorAll("details.working:not([open])")];
  for (const details of folded) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of folded) details.open = false;
});
