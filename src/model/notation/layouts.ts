// The states and terms of a model may depend on sizes and matrices, so it is laid out again when those are set.
import { InputError } from "../../errors.js";
import { LIMITS, tooMany } from "../limits.js";
import { DEFINITION, type Model, named } from "../model.js";
import { arrayNameIn, arrayOf, sameArray } from "./arrays.js";
import { assembled, type Text } from "./assembly.js";
import type { Choice } from "./parameters.js";

type Layout = ReturnType<typeof assembled> & { readonly choice: Choice };

/** A job uses a layout with its varied entries and one without. More are not kept, since a large one fills much memory. */
const KEPT = 2;

function fits({ model, parameters, choice }: Layout, { set, entries }: Choice): boolean {
  if (`${entries}` !== `${choice.entries}`) return false;
  for (const [name, array] of parameters.arrays) {
    if (set.has(name) ? array.origin === "missing" : choice.set.has(name)) return false;
    if (set.has(name) && !sameArray(arrayOf(name, set.get(name), array.shape.length), array)) return false;
  }
  const numbers = new Map(
    [...set].filter((entry): entry is [string, number] => typeof entry[1] === "number"),
  );
  const values = named(parameters.names, model[DEFINITION].parameterValues(numbers));
  return [...parameters.consulted].every(([name, value]) => values[name] === value);
}

/** The model at its own values. */
export function modelWithLayouts(read: Text): Model {
  const made = new WeakSet<Model>();
  const layoutOf = (choice: Choice): Layout => {
    const layout = { ...assembled(read, choice, layOut), choice };
    made.add(layout.model);
    return layout;
  };
  const own = layoutOf({ set: new Map(), entries: [] });
  let recent: Layout[] = [];

  function layOut(model: Model, set: ReadonlyMap<string, unknown>, varied: readonly string[]): Model {
    // A model that was derived from a layout keeps its own equations.
    if (!made.has(model)) return model;
    const { arrays } = own.parameters;
    const entries = [...new Set([...set.keys(), ...varied])]
      .filter((name) => arrays.has(arrayNameIn(name)))
      .sort();
    if (entries.length > LIMITS.parameters)
      throw new InputError(`With its entries set one by one, ${tooMany("parameters")}`);
    for (const [name, array] of arrays) {
      const example = `${name}[${array.first}]`;
      if (varied.includes(name))
        throw new InputError(
          `"${name}" is an array, which cannot vary as a whole. Vary an entry such as ${example}, or a factor before it.`,
        );
      if (array.origin === "missing" && !set.has(name))
        throw read.source.error(
          array.name.from,
          `"${name}" has no values yet. Give them with --set ${name}=@file.csv, or as set: { ${name}: [...] }.`,
        );
    }
    const choice = { set, entries };
    const layout = [own, ...recent].find((other) => fits(other, choice)) ?? layoutOf(choice);
    if (layout !== own) recent = [layout, ...recent.filter((other) => other !== layout)].slice(0, KEPT);
    return layout.model;
  }
  return own.model;
}
