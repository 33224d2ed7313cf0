// Models with a continuous symmetry, each as it stands on paper.
import { modelOf } from "./models.js";

export const locking = () => modelOf("par τ = 1", "x' = 1 - 0.5 sin(x - x(t - τ))");

export const laser = () =>
  modelOf(
    "par η = 0, τ = 20, P = 1",
    "complex E",
    "E' = (1 + 3 i) N E + η E(t - τ)",
    "N' = 0.01 (P - N - (1 + 2 N) abs(E)^2)",
    "init E = 1",
  );

/** The first Hopf point of the laser. */
export const LASER_HOPF = {
  value: 0.020519511993,
  omega: 0.1551236946,
  drift: -0.034459685714,
  power: 1.0490622655,
};

const INFECTION = ["par b = 3, τ = 5", "f = b s i/(1 + 400 i(t - τ)^2)"];

export const epidemic = () =>
  modelOf(
    ...INFECTION,
    "s' = -f + 0.05 r",
    "i' = f - i",
    "r' = i - 0.05 r",
    "init s = 0.4, i = 0.05, r = 0.55",
    "positive s, i, r",
  );

export const reducedEpidemic = () =>
  modelOf(
    ...INFECTION,
    "r = 1 - s - i",
    "s' = -f + 0.05 r",
    "i' = f - i",
    "init s = 0.4, i = 0.05",
    "positive s, i",
  );
