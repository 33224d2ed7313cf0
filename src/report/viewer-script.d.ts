/** src/viewer as one script. The build makes it. */
export const VIEWER: string;
