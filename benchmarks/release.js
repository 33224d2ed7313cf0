// The same command in this build and in one of the first release, whose dist/cli.cjs the variable RELEASE names.
import { runProcess, timeCommand } from "./measure.js";

const { RELEASE } = process.env;

export const releaseMissing = RELEASE ? undefined : "RELEASE is not set, so the first release was not run.";

/** Nothing, if the release fails at that work. */
function runRelease(words) {
  try {
    return runProcess([process.execPath, RELEASE, ...words]);
  } catch (error) {
    if (!/^error: /m.test(error.message)) throw error;
    return undefined;
  }
}

/**
 * The cells of a row: the whole process on one thread, in both builds. `check(result, earlier)` throws unless their answers
 * agree. `earlierWords` serve if the release needs another command, and with `null` it is not run.
 */
export function timeBeside(runs, words, check, earlierWords = words) {
  const whole = (own) => [...own, "--threads", "1", "--json"];
  const { seconds, megabytes, result } = timeCommand(runs, () => whole(words));
  const earlier = RELEASE && earlierWords ? runRelease(whole(earlierWords)) : undefined;
  if (earlier) check(result, JSON.parse(earlier.stdout));
  const cells = {
    "Hopfline, s": seconds,
    "First release, s": earlier?.seconds ?? (RELEASE && earlierWords ? "fails" : undefined),
    "Times faster": earlier && earlier.seconds / seconds,
    "Hopfline, MB": megabytes,
  };
  return { cells, seconds, result };
}
