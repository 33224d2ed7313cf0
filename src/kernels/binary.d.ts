/** The kernels as a WebAssembly module, in base 64. scripts/kernels.js writes it. */
export declare const BINARY: string;
