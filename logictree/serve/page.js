// Shows the server's state, and sends it commands. No number is worked out here.
// The study's text reaches the page only through textContent, or in figures that the server escaped.
"use strict";

const token = encodeURIComponent(new URLSearchParams(location.search).get("token"));
const byId = (id) => document.getElementById(id);
const FIGURES = ["change", "hazard", "tornado", "spectra", "design"];
const alone = new Set(); // shared nodes and values that are to change for one source only
let state = null, refused = [], connected = true, treeShape = "", updates = [], wanted = null;

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter(Boolean));
  return made;
}

const short = (weight) => String(Number(weight.toPrecision(4)));
const plural = (count, word) => `${count} ${word}${count === 1 ? "" : "s"}`;

// Commands go one at a time. Of a drag, only the latest position waits.
const waiting = [];
let sending = false;

function send(command) {
  return new Promise((done) => {
    if (command.drag && waiting.at(-1)?.command.drag === command.drag) waiting.pop().done({});
    waiting.push({ command, done });
    if (!sending) sendWaiting();
  });
}

async function sendWaiting() {
  sending = true;
  while (waiting.length) {
    const { command, done } = waiting.shift();
    if (["value", "weight", "pin"].includes(command.do)) showFigures("reading the edit");
    let answer;
    try {
      const response = await fetch(`/command?token=${token}`, { method: "POST", body: JSON.stringify(command) });
      answer = response.ok ? await response.json() : { refused: [await response.text()] };
    } catch {
      answer = { refused: ["The server did not answer."] };
    }
    refused = answer.refused ?? [];
    if (answer.state) take(answer.state);
    done(answer);
  }
  sending = false;
  show();
}

async function listen() {
  for (;;) {
    try {
      const response = await fetch(`/state?token=${token}&after=${state?.number ?? ""}`);
      if (!response.ok) throw new Error(response.statusText);
      connected = true;
      if (response.status === 200) take(await response.json());
    } catch {
      connected = false;
      show();
      await new Promise((again) => setTimeout(again, 2000));
    }
  }
}

function take(next) {
  if (!state || next.number >= state.number) state = next;
  show();
}

function show() {
  showMessages();
  if (!state) return;
  document.title = byId("title").textContent = state.title;
  for (const key of ["stamp", "illustrative"]) byId(key).textContent = state[key];
  for (const key of ["site", "imt", "rate"]) showChoice(byId(key), state.choices[key], state.view[key]);
  for (const key of ["undo", "reset", "save"]) byId(key).disabled = !state.edits.length;
  showList("edits", state.edits, plural(state.edits.length, "unsaved edit"));
  showList("warnings", state.warnings, plural(state.warnings.length, "warning"));
  showTree();
  showFigures(connected ? "" : "no server");
}

function showMessages() {
  const lines = (texts, className) => texts.map((textContent) => element("p", { textContent, className }));
  byId("messages").replaceChildren(
    ...lines(connected ? [] : ["The server has stopped. Start logictree serve again, and open its new address."], "error"),
    ...lines(refused.map((text) => `Not done: ${text}`), "error"),
    ...lines(state?.problems ?? [], "error"),
    ...lines(state?.notices ?? [], ""),
  );
}

function showChoice(select, choices, chosen) {
  const shape = JSON.stringify(choices);
  if (select.shape !== shape) select.replaceChildren(...choices.map(([value, label]) => new Option(label, value)));
  select.shape = shape;
  if (!sending) select.value = chosen;
}

function showList(id, texts, heading) {
  const holder = byId(id);
  holder.hidden = !texts.length;
  holder.firstElementChild.textContent = heading;
  holder.lastElementChild.replaceChildren(...texts.map((textContent) => element("li", { textContent })));
}

function showFigures(reason) {
  for (const id of FIGURES) {
    const figure = byId(id), { markup = "", old = "", partly = false } = state.figures[id] ?? {};
    if (figure.markup !== markup) figure.firstElementChild.innerHTML = figure.markup = markup;
    figure.classList.toggle("old", Boolean(reason || (old && !partly)));
    figure.lastElementChild.textContent = reason ? `Out of date: ${reason}` : old;
  }
}

