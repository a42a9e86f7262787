"use strict";
// Swaps in the stored views for the chosen site, IMT and rate. Nothing is computed here.

const MOST_AT_ONCE = 200;
const stores = new Map();
const byId = (id) => document.getElementById(id);
let latest = 0;

function store(key) {
  if (!stores.has(key)) {
    const bytes = Uint8Array.from(atob(byId(`views-${key}`).textContent), (letter) => letter.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    stores.set(key, new Response(stream).json());
  }
  return stores.get(key);
}

function chosen(key) {
  const select = byId(key);
  return select.value === "all" ? [...select.options].slice(0, -1).map((option) => option.value) : [select.value];
}

function combinations(keys) {
  return keys.reduce((found, key) => found.flatMap((at) => chosen(key).map((index) => [...at, index])), [[]]);
}

// The curves of the chosen node's branches, put into the plot and the legend that were drawn for them.
function branchFigure(plot, shells) {
  const shell = shells[`${plot.weighting}/${byId("node").value || plot.leading}`];
  if (!shell) return '<p class="remark">At this IMT, one branch has all of this node\'s weight.</p>';
  const rates = new DataView(Uint8Array.from(atob(plot.rates), (letter) => letter.charCodeAt(0)).buffer);
  const [low, high, bottom, top] = plot.y;
  const curves = shell.curves.map(([row, style, name]) => {
    const points = [], values = [name];
    for (const [index, x] of plot.xs.entries()) {
      const ln = rates.getFloat32(4 * (row * plot.xs.length + index), true);
      const y = Math.max(bottom + ((top - bottom) * (ln - low)) / (high - low), top);
      if (!(y <= bottom)) {
        const [x0, y0] = points.at(-1) ?? [];
        if (points.length && Number.isFinite(y)) points.push([x0 + ((x - x0) * (bottom - y0)) / (y - y0), bottom]);
        break;
      }
      points.push([x, y]);
      const rate = Math.exp(ln).toExponential(2).replace(/e([+-])(\d)$/, "e$10$2");
      values.push(`${plot.places[index]}: ${rate} a year`);
    }
    if (points.length === 1) points.push([points[0][0] + 3, points[0][1]]);
    const path = points.map((point) => point.map((each) => each.toFixed(1)).join(" ")).join("L");
    return path && `<path d="M${path}" ${style} data-curve=""><title>${values.join("\n")}</title></path>`;
  });
  const svg = shell.svg.replace("<g/>", () => plot.body + curves.join("")).replace('aria-label="', (start) => start + plot.title);
  return `<figure class="branches">${svg}</figure>`;
}

async function show() {
  const turn = ++latest;
  document.body.ariaBusy = "true";
  let message = "";
  try {
    for (const slot of document.querySelectorAll("[data-by]:not([data-by=''])")) {
      const keys = slot.dataset.by.split(" ");
      const wanted = combinations(keys);
      if (wanted.length > MOST_AT_ONCE) message = `Only the first ${MOST_AT_ONCE} of each figure are shown.`;
      const parts = await Promise.all(
        wanted.slice(0, MOST_AT_ONCE).map(async (at) => {
          const views = await store(keys[0] === "site" ? at[0] : "all");
          const view = views[[slot.dataset.view, ...at].join("/")];
          return typeof view === "string" ? view : branchFigure(view, await store("nodes"));
        }),
      );
      if (turn !== latest) return;
      slot.innerHTML = parts.join("");
    }
  } catch (error) {
    message = `The page still shows an earlier choice: this browser cannot unpack the others (${error.message}).`;
  }
  byId("status").textContent = message;
  addButtons();
  document.body.ariaBusy = "false";
}

function download(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

async function save(svg, format) {
  const name = `${svg.ariaLabel.replace(/[^\p{L}\p{N}.]+/gu, "-").slice(0, 100).replace(/-$/, "")}.${format}`;
  const drawing = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  if (format === "svg") return download(drawing, name);
  const image = Object.assign(new Image(), { src: URL.createObjectURL(drawing) });
  await image.decode();
  const scale = Math.min(3, 16000 / image.height);
  const canvas = Object.assign(document.createElement("canvas"), {
    width: image.width * scale,
    height: image.height * scale,
  });
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  canvas.toBlob((blob) => download(blob, name));
}

function addButtons() {
  for (const figure of document.querySelectorAll("figure")) {
    if (figure.querySelector(".save")) continue;
    const buttons = Object.assign(document.createElement("span"), { className: "save" });
    for (const format of ["svg", "png"]) {
      const button = Object.assign(document.createElement("button"), {
        type: "button",
        textContent: format.toUpperCase(),
        title: `Save this figure as ${format.toUpperCase()}`,
      });
      button.addEventListener("click", () => save(figure.querySelector("svg"), format));
      buttons.append(button);
    }
    figure.append(buttons);
  }
}

for (const select of document.querySelectorAll("select")) {
  select.addEventListener("change", () => {
    // The deaggregation follows the IMT and the rate where it has that case.
    const match = document.querySelector(`#case [data-at="${byId("imt").value}/${byId("rate").value}"]`);
    if (match && !["case", "node"].includes(select.id) && byId("case").value !== "all") match.selected = true;
    show();
  });
}

for (const details of document.querySelectorAll("details[data-store]"))
  details.addEventListener("toggle", async () => {
    const tables = await store(details.dataset.store);
    if (details.children.length === 1) details.insertAdjacentHTML("beforeend", tables[details.dataset.index]);
  });
byId("find")?.addEventListener("input", ({ target }) => {
  for (const details of byId("subtrees").children)
    details.hidden = !details.firstElementChild.textContent.toLowerCase().includes(target.value.toLowerCase());
});

const drawn = () => [...document.querySelectorAll("#subtrees > details:not([data-store])")];
const closed = () => drawn().filter((details) => !details.open);
byId("unfold")?.addEventListener("click", () => {
  const open = closed().length > 0;
  for (const details of drawn()) details.open = open;
});
let openedToPrint = [];
addEventListener("beforeprint", () => (openedToPrint = closed()).forEach((details) => (details.open = true)));
addEventListener("afterprint", () => openedToPrint.forEach((details) => (details.open = false)));
byId("print").addEventListener("click", () => print());
addButtons();
