// The cache of the command's bytecode. V8 checks only its own version and the length of the source: it crashes on damaged
// bytecode, and runs that of another source. So the file starts with a checksum of both.
import { readFileSync, writeFileSync } from "node:fs";
import zlib from "node:zlib";

const CHECKSUM_BYTES = 4;

/** Nothing before Node 20.15, which lacks the function, and so does without the cache. */
function checksum(source: Buffer, bytecode: Buffer): number | undefined {
  return zlib.crc32?.(bytecode, zlib.crc32(source));
}

/** The bytecode, unless it is missing, damaged, or not that of this source. */
export function readBytecode(file: string, source: Buffer): Buffer | undefined {
  try {
    const bytes = readFileSync(file);
    const bytecode = bytes.subarray(CHECKSUM_BYTES);
    return bytes.readUInt32LE() === checksum(source, bytecode) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

export function writeBytecode(file: string, source: Buffer, bytecode: Buffer): void {
  const head = Buffer.alloc(CHECKSUM_BYTES);
  head.writeUInt32LE(checksum(source, bytecode) ?? 0);
  writeFileSync(file, Buffer.concat([head, bytecode]));
}
