// All that needs the plotting library. The command loads this only when it writes figures.
export { diagramFigures, rootsFigure } from "./diagram-figures.js";
