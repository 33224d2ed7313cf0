// The collocation equations around the model's own evaluation. src/cycle/collocation.ts states them.
import {
  ALGEBRAIC,
  AT_POINTS,
  BREAKS,
  BY_PARAMETER,
  BY_PERIOD,
  CHANNEL_SLOPES,
  COLUMNS,
  DEGREE,
  DELAY_COUNT,
  DELAYS,
  DERIVATIVES,
  ENTRIES,
  ENTRY_COUNT,
  FIRST_CHANNEL,
  INPUT_COUNT,
  INPUT_DELAYS,
  INPUT_STATES,
  INPUTS,
  INTERVALS,
  LOGARITHMIC,
  MESH,
  NODE_SLOPES,
  ORBIT,
  PLACES,
  POINTS,
  RATE_SLOPES,
  RATES,
  RESIDUAL,
  ROWS,
  SHARES,
  SLOPES,
  STATES,
  TAPS,
  table,
  UNITS,
  WORK,
} from "./layout.js";
import { add, get, set, setWhole, whole } from "./machine.js";
import { deviation, differentiate, lagrange, locate, rise, width } from "./mesh.js";

/** For each collocation point, the interval that holds the time `lag` periods earlier, and the weights of its nodes. */
function locateDelayed(mesh: i32, lag: f64, taps: i32, firstTap: i32, shares: i32): void {
  const degree = whole(mesh, DEGREE);
  const intervals = whole(mesh, INTERVALS);
  const breaks = table(mesh, BREAKS);
  let turn = Math.floor(-lag);
  let source = locate(mesh, -lag - turn);
  for (let interval = 0, tap = firstTap; interval < intervals; interval++) {
    for (let c = 0; c < degree; c++, tap++) {
      const within = width(mesh, interval) * get(table(mesh, POINTS) + c);
      // In this order the terms cancel without rounding, which would be felt in a very narrow interval.
      let offset = get(breaks + interval) - get(breaks + source) - (lag + turn) + within;
      while (offset > width(mesh, source)) {
        if (++source === intervals) {
          source = 0;
          turn += 1;
        }
        offset = get(breaks + interval) - get(breaks + source) - (lag + turn) + within;
      }
      setWhole(taps, 3 * tap, ((turn as i32) * intervals + source) * degree);
      setWhole(taps, 3 * tap + 1, degree + 1);
      setWhole(taps, 3 * tap + 2, shares + tap * (degree + 1));
      lagrange(mesh, offset / width(mesh, source), shares + tap * (degree + 1));
    }
  }
}

function wrapped(node: i32, nodes: i32): i32 {
  return node >= 0 ? node : node + nodes >= 0 ? node + nodes : ((node % nodes) + nodes) % nodes;
}

/**
 * Writes the inputs of f at every collocation point, and their `taps` with their `shares`. A channel gets the value 1.
 * The `profile` starts so many nodes `before` time 0, and repeats before that.
 */
export function gatherInputs(job: i32, taps: i32, shares: i32, profile: i32, before: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const nodes = whole(mesh, INTERVALS) * degree;
  const u = whole(job, ORBIT);
  const count = whole(job, INPUT_COUNT);
  for (let d = 0; d < whole(job, DELAY_COUNT); d++)
    locateDelayed(mesh, get(whole(job, DELAYS) + d) / get(u + 1), taps, d * nodes, shares);
  for (let k = whole(job, FIRST_CHANNEL); k < count; k++)
    for (let point = 0; point < nodes; point++) set(whole(job, INPUTS) + point * count + k, 1);
  for (let k = 0; k < whole(job, FIRST_CHANNEL); k++) {
    const state = whole(whole(job, INPUT_STATES), k);
    const d = whole(whole(job, INPUT_DELAYS), k);
    const logarithmic = whole(whole(job, LOGARITHMIC), state) !== 0;
    const weights = d < 0 ? table(mesh, AT_POINTS) : shares;
    const inputs = whole(job, INPUTS) + k;
    for (let point = 0, c = 0; point < nodes; point++, c = c + 1 === degree ? 0 : c + 1) {
      const tap = d < 0 ? c : d * nodes + point;
      const node = d < 0 ? before + point - c : wrapped(before + whole(taps, 3 * tap), before + nodes);
      const first = profile + node * n + state;
      const value = get(first) + deviation(weights + tap * (degree + 1), first, n, degree);
      set(inputs + point * count, logarithmic ? Math.exp(value) : value);
    }
    const gain = d < 0 || before > 0 ? 0.0 : rise(mesh, u + 2 + state);
    for (let point = 0; gain !== 0 && point < nodes; point++) {
      const node = whole(taps, 3 * (d * nodes + point));
      add(inputs + point * count, gain * (((node - wrapped(node, nodes)) / nodes) as f64));
    }
  }
}

/** Turns the rates from f into g, and forms the residual. Returns 0 if that is finite, and else NaN. */
export function formResidual(job: i32): f64 {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const u = whole(job, ORBIT);
  let check: f64 = 0;
  for (let i = 0; i < n; i++) {
    const logarithmic = whole(whole(job, LOGARITHMIC), i) !== 0;
    const perUnit = 1.0 / get(whole(job, UNITS) + i);
    const mass = whole(whole(job, ALGEBRAIC), i) !== 0 ? 0.0 : 1.0;
    for (let interval = 0; interval < whole(mesh, INTERVALS); interval++) {
      const duration = width(mesh, interval) * get(u + 1);
      const out = whole(job, RESIDUAL) + (interval * n + whole(whole(job, PLACES), i)) * degree;
      for (let c = 0; c < degree; c++) {
        const point = interval * degree + c;
        const rate = whole(job, RATES) + point * n + i;
        if (logarithmic) set(rate, get(rate) / get(whole(job, INPUTS) + point * whole(job, INPUT_COUNT) + i));
        const slope = deviation(
          table(mesh, SLOPES) + c * (degree + 1),
          u + 2 + interval * degree * n + i,
          n,
          degree,
        );
        set(out + c, (mass * slope - duration * get(rate)) * perUnit);
        check += 0 * get(out + c);
      }
    }
  }
  return check;
}

