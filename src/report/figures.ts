// The figures of any result.
import { diagramFigures, rootsFigure } from "./diagram-figures.js";
import type { Figures } from "./figure.js";
import { mapFigure } from "./map-figure.js";
import { type ByCommand, byCommand, type Result } from "./result.js";
import { extremaFigures, simulationFigures } from "./simulation-figures.js";
import { comparisonFigure, sensitivityFigure, switchesFigures } from "./study-figures.js";

const FIGURES: ByCommand<Figures> = {
  diagram: diagramFigures,
  map: (result) => new Map([["map.svg", mapFigure(result)]]),
  roots: (result) => new Map([["roots.svg", rootsFigure(result)]]),
  hopf: () => new Map(),
  switches: switchesFigures,
  simulate: simulationFigures,
  extrema: extremaFigures,
  sensitivity: (result) => new Map([["sensitivity.svg", sensitivityFigure(result)]]),
  compare: (result) => new Map(result.diagram ? [["compare.svg", comparisonFigure(result)]] : []),
  reproduce: () => new Map(),
  sweep: () => new Map(),
};

export const figuresOf = (result: Result): Figures => byCommand(FIGURES, result);
