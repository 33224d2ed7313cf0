// The figures and the page of a result, as files.
import { DOMParser } from "linkedom";
import type { Exhibit } from "../papers/claims.js";
import type { Laboratory } from "../papers/laboratory.js";
import type { PaperName, Reproduction } from "../papers/reproduce.js";
import { type Figure, type Figures, renderFigure } from "./figure.js";
import { figuresOf } from "./figures.js";
import { pageOf } from "./page.js";
import { type Plate, papersPage } from "./papers-page.js";
import { commandOf, type Result } from "./result.js";

type File = [name: string, content: string];

export function svgOf(figure: Figure): string {
  return renderFigure(
    figure,
    new DOMParser().parseFromString("<html></html>", "text/html") as unknown as Document,
  );
}

export function* drawings(result: Result): Generator<File> {
  const drawn: string[] = [];
  for (const [name, figure] of figuresOf(result)) {
    drawn.push(svgOf(figure));
    yield [name, drawn[drawn.length - 1]];
  }
  yield [`${commandOf(result)}.html`, pageOf(result, drawn)];
}

function exhibitFigures(lab: Laboratory, exhibit: Exhibit): Figures {
  const result = lab.run(exhibit.command, exhibit.options);
  if (!("overlay" in exhibit && exhibit.overlay && result.format === "hopfline.simulate/1"))
    return figuresOf(result);
  const { at } = lab.run("diagram", {
    ...exhibit.overlay,
    at: [result.parameters[Object.keys(exhibit.overlay.vary)[0]]],
  });
  return figuresOf({ ...result, cycles: at.filter((point) => "period" in point) });
}

/** The papers' figures, computed in their laboratories, and the page of the manual that shows them. */
export function* plates(result: Reproduction, labs: ReadonlyMap<PaperName, Laboratory>): Generator<File> {
  const all: Plate[] = [];
  for (const [paper, lab] of labs) {
    for (const exhibit of lab.paper.exhibits) {
      const files: string[] = [];
      for (const [file, figure] of exhibitFigures(lab, exhibit)) {
        if (!exhibit.files.includes(file.replace(".svg", ""))) continue;
        files.push(`${paper}-${exhibit.name}-${file}`);
        yield [files[files.length - 1], svgOf(figure)];
      }
      all.push({ paper, caption: `Figure ${exhibit.name}. ${exhibit.caption}.`, files });
    }
  }
  yield ["README.md", papersPage(result, all)];
}
