// Where a forcing switches, a response has a corner, and each delay brings that back one derivative smoother. A mesh keeps its
// order only with a break on each such time, a pin. Pins that move with a parameter take the mesh with them.
import type { System } from "../model/system.js";
import type { Mesh } from "./mesh.js";
import { warped } from "./mesh-motion.js";

/** Echoes are pinned through so many delays, while there are no more pins than this. Adaptation sees to the rest. */
const ECHOES = { order: 3, count: 48 };
/** Two pins within this share of the period are one. */
const SAME_PIN = 1e-11;
/** A pin that has moved further than this share of the period is not recognised. */
const FURTHEST = 0.2;

/** The pins of an orbit of so many forcing periods, in rising order from 0 to 1. Nothing, if the forcing is smooth. */
export function pinsOf(system: System, turns: number, value: number): number[] | undefined {
  const { forcing } = system.dynamics;
  if (!forcing?.switches) return undefined;
  const p = system.parametersAt(value);
  const [period] = forcing.period(p);
  const { delays } = system.delaysAt(value);
  const distinct = (times: number[]): number[] =>
    times
      .map((time) => time - Math.floor(time + SAME_PIN))
      .sort((a, b) => a - b)
      .filter((time, k, all) => k === 0 || time - all[k - 1] > SAME_PIN);
  let times = forcing.switches(p);
  for (let order = 0; order < ECHOES.order && delays.length <= ECHOES.count; order++) {
    const more = distinct(times.flatMap((time) => [time, ...delays.map((delay) => time + delay / period)]));
    if (more.length > ECHOES.count) break;
    times = more;
  }
  const inTurn = [0, ...times.filter((time) => time > SAME_PIN)];
  return [
    ...Array.from({ length: turns }, (_, turn) => inTurn.map((time) => (turn + time) / turns)).flat(),
    1,
  ];
}

/** The times at which the forcing is read. A Radau point ends its interval, so on a pin it must see the side before the switch. */
export function forcingTimes(mesh: Mesh): Float64Array {
  const times = mesh.collocationTimes();
  const { pins, breaks, basis } = mesh;
  for (let k = 1; pins && k < breaks.length; k++) {
    const last = k * basis.degree - 1;
    times[last] = Math.min(times[last], breaks[k] - 2 * SAME_PIN);
  }
  return times;
}

/** Where each of some pins has gone. One that has vanished stays, and one that has passed time 0 stops there. */
function destinations(pins: readonly number[], now: readonly number[]): number[] {
  const around = (a: number, b: number): number => b - a - Math.round(b - a);
  const inner = pins.length - 2;
  const travel = (shift: number): number =>
    pins
      .slice(1, -1)
      .reduce(
        (most, pin, k) => Math.max(most, Math.abs(around(pin, now[1 + ((k + shift + inner) % inner)]))),
        0,
      );
  const inOrder = now.length === pins.length && pins.every((pin, k) => Math.abs(now[k] - pin) < FURTHEST);
  if (inOrder && travel(0) <= Math.min(travel(1), travel(-1))) return [...now];
  let last = 0;
  return pins.map((pin, k) => {
    if (k === 0 || k > inner) return pin;
    const moves = now.map((other) => around(pin, other));
    const move = moves.reduce((best, x) => (Math.abs(x) < Math.abs(best) ? x : best), FURTHEST);
    last = Math.min(
      1 - (inner + 1 - k) * SAME_PIN,
      Math.max(last + SAME_PIN, pin + (move < FURTHEST ? move : 0)),
    );
    return last;
  });
}

/** The mesh stretched between its pins, to put them where they are `now`. Its new pins are those, even if some are no breaks. */
export function withPinsMoved(mesh: Mesh, now?: readonly number[]): Mesh {
  const { pins } = mesh;
  if (!pins || !now) return mesh;
  if (now.length === pins.length && now.every((pin, k) => Math.abs(pin - pins[k]) < SAME_PIN / 100))
    return mesh;
  const [from, to] = [pins, destinations(pins, now)].map((breaks) => mesh.withBreaks(breaks));
  return mesh.withBreaks(warped(mesh, from, to).breaks, now);
}

/** The greatest distance from a pin to the nearest break, or 0 if each is on one. */
export function missOf({ pins = [], breaks }: Mesh): number {
  const misses = pins.map((pin) => breaks.reduce((least, time) => Math.min(least, Math.abs(time - pin)), 1));
  return Math.max(0, ...misses.filter((miss) => miss > SAME_PIN));
}
