// The map and the list of tours, a day at a time. It uses the helpers of report.js.
const atlas = JSON.parse(byId("tours").textContent);
const tourDays = [...new Set(atlas.tours.map((tour) => tour.period))];
const COLOURS = ["#23649b", "#d9730d", "#2b8a57", "#b3261e", "#7a52b3", "#0e9aa7", "#c4479b", "#7a5a3a", "#8a9a0e", "#1c2733"];
const colour = (index) => COLOURS[index] ?? `hsl(${(index * 137.5) % 360} 65% ${30 + (index % 3) * 8}%)`;
const figure = (value) => value.toLocaleString("en", { maximumFractionDigits: value < 100 ? 1 : 0 });
const chooser = byId("day");
const WHOLE = { zoom: 1, shift: [0, 0] }, MOST_ZOOM = 100;
let view = WHOLE;

function drawMap(tours, shade) {
  const at = (place) => atlas.places.at(place).map((value, axis) => value * view.zoom + view.shift[axis]);
  const crowd = data.buyers.length / view.zoom, radius = crowd > 1000 ? 2 : crowd > 200 ? 2.6 : 4.5;
  const lines = element("g", {}), dots = element("g", {}), calls = new Map();
  for (const tour of tours) {
    const style = `color: ${shade(tour)}`, tip = `${data.days[tour.period]}, vehicle ${tour.vehicle}`;
    const ends = [tour.stops[0], -1, tour.stops.at(-1)];
    lines.append(
      element("polyline", { class: "stem", style, points: ends.map(at).join(" ") }),
      element("polyline", { style, points: tour.stops.map(at).join(" ") }, element("title", {}, tip)),
    );
    tour.stops.forEach((buyer, stop) => calls.set(buyer, { style, tip: `: ${tip}, stop ${stop + 1}` }));
  }
  data.buyers.forEach((name, buyer) => {
    const [cx, cy] = at(buyer), call = calls.get(buyer);
    const look = call ? { r: radius, style: call.style } : { r: radius * 0.7, class: "idle" };
    dots[call ? "append" : "prepend"](element("circle", { cx, cy, ...look }, element("title", {}, name + (call?.tip ?? ""))));
  });
  byId("drawn").replaceChildren(lines, dots);
  byId("depot").setAttribute("transform", `translate(${at(-1).join(" ")})`);
  byId("scale").textContent = (atlas.bar[1] / view.zoom).toLocaleString("en", { maximumSignificantDigits: 3 }) + atlas.unit;
  byId("whole").hidden = view === WHOLE;
}

// Twice as close, with the point that was clicked in the middle.
function lookCloser(event) {
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(byId("map").getScreenCTM().inverse());
  const by = view.zoom < MOST_ZOOM ? 2 : 1;
  const shift = [point.x, point.y].map((value, axis) => atlas.size[axis] / 2 + by * (view.shift[axis] - value));
  view = { zoom: view.zoom * by, shift };
  showDay();
}

function showDay() {
  const all = chooser.selectedIndex === tourDays.length;
  const tours = atlas.tours.filter((tour) => all || tour.period === tourDays[chooser.selectedIndex]);
  const shade = (tour) => colour(all ? tourDays.indexOf(tour.period) : tour.vehicle - 1);
  if (atlas.places) drawMap(tours, shade);
  const sum = (own, value) => own.reduce((total, tour) => total + value(tour), 0);
  const groups = all ? tourDays.map((day) => tours.filter((tour) => tour.period === day)) : tours.map((tour) => [tour]);
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell, index) => element(tag, index && index < 6 ? { class: "number" } : {}, cell)));
  byId("tour-list").replaceChildren(
    row("th", [all ? "Day" : "Vehicle", "Stops", "Distance", "Minutes", "Load", tours[0].full ? "Full" : "", all ? "Tours" : "In order"]),
    ...groups.map((own) => row("td", [
      element("span", { class: "key" }, element("i", { style: `color: ${shade(own[0])}` }), all ? data.days[own[0].period] : own[0].vehicle),
      ...[(tour) => tour.stops.length, (tour) => tour.distance, (tour) => Math.round(tour.minutes), (tour) => tour.load].map((value) => figure(sum(own, value))),
      tours[0].full ? `${Math.round((100 * sum(own, (tour) => tour.full)) / own.length)}%` : "",
      all ? own.length : own[0].stops.map((buyer) => data.buyers[buyer]).join(" > "),
    ])),
  );
  byId("day-total").textContent =
    `${counted(tours.length, "tour")}, ${counted(sum(tours, (tour) => tour.stops.length), "stop")}, distance ${figure(sum(tours, (tour) => tour.distance))}`;
}

function stepDay(by) {
  chooser.selectedIndex = (chooser.selectedIndex + by + chooser.length) % chooser.length;
  showDay();
}

chooser.append(...[...tourDays.map((day) => data.days[day]), "All days"].map((name) => element("option", {}, name)));
chooser.addEventListener("change", showDay);
byId("earlier").addEventListener("click", () => stepDay(-1));
byId("later").addEventListener("click", () => stepDay(1));
byId("map")?.addEventListener("click", lookCloser);
byId("whole").addEventListener("click", () => { view = WHOLE; showDay(); });
showDay();
