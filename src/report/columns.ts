// The headers of a table. A user may call a parameter omega or period, as Hopfline calls a column of its own.

/** A header of Hopfline's own, or a name that the user chose, with what it stands for. */
export type Column =
  string | { readonly kind: "parameter" | "state" | "label" | "aux" | "point"; readonly name: string };

export const parameterColumn = (name: string): Column => ({ kind: "parameter", name });
export const stateColumn = (name: string): Column => ({ kind: "state", name });
export const auxColumn = (name: string): Column => ({ kind: "aux", name });
export const labelColumn = (name: string): Column => ({ kind: "label", name });
/** A header of Hopfline's own that stands after the user's names and gives way to them, so that adding it renames none. */
export const addedColumn = (name: string): Column => ({ kind: "point", name });

/** Distinct headers. Hopfline's own keep their names, and a user's name that is taken gets its kind in front. */
export function headersOf(columns: readonly Column[]): string[] {
  const names = columns.map((column) => (typeof column === "string" ? column : column.name));
  const own = new Set(columns.filter((column) => typeof column === "string"));
  const [taken, given] = [new Set(names), new Set<string>()];
  return columns.map((column, k) => {
    let header = names[k];
    if (given.has(header) || (typeof column !== "string" && own.has(header))) {
      const stem = typeof column === "string" ? header : `${column.kind}_${header}`;
      header = stem;
      for (let count = 2; taken.has(header); count++) header = `${stem}_${count}`;
      taken.add(header);
    }
    given.add(header);
    return header;
  });
}
