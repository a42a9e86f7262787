"use strict";
// Swaps in the stored views for the chosen site, IMT and rate. Nothing is computed or drawn here.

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
          return views[[slot.dataset.view, ...at].join("/")];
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
    if (match && select.id !== "case" && byId("case").value !== "all") match.selected = true;
    show();
  });
}

const closed = () => [...document.querySelectorAll("details:not([open])")];
byId("unfold")?.addEventListener("click", () => {
  const open = closed().length > 0;
  for (const details of document.querySelectorAll("details")) details.open = open;
});
let openedToPrint = [];
addEventListener("beforeprint", () => (openedToPrint = closed()).forEach((details) => (details.open = true)));
addEventListener("afterprint", () => openedToPrint.forEach((details) => (details.open = false)));
byId("print").addEventListener("click", () => print());
addButtons();
