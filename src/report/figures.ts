// The drawings of any result. The command loads this, and the plotting library, only when it writes files.

import type { Exhibit } from "../papers/claims.js";
import type { Laboratory } from "../papers/laboratory.js";
import { diagramFigures, rootsFigure } from "./diagram-figures.js";
import { type Figures, renderFigure } from "./figure.js";
import { mapFigure } from "./map-figure.js";
import { type Plate, papersPage } from "./papers-page.js";
import type { Subject } from "./result.js";
import { cyclesFor, extremaFigures, simulationFigures } from "./simulation-figures.js";
import { comparisonFigure, sensitivityFigure, switchesFigures } from "./study-figures.js";

type Warn = (warning: string) => void;

function figuresOf({ result, diagram }: Subject, warn?: Warn): Figures {
  switch (result.format) {
    case "hopfline.diagram/1":
      return diagramFigures(result);
    case "hopfline.map/1":
      return new Map([["map.svg", mapFigure(result)]]);
    case "hopfline.roots/1":
      return new Map([["roots.svg", rootsFigure(result)]]);
    case "hopfline.switches/1":
      return switchesFigures(result);
    case "hopfline.simulate/1": {
      const cycles = diagram ? cyclesFor(result, diagram) : [];
      if (diagram && cycles.length === 0)
        warn?.(
          "The overlay has no cycle at these parameter values. Compute it with the same --set, and with --at.",
        );
      return simulationFigures(result, cycles);
    }
    case "hopfline.extrema/1":
      return extremaFigures(result);
    case "hopfline.sensitivity/1":
      return new Map([["sensitivity.svg", sensitivityFigure(result)]]);
    case "hopfline.compare/1":
      return new Map(diagram ? [["compare.svg", comparisonFigure(result, diagram)]] : []);
    default:
      return new Map();
  }
}

function exhibitFigures(lab: Laboratory, exhibit: Exhibit): Figures {
  const result = lab.run(exhibit.command, exhibit.options);
  const overlay = "overlay" in exhibit ? exhibit.overlay : undefined;
  const diagram =
    overlay && lab.run("diagram", { ...overlay, at: [result.parameters[Object.keys(overlay.vary)[0]]] });
  return figuresOf({ result, diagram });
}

/** File names and contents. */
export function* drawings(subject: Subject, warn?: Warn): Generator<[string, string]> {
  for (const [name, figure] of figuresOf(subject, warn)) yield [name, renderFigure(figure)];
  if (subject.result.format !== "hopfline.reproduce/1") return;
  const plates: Plate[] = [];
  for (const [paper, lab] of subject.labs ?? []) {
    for (const exhibit of lab.paper.exhibits) {
      const files: string[] = [];
      for (const [file, figure] of exhibitFigures(lab, exhibit)) {
        if (!exhibit.files.includes(file.replace(".svg", ""))) continue;
        files.push(`${paper}-${exhibit.name}-${file}`);
        yield [files[files.length - 1], renderFigure(figure)];
      }
      plates.push({ paper, caption: `Figure ${exhibit.name}. ${exhibit.caption}.`, files });
    }
  }
  yield ["README.md", papersPage(subject.result, plates)];
}
