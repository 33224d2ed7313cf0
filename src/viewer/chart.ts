// A figure that can be zoomed, moved and pointed at, by mouse, touch or keyboard.
import { type Figure, layoutOf } from "../report/figure.js";
import { type Pixel, within } from "../report/labels.js";
import { extent } from "../report/style.js";
import { button, choice, drawn, element, figureButtons } from "./dom.js";
import type { Scene, Subject, Target } from "./scenes.js";

/** In pixels of the figure: how near the pointer must come to a line, and the shortest drag that zooms. */
const [REACH, DRAG] = [24, 8];
/** A special point is chosen over a line that is nearer by less than this. */
const MAGNET = 5;
const ZOOM = 0.6;
/** A narrower view, relative to its place, is below the digits of a tick. */
const NARROWEST = 1e-8;
/** A wider one would overflow at the next zoom. */
const WIDEST = 1e300;
const SVG = "http://www.w3.org/2000/svg";
const HELP =
  "Point at a line; drag to zoom. Keys: ← → along a line, ↑ ↓ another line, N next special point, + − zoom, Shift and arrows move, 0 resets.";

type Cursor = readonly [track: number, index: number];

/** The distance from a point to a segment, and whether the point is nearer to its second end. */
function toSegment([x, y]: Pixel, [x0, y0]: Pixel, [x1, y1]: Pixel): [number, boolean] {
  const share = Math.max(
    0,
    Math.min(1, ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2) || 0),
  );
  return [Math.hypot(x0 + share * (x1 - x0) - x, y0 + share * (y1 - y0) - y), share > 0.5];
}

export class Chart {
  readonly node: HTMLElement;
  private readonly surface: HTMLElement;
  private readonly marks = document.createElementNS(SVG, "svg");
  private readonly readout = element("p", { class: "readout", "aria-live": "polite" });
  private readonly chosen: number[];
  private log = false;
  private scene!: Scene;
  private layout!: ReturnType<typeof layoutOf>;
  /** The lower left and the upper right corner, once the user has zoomed. */
  private view?: readonly [Pixel, Pixel];
  private cursor?: Cursor;
  private dragStart?: Pixel;

  constructor(
    private readonly subject: Subject,
    private readonly onPoint?: (target: Target) => void,
  ) {
    this.chosen = [...(subject.axes?.first ?? [0, 0])];
    this.surface = element("div", {
      class: "surface",
      tabindex: "0",
      role: "application",
      "aria-label": `${subject.name}. ${HELP}`,
    });
    this.marks.setAttribute("class", "marks");
    this.node = element(
      "figure",
      {},
      this.toolbar(),
      this.surface,
      this.readout,
      element("p", { class: "quiet help" }, HELP),
    );
    this.listen();
    this.rebuild();
  }

  /** Points at a special point, and brings it into view. */
  show(id: string): void {
    const [found] = this.specials().filter((cursor) => this.target(cursor)?.ids?.includes(id));
    if (found) this.step(found);
    else this.readout.textContent = `${id} has no place on these axes.`;
    this.node.scrollIntoView();
    this.surface.focus({ preventScroll: true });
  }

  /** Points at the middle of the last line. */
  start(): void {
    const track = this.scene.tracks.findLastIndex((targets) => targets.length > 0);
    if (track >= 0) this.point([track, this.scene.tracks[track].length >> 1]);
  }

  private toolbar(): HTMLElement {
    const { axes, name } = this.subject;
    const lists = (axes ? [axes.x, axes.y] : []).map((options, k) =>
      choice(k === 0 ? "Across" : "Up", options, this.chosen[k], (index) => {
        this.chosen[k] = index;
        this.rebuild();
      }),
    );
    const log = element("input", { type: "checkbox" });
    log.addEventListener("change", () => {
      this.log = log.checked;
      this.rebuild();
    });
    return element(
      "div",
      { class: "bar" },
      ...lists,
      ...(axes ? [element("label", {}, log, " log")] : []),
      button("+", () => this.zoom(ZOOM), "Zoom in"),
      button("−", () => this.zoom(1 / ZOOM), "Zoom out"),
      button("Reset", () => this.look(undefined)),
      ...figureButtons(name, () => this.figure()),
    );
  }

