// The figures and the page of a result, as files.
import { DOMParser } from "linkedom";
import type { PaperFigure } from "../papers/claims.js";
import type { PaperResults } from "../papers/paper-results.js";
import type { PaperName, Reproduction } from "../papers/reproduce.js";
import { type Figure, type Figures, renderFigure } from "./figure.js";
import { figuresOf } from "./figures.js";
import { pageOf } from "./page.js";
import { type CaptionedFigure, papersPage } from "./papers-page.js";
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

function panelsOf(results: PaperResults, printed: PaperFigure): Figures {
  const result = results.run(printed.command, printed.options);
  if (!("overlay" in printed && printed.overlay && result.format === "hopfline.simulate/1"))
    return figuresOf(result);
  const { at } = results.run("diagram", {
    ...printed.overlay,
    at: [result.parameters[Object.keys(printed.overlay.vary)[0]]],
  });
  return figuresOf({ ...result, cycles: at.filter((point) => "period" in point) });
}

/** The papers' figures, computed with their claims, and the page of the manual that shows them. */
export function* paperFigures(
  result: Reproduction,
  byPaper: ReadonlyMap<PaperName, PaperResults>,
): Generator<File> {
  const all: CaptionedFigure[] = [];
  for (const [paper, results] of byPaper) {
    for (const printed of results.paper.figures) {
      const files: string[] = [];
      for (const [file, figure] of panelsOf(results, printed)) {
        if (!(printed.files ?? [printed.command]).includes(file.replace(".svg", ""))) continue;
        files.push(`${paper}-${printed.name}-${file}`);
        yield [files[files.length - 1], svgOf(figure)];
      }
      all.push({ paper, caption: `Figure ${printed.name}. ${printed.caption}.`, files });
    }
  }
  yield ["README.md", papersPage(result, all)];
}
