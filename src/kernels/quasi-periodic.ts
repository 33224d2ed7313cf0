// Sweeps for complex solutions with y(t + T) = μ y(t). The equations are real, so each of the two parts has a sweep of its own.
import { MESH, STATES, VALUES } from "./layout.js";
import { addMultiple, multiple, whole } from "./machine.js";
import { historyIn, periodicSpan, takePeriodic, takeProfile } from "./shooting.js";
import { span, sweep } from "./sweep.js";

/**
 * Sweeps one segment from the real part of a history, and writes the history at its end. Its last period is x + i `sign` y,
 * and each earlier one is a further factor `re` + i `im` from that. `forcing` and `profile` may be 0.
 */
export function shootQuasiPeriodic(
  job: i32,
  from: i32,
  to: i32,
  x: i32,
  y: i32,
  sign: f64,
  re: f64,
  im: f64,
  forcing: i32,
  out: i32,
  profile: i32,
): void {
  for (let i = 0, end = 0; i < whole(whole(job, MESH), STATES); i++) {
    const own = periodicSpan(job, from, i);
    const history = historyIn(job, whole(job, VALUES), from, i);
    let a: f64 = 1;
    let b: f64 = 0;
    end += own;
    for (let left = span(job, from, i); left > 0; left -= own) {
      const count = Math.min(left, own) as i32;
      multiple(history + left - count, a, x + end - count, count);
      addMultiple(history + left - count, -b * sign, y + end - count, count);
      const next = a * re - b * im;
      b = a * im + b * re;
      a = next;
    }
  }
  sweep(job, from, to, forcing);
  takePeriodic(job, to, out);
  if (profile !== 0) takeProfile(job, from, to, profile);
}
