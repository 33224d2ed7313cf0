// A worker that turns the first SIGTERM into SIGINT, and ignores the rest. See signals.ts.
// A worker gets no signal through `process.on`, so it takes the handle that Node itself uses for that.
import { constants } from "node:os";

interface SignalHandle {
  onsignal(): void;
  start(signal: number): void;
}

const internals = process as NodeJS.Process & {
  binding(name: "signal_wrap"): { Signal: new () => SignalHandle };
};

process.noDeprecation = true;
const handle = new (internals.binding("signal_wrap").Signal)();
let relayed = false;
handle.onsignal = () => {
  if (!relayed) process.kill(process.pid, "SIGINT");
  relayed = true;
};
handle.start(constants.signals.SIGTERM);
