/** The input cannot be used, and nothing was computed. The message names the cause and its place. */
export class InputError extends Error {
  override name = "InputError";
}

/** A computation failed. The message says why and what to try. */
export class ComputationError extends Error {
  override name = "ComputationError";
}

/** The user has asked a job to stop. It passes through every handler, up to the job, which keeps what it has. */
export class Stopped extends Error {}

/** A number as messages show it: rounded to significant digits, without trailing zeros. */
export function brief(value: number, digits = 7): string {
  const rounded = Number(value.toPrecision(digits));
  return Math.abs(rounded) >= 1e7 ? rounded.toExponential() : String(rounded);
}

/** The result of a computation that is allowed to fail, or nothing if it does. */
export function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof ComputationError) return undefined;
    throw error;
  }
}

/** What the functions of users' models have thrown. These keep their own classes. */
const fromModels = new WeakSet<Error>();

/** Marks what a function of a user's model has thrown, so that it is not taken for a fault of Hopfline. */
export function thrownByModel(thrown: unknown): Error {
  const error = thrown instanceof Error ? thrown : new Error(String(thrown));
  if (!(error instanceof Stopped)) fromModels.add(error);
  return error;
}

/** The message of any error, to go within a sentence. */
export const messageOf = (error: unknown): string =>
  (error instanceof Error ? error.message : String(error)).replace(/\.$/, "");

/** Whether an error comes from the numerics, or from the model at those values. */
export const isFailure = (error: unknown): boolean =>
  error instanceof ComputationError ||
  error instanceof InputError ||
  (error instanceof Error && fromModels.has(error));

/** The result of some work, or nothing if the numerics or the model fail in it. */
export function tried<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (isFailure(error)) return undefined;
    throw error;
  }
}

/** Why a part of a job has failed. An error that is no such failure goes on up. */
export function reasonOf(error: unknown): string {
  if (isFailure(error)) return messageOf(error);
  throw error;
}

/** Names as a sentence lists them: "x, y and z". */
export const listed = (names: readonly string[]): string => names.join(", ").replace(/, (?!.*, )/, " and ");
