const byId = id => document.getElementById(id);
const all = selector => [...document.querySelectorAll(selector)];
const wholeTour = -1;

function element(name, text, className = "") {
  return Object.assign(document.createElement(name), {textContent: text, className});
}

function shape(name, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  return made;
}

function showAlternatives(done) {
  const stop = walk.stops[done], table = byId("alternatives");
  table.hidden = stop.next.length === 0;
  table.caption.textContent = stop.next.length < stop.options ? `The best of ${stop.options} alternatives` : "Alternatives";
  table.tBodies[0].replaceChildren(...stop.next.map(next => {
    const row = element("tr", "", next.task === walk.route[done] ? "current" : "");
    row.append(element("td", walk.names[next.task], "text"), ...[next.cost, next.rest, next.value].map(text => element("td", text)));
    return row;
  }));
}

// The shades span three powers of ten below the strongest source's peak, and stay the same from step to step.
function drawField(pending, height) {
  const {sources, scale, standoff, width, height: mapHeight} = walk.field;
  const cell = Math.max(3, Math.ceil(Math.sqrt(pending.length) / 3)), decades = 3;
  const canvas = Object.assign(document.createElement("canvas"), {width: Math.ceil(width / cell), height: Math.ceil(mapHeight / cell)});
  const image = new ImageData(canvas.width, canvas.height), live = pending.map(task => sources[task]);
  const high = Math.max(...sources.map(source => source[3])) / Math.max(standoff, 8 / scale) ** 2 || 1;
  for (let i = 0; i < canvas.width * canvas.height; i++) {
    const x = (i % canvas.width + 0.5) * cell, y = (Math.floor(i / canvas.width) + 0.5) * cell;
    let rate = 0;
    for (const s of live) rate += s[3] / (((x - s[0]) ** 2 + (y - s[1]) ** 2 + (height - s[2]) ** 2) / scale ** 2 + standoff ** 2);
    image.data.set([95, 191, 138, 255 * (1 + Math.log10(rate / high) / decades)], 4 * i);
  }
  canvas.getContext("2d").putImageData(image, 0, 0);
  byId("field").replaceChildren(shape("image", {href: canvas.toDataURL(), width: canvas.width * cell, height: canvas.height * cell}));
  byId("field-low").textContent = (high / 10 ** decades).toPrecision(2);
  byId("field-high").textContent = high.toPrecision(2);
  byId("field-key").hidden = false;
}

function showOnMap(current, pending) {
  const left = new Set(pending), place = walk.stops[Math.max(current, 0)].place;
  all("#map .task").forEach((task, i) => task.classList.toggle("done", !left.has(i)));
  all("#map .step").forEach((step, i) => {
    step.classList.toggle("done", i < current);
    step.classList.toggle("later", current !== wholeTour && i > current);
  });
  const marked = place && current !== wholeTour;
  byId("here").replaceChildren(...marked ? [shape("circle", {cx: place[0], cy: place[1], r: 8, stroke: "#1c232b", "stroke-width": 2.5})] : []);
  if (walk.field) drawField(pending, place[2]);
}

function show(asked) {
  const current = Math.min(Math.max(asked, wholeTour), walk.route.length), done = Math.max(current, 0);
  const pending = walk.route.slice(done).sort((a, b) => a - b);
  byId("slider").value = current;
  byId("back").disabled = byId("whole").disabled = current === wholeTour;
  byId("forward").disabled = current === walk.route.length;
  byId("where").textContent = current === wholeTour ? "The whole tour, from the base." : `${done} of ${walk.route.length} done, at ${walk.stops[done].at}.`;
  byId("value").textContent = walk.stops[done].value;
  byId("pending-count").textContent = `${pending.length} pending`;
  byId("pending").replaceChildren(...pending.map(task => element("li", walk.names[task])));
  showAlternatives(done);
  for (const selector of ["#steps .bar", "#steps tbody tr"]) all(selector).forEach((item, i) => item.classList.toggle("current", i === current));
  if (byId("map")) showOnMap(current, pending);
}

const precedences = byId("show-precedences");
precedences?.addEventListener("change", () => byId("precedences").setAttribute("display", precedences.checked ? "inline" : "none"));

if (walk) {
  const move = by => show(Number(byId("slider").value) + by);
  byId("slider").addEventListener("input", () => move(0));
  byId("back").addEventListener("click", () => move(-1));
  byId("forward").addEventListener("click", () => move(1));
  byId("whole").addEventListener("click", () => show(wholeTour));
  for (const selector of ["#steps .bar", "#steps tbody tr", "#map .step"]) all(selector).forEach((item, i) => item.addEventListener("click", () => show(i)));
  all("#map .task").forEach((item, task) => item.addEventListener("click", () => show(walk.route.indexOf(task))));
  document.addEventListener("keydown", event => {
    const by = {ArrowLeft: -1, ArrowRight: 1}[event.key];
    if (by && !event.altKey && event.target !== byId("slider")) move(by);
  });
  byId("walk").hidden = false;
  show(wholeTour);
}
