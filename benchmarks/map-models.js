// Models of fixtures/gauntlet with a second parameter. The first range is that of the model's own diagram.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const SECOND = {
  "basal-ganglia": { dSG: [0.002, 0.012] },
  "circadian-scheper": { qM: [0.05, 0.6] },
  "commodity-price": { m: [2, 10] },
  "cooperative-hunting": { a: [2, 12] },
  "enso-two-waves": { tn: [0.2, 0.8] },
  "gourley-kuang": { b: [2, 15] },
  "hiv-culshaw-ruan": { tau: [0, 4] },
  "hopfield-ring": { tau: [0.2, 3] },
  "kaldor-kalecki": { tau: [0, 5] },
  "leukaemia-stem": { dl: [0.02, 0.15] },
  "rijke-tube": { tau: [0.05, 0.8] },
  "sis-backward": { r: [0.1, 0.8] },
  "spruce-budworm": { q: [3, 15] },
  "toggle-switch": { n: [1.2, 4] },
  "wangersky-cunningham": { K: [1500, 6000] },
};

/** The file and the two ranges of a model. */
export function mapOf(name, second = SECOND[name], folder = "gauntlet") {
  const file = fileURLToPath(new URL(`../fixtures/${folder}/${name}.dde`, import.meta.url));
  const text = readFileSync(file, "utf8");
  const [, first, low, high] = /--vary (\w+)=([^:]+):(\S+)/.exec(text);
  return { name, file, text, vary: { [first]: [Number(low), Number(high)], ...second } };
}

export const MAP_MODELS = Object.keys(SECOND).map((name) => mapOf(name));
