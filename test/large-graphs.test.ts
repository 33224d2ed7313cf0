// Large graphs take other paths than small ones: a tape in place of code, and sums that extend one gradient.
import { expect, it } from "vitest";
import { BUILTINS } from "../src/model/builtins.js";
import { compile } from "../src/model/compile.js";
import { gradients } from "../src/model/derivative.js";
import { generate, generateOnColumns } from "../src/model/generate.js";
import { Graph, type Node } from "../src/model/graph.js";
import { Tape } from "../src/model/tape.js";

it("a dense network with a delay on each link has its exact Jacobian, from a graph of linear size", () => {
  const n = 90;
  const graph = new Graph();
  const weight = (j: number, k: number): number => Math.sin(1 + j * n + k);
  const rates = Array.from({ length: n }, (_, j) => {
    let sum = graph.leaf("parameter", 0);
    for (let k = 0; k < n; k++) {
      const past = graph.leaf("state", k, graph.constant(1 + j * n + k));
      const wave = graph.unary("sin", graph.binary("-", past, graph.leaf("state", j, graph.zero)));
      sum = graph.binary(k % 2 ? "+" : "-", sum, graph.binary("*", graph.constant(weight(j, k)), wave));
    }
    return sum;
  });
  const labels = { delayLabels: new Map(), leafLabels: new Map(), integrals: [] };
  const equations = { graph, rates, algebraic: rates.map(() => false), angles: [], complex: [], ...labels };
  const { inputs, rows, columns, linearise } = compile(equations, 0)(new Float64Array(n + 1));
  expect(graph.entries.length).toBeLessThan(15 * n * n);
  expect(rows.length).toBe(n + n * n);
  const z = Float64Array.from(inputs, (_, k) => Math.cos(k));
  const [f, jacobian, slope] = [n, rows.length, n].map((size) => new Float64Array(size));
  linearise(1, z, Float64Array.of(3), f, jacobian, slope);
  const [exact, diagonal] = [new Float64Array(n).fill(3), new Float64Array(n)];
  let error = 0;
  for (let entry = n; entry < rows.length; entry++) {
    const [j, { state: k, delay }] = [rows[entry], inputs[columns[entry]]];
    const [factor, angle] = [(k % 2 ? 1 : -1) * weight(j, k), z[columns[entry]] - z[j]];
    exact[j] += factor * Math.sin(angle);
    diagonal[j] -= factor * Math.cos(angle);
    error += Math.abs(jacobian[entry] - factor * Math.cos(angle)) + Math.abs(delay - (j * n + k));
  }
  for (let j = 0; j < n; j++)
    error += Math.abs(f[j] - exact[j]) + Math.abs(jacobian[j] - diagonal[j]) + Math.abs(slope[j] - 1);
  expect(error).toBeLessThan(1e-11);
});

it("a long sum that is used twice keeps its own gradient", () => {
  const graph = new Graph();
  const leaves = Array.from({ length: 50 }, (_, k) => graph.leaf("state", k, graph.zero));
  const sum = leaves.reduce((a, b) => graph.binary("+", a, b));
  const roots = [graph.binary("-", sum, leaves[0]), graph.binary("+", sum, leaves[1]), sum];
  const seeds = new Map(leaves.map((leaf, k) => [leaf, new Map([[k, graph.one]])]));
  const found = gradients(graph, roots, seeds);
  expect(found.map(({ size }) => size)).toEqual([49, 50, 50]);
  expect(found.map((gradient) => graph.valueOf(gradient.get(1) as Node))).toEqual([1, 2, 1]);
});

it("a tape gives the same numbers as code, for every function", () => {
  const graph = new Graph();
  const variables = [0, 1].map((k) => graph.leaf("state", k, graph.zero));
  const args = [
    graph.binary("*", variables[0], graph.leaf("time")),
    variables[1],
    graph.leaf("parameter", 1),
  ];
  const outputs = [
    [...BUILTINS.values()].map(({ arity, build }) => build(graph, args.slice(0, arity[0]))),
    [graph.one, variables[1], graph.unary("exp", args[2])],
  ];
  const [z, p, times] = [
    [0.3, 0.8, -2, 0, 1.5, 4],
    [7, 0.5],
    [1, 1.5, 2],
  ].map((x) => Float64Array.from(x));
  const [coded, taped] = [0, 1].map(() => outputs.map(({ length }) => new Float64Array(3 * length)));
  generate(graph, variables, outputs)(3, z, p, ...coded, times);
  const tape = new Tape(graph, graph.reachable(outputs.flat()), variables, outputs);
  tape.run(3, (row) => tape.values.set(z.subarray(2 * row, 2 * row + 2)), p, [...taped, times]);
  expect(taped).toEqual(coded);
});

it("a long formula reads its variables from rows or from columns", () => {
  const graph = new Graph();
  const [x, y] = [0, 1].map((k) => graph.leaf("state", k, graph.zero));
  let sum = y;
  for (let k = 1; k <= 2000; k++) sum = graph.binary("+", sum, graph.binary("*", graph.constant(k), x));
  const [byRows, byColumns, p] = [2, 2, 0].map((size) => new Float64Array(size));
  generate(graph, [x, y], [[sum]])(2, Float64Array.of(1, 5, 2, 7), p, byRows);
  generateOnColumns(graph, [x, y], [[sum]])(2, [Float64Array.of(1, 2), Float64Array.of(5, 7)], p, byColumns);
  expect([...byRows, ...byColumns]).toEqual([2001005, 4002007, 2001005, 4002007]);
});

it("equal constants are one node, also zero and NaN", () => {
  const graph = new Graph();
  const values = [Number.NaN, Infinity, ...Array.from({ length: 2000 }, (_, k) => 2 + k / 7)];
  const nodes = values.map((value) => graph.constant(value));
  expect(new Set(nodes).size).toBe(values.length);
  expect(values.map((value) => graph.constant(value))).toEqual(nodes);
  expect([graph.constant(-0), graph.constant(Infinity - Infinity)]).toEqual([graph.zero, nodes[0]]);
});
