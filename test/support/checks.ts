import { expect } from "vitest";

/** Passes when the error is at most `tolerance` times `size`, which is that of the expected value unless given. */
export function near(actual, expected, tolerance, size = Math.abs(expected)) {
  expect(Math.abs(actual - expected), `${actual} should be ${expected}`).toBeLessThanOrEqual(
    tolerance * size,
  );
}

export function nearAll(actual, expected, tolerance, size?) {
  expect(actual, `${actual} should be ${expected}`).toHaveLength(expected.length);
  for (const [i, value] of expected.entries()) near(actual[i], value, tolerance, size);
}

export function nearComplex(actual, expected, tolerance, size = Math.hypot(...expected)) {
  const distance = Math.hypot(actual[0] - expected[0], actual[1] - expected[1]);
  expect(distance, `${actual} should be ${expected}`).toBeLessThanOrEqual(tolerance * size);
}

/** Each expected value is matched by a different actual one, and none is left over. */
export function sameSpectrum(actual, expected, tolerance) {
  expect(actual).toHaveLength(expected.length);
  const left = [...actual];
  for (const value of expected) {
    left.sort(
      (a, b) => Math.hypot(a[0] - value[0], a[1] - value[1]) - Math.hypot(b[0] - value[0], b[1] - value[1]),
    );
    nearComplex(left.shift(), value, tolerance, Math.max(1, Math.hypot(...value)));
  }
}

/** Nothing failed, and stability changes only at special points. */
export function consistent(result) {
  expect(result.failures).toEqual([]);
  for (const { id, points } of result.branches) {
    points.slice(1).forEach((point, i) => {
      if (!point.special && !points[i].special)
        expect(point.unstable, `${id} at ${point.value}`).toBe(points[i].unstable);
    });
  }
}
