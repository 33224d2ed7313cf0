// The part of the command that draws. It loads, with the plotting library, only when files are written.
export { drawings, paperFigures } from "../report/drawings.js";
export { report } from "../report/report.js";
