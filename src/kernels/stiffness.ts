// Modes that are much faster than an interval. Gauss collocation of degree m changes such a mode by only about
// exp(2m(m+1)/z) in place of exp(z), whether it decays or grows, so a coarse mesh gives it a false multiplier.
// Radau collocation multiplies it by about m/|z|.
import { findEigenvalues } from "./eigenvalues.js";
import {
  ALGEBRAIC,
  COLUMNS,
  DEGREE,
  DELAYS,
  ENTRIES,
  ENTRY_COUNT,
  FIRST_CHANNEL,
  INPUT_DELAYS,
  INPUT_STATES,
  INTERVALS,
  MESH,
  ORBIT,
  ROWS,
  STATES,
} from "./layout.js";
import { add, clear, get, set, whole } from "./machine.js";
import { width } from "./mesh.js";

/** The least exponent by which an interval with Radau points damps a mode that it cannot follow. */
const RADAU_DAMPING: f64 = 3.3;

/**
 * The least exponent by which a period damps a state that decays by itself faster than some interval can follow. It raises
 * each of `excess` to the factor by which that interval is too long to follow such a decay.
 */
export function leastDamping(job: i32, radau: i32, excess: i32): f64 {
  const mesh = whole(job, MESH);
  const degree = whole(mesh, DEGREE);
  const count = whole(job, ENTRY_COUNT);
  const peak = (2 * degree * (degree + 1)) as f64;
  let least: f64 = Infinity;
  // The first entries of the Jacobian are its diagonal.
  for (let e = 0; e < whole(mesh, STATES); e++) {
    if (whole(whole(job, ALGEBRAIC), e) !== 0) continue;
    let damping: f64 = 0;
    let stiff = false;
    for (let interval = 0; interval < whole(mesh, INTERVALS); interval++) {
      const z = -get(whole(job, ENTRIES) + (interval * count + e) * degree + (degree >> 1));
      if (z > 0)
        damping += Math.min(
          z,
          radau !== 0 ? Math.max(RADAU_DAMPING, Math.log(z / (degree as f64))) : peak / z,
        );
      if (z > Math.sqrt(peak)) stiff = true;
      set(excess + interval, Math.max(get(excess + interval), z / Math.sqrt(peak)));
    }
    if (stiff) least = Math.min(least, damping);
  }
  return least;
}

/**
 * The largest real part of the eigenvalues of an interval's duration times the Jacobian at its middle, or 0 if that cannot
 * be above `least`. Delayed terms are weighted as for a mode that grows by exp(`least`) there. `work` holds n (n + 2) values.
 */
export function frozenGrowth(job: i32, interval: i32, least: f64, work: i32): f64 {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const count = whole(job, ENTRY_COUNT);
  const duration = width(mesh, interval) * get(whole(job, ORBIT) + 1);
  const matrix = work + 2 * n;
  clear(work, n * (n + 2));
  for (let e = 0; e < count; e++) {
    const input = whole(whole(job, COLUMNS), e);
    const d = whole(whole(job, INPUT_DELAYS), input);
    const row = whole(whole(job, ROWS), e);
    const column = whole(whole(job, INPUT_STATES), input);
    if (input >= whole(job, FIRST_CHANNEL) || whole(whole(job, ALGEBRAIC), row) !== 0) continue;
    let entry = get(whole(job, ENTRIES) + (interval * count + e) * degree + (degree >> 1));
    if (d >= 0) entry *= Math.exp((-least * get(whole(job, DELAYS) + d)) / duration);
    add(matrix + row * n + column, entry);
    add(work + row, row === column ? entry : Math.abs(entry));
  }
  let growth: f64 = 0;
  for (let i = 0; i < n; i++) growth = Math.max(growth, get(work + i));
  // Gershgorin's bound settles most intervals.
  if (growth <= least || findEigenvalues(matrix, n, work) === 0) return 0;
  growth = 0;
  for (let i = 0; i < n; i++) growth = Math.max(growth, get(work + 2 * i));
  return growth;
}
