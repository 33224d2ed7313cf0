// Counts the characteristic roots in a half plane by the argument principle.
// The path runs up the line Re λ = left to above every root, and then to the right for ever. With its mirror image it
// encloses the roots clockwise, so each of them turns arg det Δ by -π.
import type { Characteristic } from "./characteristic.js";

/** The largest change of log det Δ between samples. Roots near the path show in it before a step can pass them. */
const MAX_CHANGE = 1;
const MAX_SAMPLES = 2_000_000;

export interface Winding {
  readonly count: number;
  /** The heights on the line at which |det Δ| is locally least: roots lie near them. */
  readonly dips: number[];
}

/** Returns nothing if a root lies on the line. `height` bounds |Im λ| for the roots counted. */
export function countRoots(block: Characteristic, left: number, height: number): Winding | undefined {
  const { longestDelay, rate, n } = block;
  const top = 1.2 * height + Math.min(0.5 / longestDelay, rate + Math.abs(left));
  // So far to the right that det Δ is close to λⁿ, and its argument close to 0.
  const far = 4 * n * (top + rate + Math.abs(left));
  const dips: number[] = [];
  let samples = 0;
  let { detRe, detIm, detLog } = block.factored(left, 0);
  let turned = 0;

  const march = (upwards: boolean, length: number, longest: number): boolean => {
    let step = Math.min(longest, top) / 8;
    let falling = true;
    for (let at = 0; at < length; ) {
      const next = Math.min(length, at + step);
      const lu = upwards ? block.factored(left, next) : block.factored(left + next, top);
      const squared = detRe * detRe + detIm * detIm;
      const ratioRe = (lu.detRe * detRe + lu.detIm * detIm) / squared;
      const ratioIm = (lu.detIm * detRe - lu.detRe * detIm) / squared;
      const angle = Math.atan2(ratioIm, ratioRe);
      const growth = Math.log(ratioRe * ratioRe + ratioIm * ratioIm) / 2 + lu.detLog - detLog;
      const change = Math.sqrt(angle * angle + growth * growth);
      if (++samples > MAX_SAMPLES) return false;
      if (change <= MAX_CHANGE) {
        if (upwards && falling && growth > 0) dips.push(at);
        falling = growth <= 0;
        ({ detRe, detIm, detLog } = lu);
        turned += angle;
        at = next;
        step = Math.min(longest, step * Math.min(1.5, (0.7 * MAX_CHANGE) / change));
      } else {
        step /= 2;
        if (step < 1e-9 * (at + Math.abs(left))) return false;
      }
    }
    return true;
  };

  if (!march(true, top, 0.8 / longestDelay) || !march(false, far, Infinity)) return undefined;
  return { count: Math.round((Math.atan2(detIm, detRe) - turned) / Math.PI), dips };
}
