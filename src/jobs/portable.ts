// The inputs and outputs of tasks as data that can be posted to another thread, and back.
import { Basis } from "../cycle/basis.js";
import { Mesh } from "../cycle/mesh.js";
import type { Model } from "../model/model.js";
import { Sheet } from "../model/sheet.js";
import { type Free, type ModelOptions, System } from "../model/system.js";

/** No name in a model can be this. */
const KIND = "#kind";

type Packed =
  | { [KIND]: "mesh"; degree: number; breaks: Float64Array; n: number }
  | { [KIND]: "system"; options: ModelOptions; free?: Free; sizes: Float64Array; anchor: Float64Array }
  | {
      [KIND]: "sheet";
      options: ModelOptions;
      ranges: Sheet["ranges"];
      sizes: Float64Array[];
      anchors: Float64Array[];
    };

/** A copy in which `replace` has had its say on every object. One that is met twice stays one. */
function rebuilt(root: unknown, replace: (value: object) => object | undefined): unknown {
  const seen = new Map<object, unknown>();
  const visit = (value: unknown): unknown => {
    if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return value;
    if (!seen.has(value)) {
      seen.set(
        value,
        replace(value) ??
          (Array.isArray(value)
            ? value.map(visit)
            : Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, visit(entry)]))),
      );
    }
    return seen.get(value);
  };
  return visit(root);
}

export function pack(root: unknown): unknown {
  return rebuilt(root, (value): Packed | undefined => {
    if (value instanceof Mesh)
      return { [KIND]: "mesh", degree: value.basis.degree, breaks: value.breaks, n: value.n };
    if (value instanceof Sheet)
      return {
        [KIND]: "sheet",
        options: value.options,
        ranges: value.ranges,
        sizes: value.systems.map(({ sizes }) => sizes),
        anchors: value.systems.map(({ anchor }) => anchor),
      };
    if (!(value instanceof System)) return undefined;
    const options = { set: value.namedParameters(), start: value.namedState(value.guess) };
    return { [KIND]: "system", options, free: value.free, sizes: value.sizes, anchor: value.anchor };
  });
}

export function unpack(root: unknown, model: Model): unknown {
  return rebuilt(root, (value) => {
    const packed = value as Packed;
    if (packed[KIND] === "mesh") return new Mesh(Basis.of(packed.degree), packed.breaks, packed.n);
    if (packed[KIND] === "sheet") {
      const sheet = new Sheet(model, packed.options, packed.ranges);
      for (const [axis, system] of sheet.systems.entries()) {
        system.sizes.set(packed.sizes[axis]);
        system.anchor.set(packed.anchors[axis]);
      }
      return sheet;
    }
    if (packed[KIND] !== "system") return undefined;
    const system = new System(model, packed.options, packed.free);
    system.sizes.set(packed.sizes);
    system.anchor.set(packed.anchor);
    return system;
  });
}
