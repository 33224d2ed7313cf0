/** The version in package.json. The build makes this module. */
export const VERSION: string;
