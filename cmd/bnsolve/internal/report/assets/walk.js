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

function showOnMap(current, pending) {
  const left = new Set(pending), place = walk.stops[Math.max(current, 0)].place;
  all("#map .task").forEach((task, i) => task.classList.toggle("done", !left.has(i)));
  all("#map .step").forEach((step, i) => {
    step.classList.toggle("current", i === current);
    step.classList.toggle("done", i < current);
    step.classList.toggle("later", current !== wholeTour && i > current);
  });
  const marked = place && current !== wholeTour;
  byId("here").replaceChildren(...marked ? [shape("circle", {cx: place.X, cy: place.Y, r: 8, stroke: "#1c232b", "stroke-width": 2.5})] : []);
  if (walk.fields) byId("field").firstChild.setAttribute("href", walk.fields[Math.max(current, 0)]);
}

function show(asked) {
  const current = Math.min(Math.max(asked, wholeTour), walk.route.length), done = Math.max(current, 0);
  const pending = walk.route.slice(done).sort((a, b) => a - b);
  byId("slider").value = current;
  byId("back").disabled = byId("whole").disabled = current === wholeTour;
  byId("forward").disabled = current === walk.route.length;
  byId("where").textContent = current === wholeTour ? `The whole tour, from ${walk.stops[0].at}.` : `${done} of ${walk.route.length} done, at ${walk.stops[done].at}.`;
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
  addEventListener("beforeprint", () => show(wholeTour));
  document.addEventListener("keydown", event => {
    const by = {ArrowLeft: -1, ArrowRight: 1}[event.key];
    if (by && !event.altKey && event.target !== byId("slider")) move(by);
  });
  byId("walk").hidden = false;
  show(wholeTour);
}