// The tree is built again only when its shape changes, so that a slider is not replaced under the hand.
function showTree() {
  const shape = JSON.stringify(state.tree, (key, value) => (["weight", "pinned", "saved"].includes(key) ? 0 : value));
  if (shape !== treeShape) {
    const focused = document.activeElement?.ariaLabel, scroll = byId("tree").scrollTop;
    treeShape = shape;
    updates = [];
    byId("tree").replaceChildren(...state.tree.flatMap((subtree, index) => [
      ...(subtree.side === state.tree[index - 1]?.side ? [] : [element("h2", { textContent: subtree.side })]),
      subtreeElement(subtree, (all) => all[index]),
    ]));
    filterTree();
    byId("tree").scrollTop = scroll;
    if (focused) [...byId("tree").querySelectorAll("input, button")].find((each) => each.ariaLabel === focused)?.focus();
  }
  for (const update of updates) update(state.tree);
  const found = wanted && [...document.querySelectorAll(".node")].find((each) => each.dataset.name === wanted);
  if (found) {
    document.querySelector(".found")?.classList.remove("found");
    found.classList.add("found");
    found.scrollIntoView();
    wanted = null;
  }
}

function filterTree() {
  const text = byId("filter").value.trim().toLowerCase();
  for (const each of document.querySelectorAll(".subtree")) each.hidden = !each.words.includes(text);
}

// `latest` finds the same part in a later state of the same shape.
function subtreeElement(subtree, latest) {
  const summary = element("summary", {}, `${subtree.label} `, element("small", { textContent: plural(subtree.nodes, "node") }));
  const words = `${subtree.name} ${subtree.label}`.toLowerCase();
  const made = element("details", { className: "subtree", open: Boolean(subtree.forks), words }, summary);
  made.dataset.name = subtree.name;
  summary.onclick = (event) => {
    event.preventDefault();
    send({ do: subtree.forks ? "close" : "open", name: subtree.name });
  };
  if (!subtree.forks) return made;
  const rows = subtree.values.map((value, index) => element("div", {},
    element("label", { className: "row" },
      element("span", { textContent: value.label }), valueInput(value, (all) => latest(all).values[index])),
    sharedChoice(value.name, value.others)));
  const key = `values of ${subtree.name}`;
  const values = element("details", { className: "values", open: sessionStorage[key] === "true" || !subtree.forks.length },
    element("summary", { textContent: "Values" }), ...rows);
  values.ontoggle = () => (sessionStorage[key] = values.open);
  made.append(...forkElements(subtree, latest), values);
  return made;
}

function forkElements(holder, latest) {
  return holder.forks.map((fork, index) => {
    const now = (all) => latest(all).forks[index];
    const marks = [...(fork.unit && fork.branches[0].value ? [fork.unit] : []), ...fork.marks, ...(fork.by_period ? ["weights at this IMT"] : [])].join(", ");
    const made = element("div", { className: "node" },
      element("h3", { title: [fork.name, fork.note].filter(Boolean).join("\n") },
        `${fork.label} `, element("small", { textContent: marks })),
      sharedChoice(fork.name, fork.others?.length, fork.others),
      ...fork.branches.map((_, at) => branchElement(fork, at, now)));
    made.dataset.name = fork.name ?? "";
    return made;
  });
}

function sharedChoice(name, others, names = []) {
  if (!others) return null;
  const box = element("input", { type: "checkbox", checked: !alone.has(name) });
  box.onchange = () => (box.checked ? alone.delete(name) : alone.add(name));
  return element("label", { className: "shared", title: names.join("\n") }, box, ` and the ${plural(others, "other")} typed with it`);
}

