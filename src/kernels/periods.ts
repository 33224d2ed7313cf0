// Many periods in a row, for a delay that spans several of them. The history stays in place in one long series.
// A record of the work has the fields below. Its vectors hold the last period of a history, as `takePeriodic` writes it.
import {
  DEGREE,
  INPUT_COUNT,
  INPUT_DELAYS,
  INPUT_STATES,
  INTERVALS,
  MESH,
  STATES,
  STRIDE,
  TAPS,
  VALUES,
  WORK,
} from "./layout.js";
import { addMultiple, clear, combineRows, copy, dot, get, set, setWhole, whole } from "./machine.js";
import { periodicSize, putHistory, putPeriodic, takeHistory, takePeriodic } from "./shooting.js";
import { sweep } from "./sweep.js";

/** Time 0 of the first state in the long series, and the distance to the next state. */
const SERIES: i32 = 0;
const LONG_STRIDE: i32 = 1;
/** The number of orthonormal neutral directions. Each is followed by the error with which a period carries it. */
const NEUTRAL_COUNT: i32 = 2;
const NEUTRAL: i32 = 3;
/** Room for a number for each of those, and then for a vector or for the values that an interval reads. */
const SPARE: i32 = 4;
/**
 * If the sweep is condensed: where the list of each interval starts, the places in the series that it reads, and the effect of
 * each on its new nodes. Otherwise the first is 0.
 */
const STARTS: i32 = 5;
const PLACES_READ: i32 = 6;
const EFFECTS: i32 = 7;

/** Exchanges the series of the job with that of the record. */
function exchangeSeries(job: i32, record: i32): void {
  const values = whole(job, VALUES);
  const stride = whole(job, STRIDE);
  setWhole(job, VALUES, whole(record, SERIES));
  setWhole(job, STRIDE, whole(record, LONG_STRIDE));
  setWhole(record, SERIES, values);
  setWhole(record, LONG_STRIDE, stride);
}

export function lastPeriodOf(job: i32, history: i32, out: i32): void {
  putHistory(job, 0, history);
  takePeriodic(job, 0, out);
}

/** Adds the places that an interval reads to a list of `count`, with room for `most`. Returns the new count, or -1. */
function listPlaces(job: i32, interval: i32, list: i32, count: i32, most: i32): i32 {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const values = whole(job, VALUES);
  const last = interval * degree;
  let end = count;
  for (let k = 0; k < whole(job, INPUT_COUNT); k++) {
    const series = whole(whole(job, INPUT_STATES), k) * whole(job, STRIDE);
    const first = (whole(whole(job, INPUT_DELAYS), k) * whole(mesh, INTERVALS) + interval) * degree;
    for (let c = 0; c < (k < n ? 1 : degree); c++) {
      const from = k < n ? last : whole(whole(job, TAPS), 3 * (first + c));
      const to = k < n ? last + 1 : from + whole(whole(job, TAPS), 3 * (first + c) + 1);
      for (let node = from; node < to && node <= last; node++) {
        // The series marks what is listed.
        if (get(values + series + node) !== 0) continue;
        if (end === most) return -1;
        set(values + series + node, 1);
        setWhole(list, end++, series + node);
      }
    }
  }
  for (let at = count; at < end; at++) set(values + whole(list, at), 0);
  return end;
}

/** Forms the matrix of each interval, if they read at most so many places in all. The long series must be zero. */
export function condense(job: i32, record: i32, most: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const starts = whole(record, STARTS);
  const list = whole(record, PLACES_READ);
  exchangeSeries(job, record);
  let count = 0;
  for (let interval = 0; interval < whole(mesh, INTERVALS) && count >= 0; interval++) {
    setWhole(starts, interval, count);
    count = listPlaces(job, interval, list, count, most);
    setWhole(starts, interval + 1, count);
  }
  for (let interval = 0; interval < whole(mesh, INTERVALS) && count >= 0; interval++) {
    for (let at = whole(starts, interval); at < whole(starts, interval + 1); at++) {
      set(whole(job, VALUES) + whole(list, at), 1);
      sweep(job, interval, interval + 1, 0);
      set(whole(job, VALUES) + whole(list, at), 0);
      for (let i = 0; i < n; i++) {
        const nodes = whole(job, VALUES) + i * whole(job, STRIDE) + interval * degree + 1;
        copy(whole(record, EFFECTS) + (at * n + i) * degree, nodes, degree);
        clear(nodes, degree);
      }
    }
  }
  if (count < 0) setWhole(record, STARTS, 0);
  exchangeSeries(job, record);
}

function sweepCondensed(job: i32, record: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const values = whole(job, VALUES);
  const list = whole(record, PLACES_READ);
  const read = whole(record, SPARE) + whole(record, NEUTRAL_COUNT);
  for (let interval = 0; interval < whole(mesh, INTERVALS); interval++) {
    const first = whole(whole(record, STARTS), interval);
    const count = whole(whole(record, STARTS), interval + 1) - first;
    const nodes = values + interval * degree + 1;
    for (let k = 0; k < count; k++) set(read + k, get(values + whole(list, first + k)));
    const out = n === 1 ? nodes : whole(job, WORK);
    combineRows(out, whole(record, EFFECTS) + first * n * degree, read, n * degree, count);
    for (let i = 0; i < n && n > 1; i++) copy(nodes + i * whole(job, STRIDE), out + i * degree, degree);
  }
}

/**
 * Carries the history x over `count` periods, and writes it after the first, as `once`, and after the last. Each period is
 * corrected so that it leaves the neutral directions exactly as they are, since its error would leak into all that decays.
 */
export function carryPeriods(job: i32, record: i32, count: i32, x: i32, once: i32, out: i32): void {
  const mesh = whole(job, MESH);
  const intervals = whole(mesh, INTERVALS);
  const size = periodicSize(job, 0);
  const m = whole(record, NEUTRAL_COUNT);
  const shares = whole(record, SPARE);
  const last = shares + m;
  exchangeSeries(job, record);
  const values = whole(job, VALUES);
  putHistory(job, 0, x);
  takePeriodic(job, 0, last);
  for (let period = 0; period < count; period++) {
    for (let k = 0; k < m; k++) set(shares + k, dot(last, whole(record, NEUTRAL) + 2 * k * size, size));
    if (whole(record, STARTS) === 0) sweep(job, 0, intervals, 0);
    else sweepCondensed(job, record);
    setWhole(job, VALUES, whole(job, VALUES) + intervals * whole(mesh, DEGREE));
    if (m > 0) {
      takePeriodic(job, 0, last);
      for (let k = 0; k < m; k++)
        addMultiple(last, -get(shares + k), whole(record, NEUTRAL) + (2 * k + 1) * size, size);
      putPeriodic(job, 0, last, false);
    }
    if (period === 0) takeHistory(job, whole(job, VALUES), 0, once);
  }
  takeHistory(job, whole(job, VALUES), 0, out);
  setWhole(job, VALUES, values);
  exchangeSeries(job, record);
}
