// A reproduction as a Markdown page.
import type { PaperName, Reproduction } from "../papers/reproduce.js";
import { computedText } from "./tables.js";

export interface CaptionedFigure {
  readonly paper: PaperName;
  readonly caption: string;
  readonly files: readonly string[];
}

function rows(head: readonly string[], cells: readonly (readonly string[])[]): string {
  return [head, head.map(() => "---"), ...cells]
    .map((row) => `| ${row.map((cell) => cell.replace(/[*|]/g, "\\$&")).join(" | ")} |`)
    .join("\n");
}

export function papersPage(
  { claims, rule, models }: Reproduction,
  paperFigures: readonly CaptionedFigure[],
): string {
  const papers = Object.keys(models) as PaperName[];
  const of = (paper: PaperName, verdict: string): Reproduction["claims"] =>
    claims.filter((claim) => claim.paper === paper && claim.verdict === verdict);
  const sections = papers.flatMap((paper) => {
    const [differing, agreeing] = [of(paper, "differs"), of(paper, "agrees")];
    return [
      `## ${paper}`,
      models[paper]?.model
        ?.match(/^#.*/gm)
        ?.map((line) => line.slice(1).trim())
        .join(" ") ?? "",
      ...(differing.length > 0
        ? [
            "### Where the values differ",
            rows(
              ["Quantity", "Printed", "Computed", "Evidence"],
              differing.map((c) => [c.quantity, c.printedText, computedText(c), c.note]),
            ),
          ]
        : []),
      "### Where they agree",
      rows(
        ["Quantity", "Printed", "Computed"],
        agreeing.map((c) => [c.quantity, c.printedText, computedText(c)]),
      ),
      "### Figures",
      ...paperFigures
        .filter((figure) => figure.paper === paper)
        .map(
          ({ caption, files }) => `${caption}\n\n${files.map((file) => `![${caption}](${file})`).join("\n")}`,
        ),
    ];
  });
  const introduction = [
    "# The five papers, recomputed",
    "`hopfline reproduce --out DIR` makes this page and its figures. Each value is computed afresh from the model's equations.",
    `${rule} A difference says only that the two values are not the same: the evidence beside it comes from a second method.`,
    "As in the papers, c1(0), mu2 and beta2 are for time in units of the delay. The figures carry the papers' numbers, and are drawn from these computations alone.",
    rows(
      ["Paper", "Agree", "Differ"],
      papers.map((paper) => [
        `[${paper}](#${paper})`,
        ...["agrees", "differs"].map((verdict) => String(of(paper, verdict).length)),
      ]),
    ),
  ];
  return `${[...introduction, ...sections].join("\n\n")}\n`;
}
