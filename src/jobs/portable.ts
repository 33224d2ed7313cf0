// The inputs and outputs of tasks as data that can be posted to another thread, and back.
import { Basis } from "../cycle/basis.js";
import { Mesh } from "../cycle/mesh.js";
import type { Model } from "../model/model.js";
import { System } from "../model/system.js";

/** No name in a model can be this. */
const KIND = "#kind";

type Packed =
  | { [KIND]: "mesh"; degree: number; radau: boolean; breaks: Float64Array; n: number }
  | ({ [KIND]: "system" } & Pick<System, "options" | "ranges" | "axis" | "place" | "sizes" | "anchor">);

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
      return {
        [KIND]: "mesh",
        degree: value.basis.degree,
        radau: value.basis.radau,
        breaks: value.breaks,
        n: value.n,
      };
    if (!(value instanceof System)) return undefined;
    const { options, ranges, axis, place, sizes, anchor } = value;
    return { [KIND]: "system", options, ranges, axis, place, sizes, anchor };
  });
}

export function unpack(root: unknown, model: Model): unknown {
  return rebuilt(root, (value) => {
    const packed = value as Packed;
    if (packed[KIND] === "mesh")
      return new Mesh(Basis.of(packed.degree, packed.radau), packed.breaks, packed.n);
    if (packed[KIND] !== "system") return undefined;
    const { options, ranges, axis, place, sizes, anchor } = packed;
    return new System(model, options, ...ranges).withSizes(sizes, anchor).along(axis, place);
  });
}
