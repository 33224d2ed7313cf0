// A progress bar on standard error.
import { Presets, SingleBar } from "cli-progress";
import { brief } from "../errors.js";
import type { Progress } from "../jobs/control.js";

export interface ProgressBar {
  update(progress: Progress): void;
  stop(): void;
}

const REDRAW_MS = 80;

export function progressBar(): ProgressBar {
  const format = "{bar} {number} of {total}{detail}";
  // The computation never yields to a timer or a signal handler, so it redraws the bar itself and changes no setting.
  const bar = new SingleBar(
    { format, barsize: 24, clearOnComplete: true, linewrap: true },
    Presets.shades_classic,
  );
  let points = 0;
  let drawn = -Infinity;
  return {
    update({ branch, value, done, pending }) {
      const isPoint = branch !== undefined && value !== undefined;
      if (isPoint) points++;
      const isFirst = isPoint && points === 1;
      if (!isFirst && performance.now() - drawn < REDRAW_MS) return;
      const detail = isPoint ? `: branch ${branch} at ${brief(value, 5)}, ${points} points` : "";
      const payload = { number: done + 1, detail };
      if (drawn === -Infinity) bar.start(done + pending, done, payload);
      drawn = performance.now();
      bar.setTotal(done + pending);
      bar.update(done, payload);
      bar.render();
    },
    stop: () => bar.stop(),
  };
}
