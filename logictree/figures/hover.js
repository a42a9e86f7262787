// Shows the values of the curve's point that is nearest the pointer, in any figure of the page.
// A curve is a path with `data-curve`. Its title has its name, and then a line for each point.
(() => {
  const REACH = 24; // pixels
  const read = new WeakMap();
  const tip = Object.assign(document.createElement("div"), { id: "hover", hidden: true });
  const dot = Object.assign(document.createElement("div"), { hidden: true });
  Object.assign(tip.style, {
    position: "fixed", zIndex: 9, pointerEvents: "none", whiteSpace: "pre", padding: "4px 8px",
    borderRadius: "4px", background: "#1b2430", color: "#fff", font: "13px/1.35 Arial, sans-serif",
  });
  Object.assign(dot.style, {
    position: "fixed", zIndex: 9, pointerEvents: "none", width: "8px", height: "8px", margin: "-6px",
    border: "2px solid #1b2430", borderRadius: "50%", boxSizing: "content-box",
  });
  document.body.append(tip, dot);

  function points(path) {
    if (!read.has(path)) {
      const [name, ...values] = path.textContent.split("\n");
      const places = path.getAttribute("d").slice(1).split("L").map((pair) => pair.split(" ").map(Number));
      read.set(path, values.slice(0, places.length).map((value, index) => [...places[index], `${name}\n${value}`]));
      if (values.length) path.style.pointerEvents = "none"; // or the browser would show the whole title too
    }
    return read.get(path);
  }

  document.addEventListener("pointermove", (event) => {
    const svg = event.target.closest?.("svg");
    let nearest = null, least = REACH;
    const m = svg?.getScreenCTM();
    for (const path of svg?.querySelectorAll("path[data-curve]") ?? [])
      for (const [x, y, text] of points(path)) {
        const left = m.a * x + m.e, top = m.d * y + m.f;
        const distance = Math.hypot(left - event.clientX, top - event.clientY);
        if (distance <= least) [nearest, least] = [{ left, top, text }, distance];
      }
    tip.hidden = dot.hidden = !nearest;
    if (!nearest) return;
    tip.textContent = nearest.text;
    Object.assign(dot.style, { left: `${nearest.left}px`, top: `${nearest.top}px` });
    const left = Math.min(nearest.left + 12, document.documentElement.clientWidth - tip.offsetWidth - 4);
    Object.assign(tip.style, { left: `${left}px`, top: `${Math.max(nearest.top - tip.offsetHeight - 10, 0)}px` });
  });
  document.addEventListener("scroll", () => (tip.hidden = dot.hidden = true), true);
})();