  private listen(): void {
    const { surface } = this;
    surface.addEventListener("pointerdown", (event) => {
      this.pointNear(this.pixelOf(event));
      this.dragStart = event.button === 0 && event.pointerType !== "touch" ? this.pixelOf(event) : undefined;
      surface.setPointerCapture(event.pointerId);
    });
    surface.addEventListener("pointermove", (event) =>
      this.dragStart ? this.mark(this.pixelOf(event)) : this.pointNear(this.pixelOf(event)),
    );
    surface.addEventListener("pointerup", (event) => {
      const [from, to] = [this.dragStart ?? this.pixelOf(event), this.pixelOf(event)];
      this.dragStart = undefined;
      if (Math.abs(from[0] - to[0]) > DRAG && Math.abs(from[1] - to[1]) > DRAG) this.frame(from, to);
      else this.mark();
    });
    surface.addEventListener("dblclick", () => this.look(undefined));
    surface.addEventListener("wheel", (event) => {
      // The wheel scrolls the page until the figure has been clicked.
      if (document.activeElement !== surface && !event.ctrlKey) return;
      event.preventDefault();
      this.zoom(event.deltaY < 0 ? 0.8 : 1.25, this.pixelOf(event));
    });
    surface.addEventListener("keydown", (event) => {
      const action = event.ctrlKey || event.metaKey || event.altKey ? undefined : this.actionOf(event);
      if (action) event.preventDefault();
      action?.();
    });
  }

  private actionOf({ key, shiftKey }: KeyboardEvent): (() => void) | undefined {
    const arrows: Record<string, Pixel> = {
      ArrowLeft: [-1, 0],
      ArrowRight: [1, 0],
      ArrowUp: [0, -1],
      ArrowDown: [0, 1],
    };
    const [dx, dy] = arrows[key] ?? [0, 0];
    if (shiftKey && (dx || dy)) return () => this.pan(80 * dx, 80 * dy);
    const along = dx || { PageUp: -10, PageDown: 10, Home: -Infinity, End: Infinity }[key];
    if (along || dy) return () => this.walk(along ?? 0, dy);
    if (key.toLowerCase() === "n") return () => this.nextSpecial(shiftKey ? -1 : 1);
    if (["+", "=", "-"].includes(key)) return () => this.zoom(key === "-" ? 1 / ZOOM : ZOOM);
    return ["0", "Escape"].includes(key) ? () => this.look(undefined) : undefined;
  }

  private rebuild(): void {
    const before = this.target(this.cursor)?.point;
    this.scene = this.subject.scene(this.chosen[0], this.chosen[1]);
    if (!before || this.target(this.cursor)?.point !== before) this.cursor = undefined;
    this.look(undefined);
  }

  private figure(): Figure {
    const { figure, tracks } = this.scene;
    const heights = this.log
      ? tracks.flat().flatMap(({ places }) => places.map(([, y]) => y).filter((y) => y > 0))
      : [];
    const y = heights.length > 0 ? { ...figure.y, log: true, domain: extent(heights) } : figure.y;
    if (!this.view) return { ...figure, y };
    const [low, high] = this.view;
    return {
      ...figure,
      x: { ...figure.x, tight: true, domain: [low[0], high[0]] },
      y: { ...y, tight: true, domain: [low[1], high[1]] },
    };
  }

  private look(view: Chart["view"]): void {
    this.view = view;
    const figure = this.figure();
    const svg = drawn(figure);
    this.layout = layoutOf(figure);
    this.marks.setAttribute("viewBox", svg.getAttribute("viewBox") ?? "");
    this.surface.replaceChildren(svg, this.marks);
    this.mark();
  }

  /** Fills the frame with the box between two pixels. */
  private frame([x0, y0]: Pixel, [x1, y1]: Pixel): void {
    const low = this.layout.value([Math.min(x0, x1), Math.max(y0, y1)]);
    const high = this.layout.value([Math.max(x0, x1), Math.min(y0, y1)]);
    if (low.every((value, k) => high[k] - value > NARROWEST * Math.abs(value) && high[k] - value < WIDEST))
      this.look([low, high]);
  }

