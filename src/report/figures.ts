// The figures of any result.
import { diagramFigures, rootsFigure } from "./diagram-figures.js";
import type { Figures } from "./figure.js";
import { mapFigure } from "./map-figure.js";
import type { Result } from "./result.js";
import { extremaFigures, simulationFigures } from "./simulation-figures.js";
import { comparisonFigure, sensitivityFigure, switchesFigures } from "./study-figures.js";

export function figuresOf(result: Result): Figures {
  switch (result.format) {
    case "hopfline.diagram/1":
      return diagramFigures(result);
    case "hopfline.map/1":
      return new Map([["map.svg", mapFigure(result)]]);
    case "hopfline.roots/1":
      return new Map([["roots.svg", rootsFigure(result)]]);
    case "hopfline.switches/1":
      return switchesFigures(result);
    case "hopfline.simulate/1":
      return simulationFigures(result);
    case "hopfline.extrema/1":
      return extremaFigures(result);
    case "hopfline.sensitivity/1":
      return new Map([["sensitivity.svg", sensitivityFigure(result)]]);
    case "hopfline.compare/1":
      return new Map(result.diagram ? [["compare.svg", comparisonFigure(result)]] : []);
    default:
      return new Map();
  }
}
