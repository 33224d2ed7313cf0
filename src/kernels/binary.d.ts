/** The kernels as WebAssembly. The build writes this module. */
export function binary(): Uint8Array<ArrayBuffer>;