function branchElement(fork, index, latestFork) {
  const branch = fork.branches[index], latest = (all) => latestFork(all).branches[index];
  const named = branch.value?.text !== branch.id;
  const head = element("span", { title: [branch.detail, branch.note].filter(Boolean).join("\n") },
    named && `${branch.value ? branch.label.split(", ")[0] : branch.label} `,
    branch.value && valueInput(branch.value, (all) => latest(all).value, fork.name));
  const row = element("div", { className: "row" }, head);
  const made = element("div", { className: "branch" }, row, ...forkElements(branch, latest));
  if (!fork.name) return made;

  const of = `${fork.name} = ${branch.id}`;
  const was = element("span", { className: "was", title: "The saved weight" });
  const slider = element("input", { type: "range", min: 0, max: 1, step: 0.01, ariaLabel: `Slider of ${of}` });
  const box = element("input", { type: "text", className: "weight", inputMode: "decimal", ariaLabel: `Weight of ${of}` });
  const pin = element("button", { textContent: "Pin", ariaLabel: `Pin ${of}` });
  const weigh = (weight, drag = "") =>
    send({ do: "weight", name: fork.name, branch: branch.id, weight, drag, alone: alone.has(fork.name) });
  let drag = "";
  slider.oninput = () => weigh((box.value = slider.value), (drag ||= String(Math.random())));
  slider.onchange = () => (drag = "");
  box.oninput = () => (box.typing = true);
  box.onblur = () => (box.typing = false);
  box.onchange = () => {
    box.typing = false;
    weigh(box.value);
  };
  pin.onclick = () => send({ do: "pin", name: fork.name, branch: latest(state.tree).pinned ? null : branch.id });
  updates.push((all) => {
    const now = latest(all), edited = Math.abs(now.weight - now.saved) > 1e-9;
    const pinned = latestFork(all).branches.some((each) => each.pinned);
    if (!drag && !(sending && document.activeElement === slider)) slider.value = now.weight;
    if (!drag && !box.typing) box.value = short(now.weight);
    was.textContent = edited ? short(Number(now.saved.toPrecision(3))) : "";
    box.classList.toggle("edited", edited);
    slider.disabled = box.disabled = pinned || fork.branches.length === 1;
    pin.ariaPressed = String(now.pinned);
    made.classList.toggle("unused", pinned && !now.pinned);
  });
  row.append(was, slider, box, pin);
  return made;
}

function valueInput(value, latest, sharedAs = value.name) {
  const box = element("input", { type: "text", className: "value", spellcheck: false, ariaLabel: `Value of ${value.name}` });
  box.oninput = () => (box.typing = true);
  box.onblur = () => (box.typing = false);
  box.onchange = async () => {
    const text = box.value;
    box.typing = true;
    await send({ do: "value", name: value.name, text, alone: alone.has(sharedAs) });
    box.typing = false;
    show();
  };
  updates.push((all) => {
    const { text, saved } = latest(all);
    if (!box.typing) box.value = text;
    box.classList.toggle("edited", text !== saved);
    box.title = text === saved ? "" : `Saved: ${saved}`;
  });
  return box;
}

async function preview(errors = []) {
  const answer = await send({ do: "preview" });
  if (answer.refused) return byId("saving").close();
  const files = Object.entries(answer.differences);
  const kinds = { "+": "added", "-": "removed" };
  byId("difference").replaceChildren(
    ...errors.map((textContent) => element("p", { className: "notice error", textContent })),
    ...answer.notices.map((textContent) => element("p", { className: "notice", textContent })),
    ...(files.length ? [] : [element("p", { textContent: "The edits leave the files as they are." })]),
    ...files.flatMap(([textContent, lines]) => [
      element("h3", { textContent }),
      ...lines.map((line) => element("pre", { textContent: line, className: kinds[line[0]] ?? "" })),
    ]),
  );
  byId("confirm").onclick = async () => {
    const saved = await send({ do: "save", digest: answer.digest });
    saved.refused ? preview(saved.refused) : byId("saving").close();
  };
  if (!byId("saving").open) byId("saving").showModal();
}

for (const key of ["site", "imt", "rate"]) byId(key).onchange = () => send({ do: "view", [key]: byId(key).value });
for (const key of ["undo", "reset"]) byId(key).onclick = () => send({ do: key });
byId("save").onclick = () => preview();
byId("cancel").onclick = () => byId("saving").close();
byId("filter").oninput = filterTree;
byId("tornado").onclick = (event) => {
  wanted = event.target.closest("[data-node]")?.dataset.node;
  if (!wanted) return;
  byId("filter").value = "";
  filterTree();
  send({ do: "find", name: wanted });
};
document.onkeydown = (event) => {
  if ((event.ctrlKey || event.metaKey) && event.key === "z" && !event.target.typing && !byId("saving").open) {
    event.preventDefault();
    send({ do: "undo" });
  }
};
listen();
