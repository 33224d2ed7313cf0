// Which states each delay of a model reads, and whose equations it enters. A breaking point passes only along these links.
import type { Dynamics } from "../model/model.js";

export interface DelayLink {
  readonly label: string;
  readonly reads: readonly number[];
  readonly drives: readonly number[];
}

/** The constant delays, and then those of the history functionals. */
export function delayLinks({ inputs, rows, columns, delayLabels, memory }: Dynamics): DelayLink[] {
  const linkOf = (label: string, channels: readonly number[]): DelayLink => ({
    label,
    reads: channels.map((channel) => inputs[channel].state),
    drives: [...rows.filter((_, e) => channels.includes(columns[e]))],
  });
  const constant = delayLabels.map((label, d) =>
    linkOf(
      label,
      inputs.flatMap(({ delay }, k) => (delay === d ? [k] : [])),
    ),
  );
  const moving = (memory?.functionals ?? []).flatMap((functional) =>
    functional.delayLabels.map((label) =>
      linkOf(
        label,
        functional.readings.map(({ channel }) => channel),
      ),
    ),
  );
  return [...constant, ...moving];
}
