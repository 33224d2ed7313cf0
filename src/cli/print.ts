// Standard output without Node's streams, which take a twentieth of a short run to load.
import { fstatSync, writeSync } from "node:fs";

const PAUSE_MS = 2;

export function isTerminal(descriptor: 1 | 2): boolean {
  try {
    return (
      fstatSync(descriptor).isCharacterDevice() &&
      (descriptor === 1 ? process.stdout : process.stderr).isTTY === true
    );
  } catch {
    return false;
  }
}

/** A worker's standard error is held back while it computes, which would freeze a progress bar. */
export function attachTerminal(): void {
  const tty: typeof import("node:tty") = require("node:tty");
  if (tty.isatty(2)) Object.defineProperty(process, "stderr", { value: new tty.WriteStream(2) });
}

export const lineOf = (text: string): Uint8Array => Buffer.from(`${text}\n`);

/** A reader such as `head` may close the pipe early, which is no error. */
export function print(bytes: Uint8Array): void {
  // On Windows, bytes are not the text of a terminal.
  if (process.platform === "win32" && isTerminal(1)) {
    process.stdout.write(bytes);
    return;
  }
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(1, bytes, written);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EPIPE" || code === "EOF") return;
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MS);
    }
  }
}

export function warn(message: string): void {
  console.error(`warning: ${message}`);
}

/** For commander, whose own streams throw once their reader has gone. */
export const HELP_OUTPUT = {
  writeOut: (text: string): void => print(Buffer.from(text)),
  writeErr: (text: string): void => console.error(text.replace(/\n$/, "")),
};