  private zoom(factor: number, about?: Pixel): void {
    const { frame } = this.layout;
    const { left, right, top, bottom } = frame;
    const [x, y] = about ??
      this.places().find((place) => within(frame, place)) ?? [(left + right) / 2, (top + bottom) / 2];
    this.frame(
      [x + factor * (left - x), y + factor * (top - y)],
      [x + factor * (right - x), y + factor * (bottom - y)],
    );
  }

  private pan(dx: number, dy: number): void {
    const { left, right, top, bottom } = this.layout.frame;
    this.frame([left + dx, top + dy], [right + dx, bottom + dy]);
  }

  private pixelOf({ clientX, clientY }: MouseEvent): Pixel {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.marks.getScreenCTM()?.inverse());
    return [x, y];
  }

  private target(cursor?: Cursor): Target | undefined {
    return cursor && this.scene.tracks[cursor[0]]?.[cursor[1]];
  }

  private places(): Pixel[] {
    return this.target(this.cursor)?.places.map(this.layout.pixel) ?? [];
  }

  private specials(): Cursor[] {
    return this.scene.tracks.flatMap((targets, track) =>
      targets.flatMap(({ ids }, index): Cursor[] => (ids?.length ? [[track, index]] : [])),
    );
  }

  private pointNear(pointer: Pixel): void {
    let [least, best] = [REACH, this.cursor];
    this.scene.tracks.forEach((targets, track) => {
      const pixels = targets.map(({ places }) => places.map(this.layout.pixel));
      pixels.forEach((places, index) => {
        places.forEach((place, k) => {
          const [distance, second] = toSegment(pointer, place, pixels[index + 1]?.[k] ?? place);
          const pull = targets[index].ids?.length
            ? Math.hypot(place[0] - pointer[0], place[1] - pointer[1]) - MAGNET
            : Infinity;
          if (Math.min(pull, distance) < least)
            [least, best] = [Math.min(pull, distance), [track, index + Number(second && distance < pull)]];
        });
      });
    });
    if (best && String(best) !== String(this.cursor)) this.point(best);
  }

  private walk(along: number, across: number): void {
    const { tracks } = this.scene;
    const filled = [...tracks.keys()].filter((track) => tracks[track].length > 0);
    if (filled.length === 0) return;
    const [from, index] = this.cursor ?? [filled[0], -Math.sign(along)];
    const track = filled[(filled.indexOf(from) + across + filled.length) % filled.length];
    const last = tracks[track].length - 1;
    this.step([track, track === from ? Math.max(0, Math.min(last, index + along)) : last >> 1]);
  }

  private nextSpecial(sense: number): void {
    const [track, index] = this.cursor ?? [-1, 0];
    const all = sense > 0 ? this.specials() : this.specials().reverse();
    const next = all.find((cursor) => sense * (cursor[0] - track || cursor[1] - index) > 0) ?? all[0];
    if (next) this.step(next);
  }

  /** Points at a target, and moves a zoomed view to it if need be. */
  private step(cursor: Cursor): void {
    this.point(cursor);
    const { frame } = this.layout;
    const places = this.places();
    if (this.view && !places.some((place) => within(frame, place)))
      this.pan(places[0][0] - (frame.left + frame.right) / 2, places[0][1] - (frame.top + frame.bottom) / 2);
  }

  private point(cursor: Cursor): void {
    this.cursor = cursor;
    const target = this.scene.tracks[cursor[0]][cursor[1]];
    this.readout.textContent = target.words();
    this.mark();
    this.onPoint?.(target);
  }

  /** Draws the rings at the cursor and, during a drag, the box up to the pointer. */
  private mark(pointer?: Pixel): void {
    const rings = this.places()
      .filter((place) => within(this.layout.frame, place))
      .map(([x, y]) => `M${x - 7},${y}a7,7 0 1 0 14,0a7,7 0 1 0 -14,0`);
    const box =
      pointer && this.dragStart ? `M${this.dragStart}H${pointer[0]}V${pointer[1]}H${this.dragStart[0]}Z` : "";
    const path = document.createElementNS(SVG, "path");
    path.setAttribute("d", rings.join("") + box);
    Object.assign(path.style, { fill: "#0072b222", stroke: "#111", strokeWidth: "1.5" });
    this.marks.replaceChildren(path);
  }
}
