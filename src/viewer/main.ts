// The script of a page: replaces its figures by charts, and adds the downloads of its tables.
import { csvOf } from "../report/csv.js";
import { dataTablesOf } from "../report/data-tables.js";
import { latexOf } from "../report/latex.js";
import type { PageData } from "../report/page.js";
import { Chart } from "./chart.js";
import { button, choice, element, save } from "./dom.js";
import { Inspector } from "./inspector.js";
import { subjectsOf } from "./scenes.js";

const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
const data: PageData = JSON.parse(byId("data").textContent ?? "");

const tables = "tables" in data ? data.tables : dataTablesOf(data.result);
let chosen = tables[0];
const lists = choice(
  "Download",
  tables.map(([name]) => name),
  0,
  (index) => {
    chosen = tables[index];
  },
);
byId("tables").append(
  element(
    "div",
    { class: "bar" },
    ...(tables.length > 1 ? [lists] : []),
    button("CSV", () => save(`${chosen[0]}.csv`, csvOf(chosen[1])), "Download the table as CSV"),
    button("LaTeX", () => save(`${chosen[0]}.tex`, latexOf(chosen[1])), "Download the table as LaTeX"),
  ),
);

if ("result" in data) {
  const { result } = data;
  const inspector = result.format === "hopfline.diagram/1" ? new Inspector(result) : undefined;
  const charts = subjectsOf(result).map(
    (subject) => new Chart(subject, ({ point }) => point && inspector?.show(point)),
  );
  byId("figures").replaceChildren(...charts.map(({ node }) => node), ...(inspector ? [inspector.node] : []));
  if (inspector) charts[0]?.start();
  for (const cell of tables[0][0] === "special" ? document.querySelectorAll("td:first-child") : []) {
    const id = cell.textContent ?? "";
    cell.replaceChildren(button(id, () => charts[0].show(id), `Show ${id}`));
  }
}
