// A power of the monodromy operator, at the cost of its sweeps alone however long the history is.
import { heap, kernels } from "../linalg/heap.js";
import type { Repeated } from "../linalg/power-arnoldi.js";
import { Span } from "../linalg/span.js";
import type { Shooting } from "./shooting.js";

/**
 * Each interval becomes one matrix where that is faster than its sweep: with blocks up to this `size`, and from this `power` on,
 * if the intervals read at most so many `places` each, on average, and as many again for each delayed input.
 */
const CONDENSED = { size: 24, power: 4, places: 24 };

/** `neutral` are the histories of the neutral directions. The orbit must have one segment. */
export function repeated(shooting: Shooting, neutral: readonly number[], power: number): Repeated {
  const { job, mesh, pattern } = shooting.collocation;
  const { n, nodes, intervals, basis } = mesh;
  const size = kernels.periodicSize(job, 0);
  const directions = heap.allocate(2 * neutral.length * size);
  const span = new Span(size);
  neutral.forEach((history, k) => {
    const [direction, error] = [directions + 2 * k * size, directions + (2 * k + 1) * size];
    kernels.lastPeriodOf(job, history, direction);
    span.orthonormalise(direction);
    span.push(direction);
    kernels.shoot(job, 0, intervals, 0, 0, direction, error);
    kernels.addTo(error, -1, direction, size);
  });
  const memory = -shooting.earliest(0);
  const stride = memory + power * nodes + 2;
  const block = n * basis.degree;
  const pays = block <= CONDENSED.size && power >= CONDENSED.power;
  const places = pays ? intervals * CONDENSED.places * (1 + pattern.states.length - n) : 0;
  const record = heap.putWholes([
    heap.zeros(n * stride) + memory,
    stride,
    neutral.length,
    directions,
    heap.allocate(neutral.length + Math.max(size, places)),
    pays ? heap.allocate(intervals) : 0,
    heap.allocate((places + 1) >> 1),
    heap.allocate(places * block),
  ]);
  if (pays) kernels.condense(job, record, places);
  return { power, apply: (x, once, out) => kernels.carryPeriods(job, record, power, x, once, out) };
}
