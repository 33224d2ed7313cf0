import { InputError } from "../errors.js";
import { checkDiagram, checkFormat, DAMAGED } from "../io/saved.js";
import { VERSION } from "../version.js";
import { csvFiles } from "./csv.js";
import { drawings } from "./drawings.js";
import type { Result } from "./result.js";

export interface Report {
  format: "hopfline.report/1";
  /** The version of Hopfline that made the files. */
  version: string;
  /** The text of each CSV, SVG and HTML file, by its name. */
  files: Record<string, string>;
}

/** The tables, the figures and the page of a result, fresh or saved. */
export function report(result: Result): Report {
  checkFormat(result);
  if (result.format === "hopfline.diagram/1") checkDiagram(result);
  try {
    return {
      format: "hopfline.report/1",
      version: VERSION,
      files: Object.fromEntries([...csvFiles(result), ...drawings(result)]),
    };
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    throw new InputError(DAMAGED, { cause });
  }
}