/** Adds the effect of moving the delayed times s - τ/T of one input with the parameter and the period. */
function addDelayShift(job: i32, entry: i32, speed: i32): void {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const nodes = whole(mesh, INTERVALS) * degree;
  const input = whole(whole(job, COLUMNS), entry);
  const d = whole(whole(job, INPUT_DELAYS), input);
  const state = whole(whole(job, INPUT_STATES), input);
  const period = get(whole(job, ORBIT) + 1);
  const perUnit = 1.0 / (period * get(whole(job, UNITS) + state));
  const perParameter = get(whole(job, DELAYS) + whole(job, DELAY_COUNT) + d) * perUnit;
  const perPeriod = (-get(whole(job, DELAYS) + d) * perUnit) / period;
  const place = whole(whole(job, PLACES), whole(whole(job, ROWS), entry));
  for (let interval = 0; interval < whole(mesh, INTERVALS); interval++) {
    for (let c = 0; c < degree; c++) {
      const tap = d * nodes + interval * degree + c;
      const first = speed + wrapped(whole(whole(job, TAPS), 3 * tap), nodes) * n + state;
      const coefficient = get(
        whole(job, ENTRIES) + (interval * whole(job, ENTRY_COUNT) + entry) * degree + c,
      );
      const change =
        coefficient * (get(first) + deviation(whole(job, SHARES) + tap * (degree + 1), first, n, degree));
      add(whole(job, BY_PARAMETER) + (interval * n + place) * degree + c, perParameter * change);
      add(whole(job, BY_PERIOD) + (interval * n + place) * degree + c, perPeriod * change);
    }
  }
}

/** Adds the effect of the period on one entry whose input is a channel. */
function addChannelShift(job: i32, entry: i32): void {
  const mesh = whole(job, MESH);
  const degree = whole(mesh, DEGREE);
  const input = whole(whole(job, COLUMNS), entry);
  const slopes =
    whole(job, CHANNEL_SLOPES) + (input - whole(job, FIRST_CHANNEL)) * whole(mesh, INTERVALS) * degree;
  const perUnit = 1.0 / get(whole(job, UNITS) + whole(whole(job, INPUT_STATES), input));
  const place = whole(whole(job, PLACES), whole(whole(job, ROWS), entry));
  for (let interval = 0; interval < whole(mesh, INTERVALS); interval++) {
    const entries = whole(job, ENTRIES) + (interval * whole(job, ENTRY_COUNT) + entry) * degree;
    const out = whole(job, BY_PERIOD) + (interval * whole(mesh, STATES) + place) * degree;
    for (let c = 0; c < degree; c++)
      add(out + c, -perUnit * get(entries + c) * get(slopes + interval * degree + c));
  }
}

/** From the derivatives of f to those of the equations, with room for a profile in `speed`. Returns as `formResidual`. */
export function formJacobian(job: i32, speed: i32): f64 {
  const mesh = whole(job, MESH);
  const n = whole(mesh, STATES);
  const degree = whole(mesh, DEGREE);
  const count = whole(job, ENTRY_COUNT);
  const period = get(whole(job, ORBIT) + 1);
  const units = whole(job, UNITS);
  const logarithmic = whole(job, LOGARITHMIC);
  const factors = whole(job, WORK);
  let check: f64 = 0;
  for (let interval = 0, point = 0; interval < whole(mesh, INTERVALS); interval++) {
    const h = width(mesh, interval);
    for (let c = 0; c < degree; c++, point++) {
      const inputs = whole(job, INPUTS) + point * whole(job, INPUT_COUNT);
      const rates = whole(job, RATES) + point * n;
      for (let i = 0; i < n; i++) {
        const equation = (interval * n + whole(whole(job, PLACES), i)) * degree + c;
        set(
          factors + i,
          (h * period) / (whole(logarithmic, i) !== 0 ? get(inputs + i) * get(units + i) : get(units + i)),
        );
        set(
          whole(job, BY_PARAMETER) + equation,
          -get(factors + i) * get(whole(job, RATE_SLOPES) + point * n + i),
        );
        set(whole(job, BY_PERIOD) + equation, (-h * get(rates + i)) / get(units + i));
      }
      for (let e = 0; e < count; e++) {
        const input = whole(whole(job, COLUMNS), e);
        const state = whole(whole(job, INPUT_STATES), input);
        const isLogarithm = whole(logarithmic, state) !== 0;
        const inner = isLogarithm ? get(inputs + input) * get(units + state) : get(units + state);
        let entry =
          get(whole(job, DERIVATIVES) + point * count + e) *
          (inner * get(factors + whole(whole(job, ROWS), e)));
        if (e < n && isLogarithm) entry -= h * period * get(rates + e);
        set(whole(job, ENTRIES) + (interval * count + e) * degree + c, entry);
        check += 0 * entry;
      }
    }
  }
  differentiate(mesh, NODE_SLOPES, 1, whole(job, ORBIT) + 2, speed);
  for (let e = n; e < count; e++) {
    const input = whole(whole(job, COLUMNS), e);
    if (input >= whole(job, FIRST_CHANNEL)) addChannelShift(job, e);
    else if (input >= n) addDelayShift(job, e, speed);
  }
  return check;
}
