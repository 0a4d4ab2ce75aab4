// The map. Leaflet pans and zooms, and two canvases lie on it: one for the ducts, and one for all that changes often.
// Names are drawn on a canvas, so none can act as HTML.
"use strict";

const planMap = (() => {
  const COLOURS = { duct: "#b4bdc7", existing: "#8fd3b4", new: "#f7d58f", avoid: "#d96a6a", spur: "#e08600" };
  const INK = "#1c2530", MUTED = "#7d8894", PICKED = "#6d4a94";
  const REACH = 9; // of a click, in pixels
  const view = { states: {}, areas: [], picked: {}, drawing: "", tiles: null, pictures: [], compared: [] };
  let map, below, above, tiles, ground, ducts, doubts = [], corners = [], pointer, loads = 0, fitted;

  // A place becomes a point of Leaflet's world at zoom 0. A plane is laid on a small square of it.
  function project(x, y) {
    if (!ground.geographic) {
      const [west, south] = ground.extent, scale = planeScale();
      return [128 + (x - west) * scale, 128 - (y - south) * scale];
    }
    const sine = Math.sin((Math.max(-85, Math.min(85, y)) * Math.PI) / 180);
    return [128 + (x * 128) / 180, 128 - (64 / Math.PI) * Math.log((1 + sine) / (1 - sine))];
  }

  function placeOf(latlng) {
    if (ground.geographic) return [latlng.lng, latlng.lat];
    const [west, south] = ground.extent, point = map.project(latlng, 0);
    return [west + (point.x - 128) / planeScale(), south + (128 - point.y) / planeScale()];
  }

  function planeScale() {
    const [west, south, east, north] = ground.extent;
    return 0.1 / (Math.max(east - west, north - south) || 1);
  }

  function projected(line) {
    const points = new Float64Array(line.length);
    for (let k = 0; k < line.length; k += 2) [points[k], points[k + 1]] = project(line[k], line[k + 1]);
    return points;
  }

  // From the world to the pixels of the map.
  function screen() {
    const scale = 2 ** map.getZoom(), corner = map.getPixelBounds().min, size = map.getSize();
    return { scale, left: corner.x, top: corner.y, width: size.x, height: size.y };
  }

  function pixelOf(place) {
    const { scale, left, top } = screen(), [x, y] = project(...place);
    return [x * scale - left, y * scale - top];
  }

  function canvasLayer(draw) {
    const canvas = L.DomUtil.create("canvas", "plan leaflet-zoom-hide", map.getPanes().overlayPane);
    const redraw = () => {
      const { width, height } = screen(), sharpness = window.devicePixelRatio || 1;
      Object.assign(canvas, { width: width * sharpness, height: height * sharpness });
      Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
      L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
      const pen = canvas.getContext("2d");
      pen.scale(sharpness, sharpness);
      pen.lineCap = pen.lineJoin = "round";
      if (ground) draw(pen);
    };
    map.on("moveend resize", redraw);
    return redraw;
  }

  // `aside` moves a line to its right, so that the cables in one trench lie side by side.
  function stroke(pen, lines, colour, thickness, aside = 0) {
    const { scale, left, top, width, height } = screen();
    Object.assign(pen, { strokeStyle: colour, lineWidth: thickness });
    pen.beginPath();
    lines.forEach((line, count) => {
      let isDown = false;
      for (let k = 2; k < line.length; k += 2) {
        const x0 = line[k - 2] * scale - left, y0 = line[k - 1] * scale - top;
        const x1 = line[k] * scale - left, y1 = line[k + 1] * scale - top;
        const isOut = (x0 < 0 && x1 < 0) || (y0 < 0 && y1 < 0) || (x0 > width && x1 > width) || (y0 > height && y1 > height);
        if (!isOut) {
          const shift = aside && aside / (Math.hypot(x1 - x0, y1 - y0) || 1), dx = (y0 - y1) * shift, dy = (x1 - x0) * shift;
          if (!isDown) pen.moveTo(x0 + dx, y0 + dy);
          pen.lineTo(x1 + dx, y1 + dy);
        }
        isDown = !isOut;
      }
      if (count % 200 === 199) pen.stroke(), pen.beginPath(); // one path of a whole city is slow to fill
    });
    pen.stroke();
  }

  function drawDucts(pen) {
    const having = (state) => ducts.filter((duct) => duct.state === state).map((duct) => duct.points);
    const isDense = ducts.length > 20000;
    pen.lineCap = "butt";
    stroke(pen, having(undefined), COLOURS.duct, isDense ? 0.7 : 1.3);
    stroke(pen, having("existing"), COLOURS.existing, isDense ? 2 : 4);
    pen.setLineDash([5, 3]);
    stroke(pen, having("avoid"), COLOURS.avoid, isDense ? 1.5 : 3);
  }

  function drawPlan(pen) {
    for (const area of view.areas) if (!area.duct.length) drawArea(pen, area.outline, COLOURS[area.mark], true);
    const picked = view.picked, [first] = view.pictures;
    if (picked.duct) stroke(pen, [projected(picked.duct)], `${PICKED}88`, 18);
    if (view.pictures.length > 1) {
      view.pictures.forEach(({ rings }, k) => stroke(pen, rings.map((ring) => projected(ring.line)), view.compared[k], k ? 2.5 : 7));
    } else if (first) {
      drawRings(pen, first, picked.ring);
    }
    drawSites(pen, view.pictures.length === 1 ? first.rings : []);
    for (const [level, places] of doubts) {
      for (const place of places) dot(pen, pixelOf(place), 12, "#0000", level === "error" ? "#c8283c" : "#d4570a", 2.5);
    }
    if (corners.length) {
      drawArea(pen, pointer ? [...corners, pointer] : corners, COLOURS[view.drawing], false);
      dot(pen, pixelOf(corners[0]), 6, "#fff", INK, 2);
    }
  }

  function drawRings(pen, { rings, cuts }, picked) {
    const lane = rings.length > 12 ? 1.4 : 2.6, lit = (name) => !picked || name === picked;
    const colours = new Map(rings.map((ring) => [ring.name, ring.colour + (lit(ring.name) ? "" : "30")]));
    const trenches = cuts.filter((cut) => cut.kind === "duct").map((cut) => ({ ...cut, points: projected(cut.line) }));
    for (const cut of trenches) {
      const band = Math.min(cut.rings.length * lane, 14) + 2 * lane;
      if (cut.new !== null) stroke(pen, [cut.points], cut.new ? COLOURS.new : COLOURS.existing, band);
    }
    for (const cut of trenches) {
      const count = cut.rings.length, step = Math.min(lane, 14 / count);
      cut.rings.forEach((name, k) => stroke(pen, [cut.points], colours.get(name), step, (k - (count - 1) / 2) * step));
    }
    for (const ring of trenches.length ? [] : rings) stroke(pen, [projected(ring.line)], colours.get(ring.name), 3);
    stroke(pen, cuts.filter((cut) => cut.kind === "spur").map((cut) => projected(cut.line)), COLOURS.spur, 2);
  }

  function drawArea(pen, outline, colour, isClosed) {
    Object.assign(pen, { strokeStyle: colour, fillStyle: `${colour}30`, lineWidth: 2 });
    pen.beginPath();
    for (const place of outline) pen.lineTo(...pixelOf(place));
    if (isClosed) pen.closePath();
    pen.fill(), pen.stroke();
  }

  function dot(pen, [x, y], radius, fill, edge, thickness) {
    Object.assign(pen, { fillStyle: fill, strokeStyle: edge, lineWidth: thickness });
    pen.beginPath(), pen.arc(x, y, radius, 0, 2 * Math.PI), pen.fill(), pen.stroke();
  }

  function drawSites(pen, rings) {
    const colours = new Map(rings.toReversed().flatMap((ring) => ring.sites.map((name) => [name, ring.colour])));
    const [hubs, required, excluded] = ["hub", "require", "exclude"].map((state) => new Set(view.states[state]));
    const { width, height } = screen(), placed = ground.sites.map((site) => ({ ...site, at: pixelOf(site.place) }));
    const seen = placed.filter(({ at: [x, y] }) => x > 0 && y > 0 && x < width && y < height);
    const radius = seen.length > 150 ? 3 : 5, taken = seen.map(({ at: [x, y] }) => [x - 4, y - 4, x + 4, y + 4]);
    seen.sort((a, b) => hubs.has(b.name) - hubs.has(a.name));
    for (const { name, at, ...read } of seen.toReversed()) {
      const [x, y] = at;
      if (name === view.picked.site) dot(pen, at, 14, `${PICKED}55`, "#0000", 1);
      if (hubs.has(name)) {
        Object.assign(pen, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 2 });
        pen.fillRect(x - 7, y - 7, 14, 14), pen.strokeRect(x - 7, y - 7, 14, 14);
      } else if (read.excluded || excluded.has(name)) {
        Object.assign(pen, { strokeStyle: COLOURS.avoid, lineWidth: 2.5 });
        pen.stroke(new Path2D(`M${x - 5} ${y - 5}l10 10m0 -10l-10 10`));
      } else {
        dot(pen, at, radius, colours.get(name) ?? "#fff", colours.has(name) ? "#fff" : MUTED, colours.has(name) ? 1.5 : 2);
        if (read.required || required.has(name)) dot(pen, at, radius + 2.5, "#0000", INK, 2);
      }
    }
    Object.assign(pen, { font: "12px Roboto, sans-serif", fillStyle: INK, strokeStyle: "#ffffffe0", lineWidth: 3 });
    for (const { name, at: [x, y] } of seen.slice(0, seen.length > 150 ? hubs.size : undefined)) {
      const text = name.length > 30 ? `${name.slice(0, 29)}…` : name, wide = pen.measureText(text).width;
      const spots = [[x + 10, y - 7], [x - 10 - wide, y - 7], [x - wide / 2, y - 22], [x - wide / 2, y + 9]];
      const isFree = ([left, top]) =>
        left > 0 && left + wide < width && taken.every(([a, b, c, d]) => left > c || left + wide < a || top > d || top + 13 < b);
      const spot = spots.find(isFree);
      if (!spot) continue;
      taken.push([...spot, spot[0] + wide, spot[1] + 13]);
      pen.strokeText(text, spot[0], spot[1] + 11), pen.fillText(text, spot[0], spot[1] + 11);
    }
  }

  // The item whose line comes nearest to a pixel, if that is within reach.
  function nearest(items, pointsOf, pixel, reach = REACH) {
    const { scale, left, top } = screen(), x = (pixel.x + left) / scale, y = (pixel.y + top) / scale;
    let least = (reach / scale) ** 2, found;
    for (const item of items) {
      const line = pointsOf(item);
      for (let k = 0; k < line.length; k += 2) {
        const next = Math.min(k + 2, line.length - 2), dx = line[next] - line[k], dy = line[next + 1] - line[k + 1];
        const share = Math.max(0, Math.min(1, ((x - line[k]) * dx + (y - line[k + 1]) * dy) / (dx * dx + dy * dy) || 0));
        const apart = (line[k] + share * dx - x) ** 2 + (line[k + 1] + share * dy - y) ** 2;
        if (apart < least) (least = apart), (found = item);
      }
    }
    return found;
  }

  function pickedAt(pixel) {
    const site = nearest(ground.sites, (own) => projected(own.place), pixel);
    if (site) return { site: site.name };
    const { rings, cuts } = view.pictures[0] ?? { rings: [], cuts: [] }, picked = {};
    const duct = ground.on_ducts && nearest(ducts, (own) => own.points, pixel);
    if (duct && !ground.caution) Object.assign(picked, { duct: duct.line, state: duct.state });
    // A trench counts only if it holds that very duct, and not if it passes its end.
    const middle = duct && L.point(pixelOf([0, 1].map((k) => (duct.line[k] + duct.line[k + 2]) / 2)));
    const holds = (cut) => !duct || cut.kind !== "duct" || nearest([cut], (own) => projected(own.line), middle, 0.5);
    const cut = nearest(cuts.filter(holds), (own) => projected(own.line), pixel);
    const ring = !cuts.length && nearest(rings, (own) => projected(own.line), pixel);
    if (cut) picked.cut = [cut.kind, cut.name];
    if (ring) picked.ring = ring.name;
    const pen = document.createElement("canvas").getContext("2d");
    const covers = (area) => pen.isPointInPath(new Path2D(`M${area.outline.map(pixelOf).join("L")}z`), pixel.x, pixel.y);
    const area = view.areas.findIndex((own) => !own.duct.length && covers(own));
    return area < 0 ? picked : { ...picked, area };
  }

  function click({ containerPoint, latlng }) {
    if (!ground) return;
    if (!view.drawing) return emitEvent("picked", pickedAt(containerPoint));
    const isAt = (corner) => corner && containerPoint.distanceTo(pixelOf(corner)) < REACH;
    if (!isAt(corners[0]) && !isAt(corners.at(-1))) corners.push(placeOf(latlng));
    else if (corners.length > 2) emitEvent("drawn", { outline: corners.splice(0) });
    above();
  }

  function lookAt(places, mostZoom = map.getZoom() + 2) {
    const bounds = L.latLngBounds(places.map((place) => map.unproject(project(...place), 0)));
    map.fitBounds(bounds, { padding: [40, 60], maxZoom: mostZoom, animate: false });
  }

  // The sites and the rings. `fitted` tells whether the user has moved the map since.
  function fit() {
    const lines = [ground.extent, ...view.pictures.flatMap(({ rings }) => rings.map((ring) => ring.line))];
    lookAt(lines.flatMap((line) => line.flatMap((x, k) => (k % 2 ? [] : [[x, line[k + 1]]]))), 20);
    fitted = map.getBounds();
  }

  async function load(id, newDoubts) {
    if (!map) {
      map = getElement(id).map;
      map.attributionControl.setPrefix(false);
      below = canvasLayer(drawDucts), above = canvasLayer(drawPlan);
      map.on("click", click).on("mousemove", ({ latlng }) => corners.length && ((pointer = placeOf(latlng)), above()));
    }
    const turn = ++loads, fresh = await (await fetch("/ground")).json();
    if (turn !== loads) return;
    const hasMoved = fresh && `${fresh.extent}` !== `${ground?.extent}`;
    (ground = fresh), (doubts = newDoubts);
    ducts = ground?.lines.map((line) => ({ line, points: projected(line) })) ?? [];
    for (const k of ground?.existing ?? []) ducts[k].state = "existing";
    for (const k of ground?.avoided ?? []) ducts[k].state = "avoid";
    if (hasMoved) map.invalidateSize(), fit();
    below(), show({});
  }

  function show(changes) {
    Object.assign(view, changes);
    if (!view.drawing) corners = [];
    const isUnseen = (x, k, line) => k % 2 === 0 && !fitted.contains(map.unproject(project(x, line[k + 1]), 0));
    const leavesMap = ({ rings }) => rings.some((ring) => ring.line.some(isUnseen));
    if (ground && fitted?.equals(map.getBounds()) && changes.pictures?.some(leavesMap)) fit();
    const wanted = ground?.geographic && view.tiles;
    if (tiles && !wanted) tiles.remove(), (tiles = null);
    if (wanted && !tiles) {
      const attribution = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
      tiles = L.tileLayer(wanted, { attribution, maxNativeZoom: 19, maxZoom: 24, opacity: 0.55 }).addTo(map);
    }
    above();
    const stage = map.getContainer(), rings = view.pictures.map((picture) => picture.rings.length).join(" and ");
    stage.classList.toggle("drawing", Boolean(view.drawing));
    stage.setAttribute("aria-label", `Map of ${ground?.sites.length ?? 0} sites, ${ducts?.length ?? 0} lines and ${rings || 0} rings`);
  }

  return { load, show, lookAt, pixelOf };
})();
