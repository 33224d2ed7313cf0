// The primitives of src/kernels/machine.ts, which documents them, with WebAssembly SIMD. This is AssemblyScript.

export function get(at: i32): f64 {
  return load<f64>(at << 3);
}

export function set(at: i32, value: f64): void {
  store<f64>(at << 3, value);
}

export function add(at: i32, value: f64): void {
  set(at, get(at) + value);
}

export function whole(list: i32, k: i32): i32 {
  return load<i32>((list << 3) + (k << 2));
}

export function setWhole(list: i32, k: i32, value: i32): void {
  store<i32>((list << 3) + (k << 2), value);
}

export function clear(x: i32, count: i32): void {
  const end = (x + (count & ~1)) << 3;
  for (let p = x << 3; p < end; p += 16) v128.store(p, f64x2.splat(0));
  if (count & 1) store<f64>(end, 0);
}

export function copy(y: i32, x: i32, count: i32): void {
  const gap = (y - x) << 3;
  const end = (x + (count & ~1)) << 3;
  for (let p = x << 3; p < end; p += 16) v128.store(p + gap, v128.load(p));
  if (count & 1) store<f64>(end + gap, load<f64>(end));
}

export function exchange(y: i32, x: i32, count: i32): void {
  const gap = (y - x) << 3;
  const end = (x + (count & ~1)) << 3;
  for (let p = x << 3; p < end; p += 16) {
    const kept = v128.load(p + gap);
    v128.store(p + gap, v128.load(p));
    v128.store(p, kept);
  }
  if (count & 1) {
    const kept = load<f64>(end + gap);
    store<f64>(end + gap, load<f64>(end));
    store<f64>(end, kept);
  }
}

export function dot(x: i32, y: i32, count: i32): f64 {
  const gap = (y - x) << 3;
  let first = f64x2.splat(0);
  let second = first;
  let p = x << 3;
  for (const end = (x + (count & ~3)) << 3; p < end; p += 32) {
    first = f64x2.add(first, f64x2.mul(v128.load(p), v128.load(p + gap)));
    second = f64x2.add(second, f64x2.mul(v128.load(p, 16), v128.load(p + gap, 16)));
  }
  if (count & 2) {
    first = f64x2.add(first, f64x2.mul(v128.load(p), v128.load(p + gap)));
    p += 16;
  }
  first = f64x2.add(first, second);
  const sum = f64x2.extract_lane(first, 0) + f64x2.extract_lane(first, 1);
  return count & 1 ? sum + load<f64>(p) * load<f64>(p + gap) : sum;
}

export function largest(x: i32, count: i32): f64 {
  let size = f64x2.splat(count & 1 ? Math.abs(get(x + count - 1)) : 0);
  for (let p = x << 3, end = (x + (count & ~1)) << 3; p < end; p += 16)
    size = f64x2.pmax(size, f64x2.abs(v128.load(p)));
  return Math.max(f64x2.extract_lane(size, 0), f64x2.extract_lane(size, 1));
}

export function multiple(y: i32, factor: f64, x: i32, count: i32): void {
  const gap = (y - x) << 3;
  const both = f64x2.splat(factor);
  const end = (x + (count & ~1)) << 3;
  for (let p = x << 3; p < end; p += 16) v128.store(p + gap, f64x2.mul(both, v128.load(p)));
  if (count & 1) store<f64>(end + gap, factor * load<f64>(end));
}

export function addMultiple(y: i32, factor: f64, x: i32, count: i32): void {
  const both = f64x2.splat(factor);
  let p = x << 3;
  let q = y << 3;
  for (const end = (x + (count & ~3)) << 3; p < end; p += 32, q += 32) {
    v128.store(q, f64x2.add(v128.load(q), f64x2.mul(both, v128.load(p))));
    v128.store(q, f64x2.add(v128.load(q, 16), f64x2.mul(both, v128.load(p, 16))), 16);
  }
  if (count & 2) {
    v128.store(q, f64x2.add(v128.load(q), f64x2.mul(both, v128.load(p))));
    p += 16;
    q += 16;
  }
  if (count & 1) store<f64>(q, load<f64>(q) + factor * load<f64>(p));
}

export function addThenDot(y: i32, factor: f64, x: i32, z: i32, count: i32): f64 {
  const both = f64x2.splat(factor);
  let first = f64x2.splat(0);
  let second = first;
  const toX = (x - y) << 3;
  const toZ = (z - y) << 3;
  for (let q = y << 3, end = (y + (count & ~3)) << 3; q < end; q += 32) {
    const a = f64x2.add(v128.load(q), f64x2.mul(both, v128.load(q + toX)));
    const b = f64x2.add(v128.load(q, 16), f64x2.mul(both, v128.load(q + toX, 16)));
    v128.store(q, a);
    v128.store(q, b, 16);
    first = f64x2.add(first, f64x2.mul(a, v128.load(q + toZ)));
    second = f64x2.add(second, f64x2.mul(b, v128.load(q + toZ, 16)));
  }
  first = f64x2.add(first, second);
  let sum = f64x2.extract_lane(first, 0) + f64x2.extract_lane(first, 1);
  for (let k = count & ~3; k < count; k++) {
    add(y + k, factor * get(x + k));
    sum += get(y + k) * get(z + k);
  }
  return sum;
}

export function addProducts(y: i32, a: i32, b: i32, count: i32): void {
  for (let k = 0; k < count << 3; k += 16) {
    const product = f64x2.mul(v128.load((a << 3) + k), v128.load((b << 3) + k));
    v128.store((y << 3) + k, f64x2.add(v128.load((y << 3) + k), product));
  }
}

export function shortDot(x: i32, y: i32, count: i32): f64 {
  if (count !== 5 && count !== 7 && count !== 9) return dot(x, y, count);
  const p = x << 3;
  const q = y << 3;
  let first = f64x2.mul(v128.load(p), v128.load(q));
  let second = f64x2.mul(v128.load(p, 16), v128.load(q, 16));
  if (count > 5) first = f64x2.add(first, f64x2.mul(v128.load(p, 32), v128.load(q, 32)));
  if (count > 7) second = f64x2.add(second, f64x2.mul(v128.load(p, 48), v128.load(q, 48)));
  first = f64x2.add(first, second);
  return (
    f64x2.extract_lane(first, 0) + f64x2.extract_lane(first, 1) + get(x + count - 1) * get(y + count - 1)
  );
}

export function combineStrips(y: i32, strips: i32, stride: i32, weights: i32, count: i32, width: i32): void {
  const end = (weights + count) << 3;
  let i = 0;
  for (; i + 8 <= width; i += 8) {
    let s0 = f64x2.splat(0);
    let s1 = f64x2.splat(0);
    let s2 = f64x2.splat(0);
    let s3 = f64x2.splat(0);
    for (let w = weights << 3, p = (strips + i) << 3; w < end; w += 8, p += stride << 3) {
      const weight = v128.load64_splat(w);
      s0 = f64x2.add(s0, f64x2.mul(weight, v128.load(p, 0)));
      s1 = f64x2.add(s1, f64x2.mul(weight, v128.load(p, 16)));
      s2 = f64x2.add(s2, f64x2.mul(weight, v128.load(p, 32)));
      s3 = f64x2.add(s3, f64x2.mul(weight, v128.load(p, 48)));
    }
    v128.store((y + i) << 3, s0, 0);
    v128.store((y + i) << 3, s1, 16);
    v128.store((y + i) << 3, s2, 32);
    v128.store((y + i) << 3, s3, 48);
  }
  if (i + 6 === width) {
    let s0 = f64x2.splat(0);
    let s1 = f64x2.splat(0);
    let s2 = f64x2.splat(0);
    for (let w = weights << 3, p = (strips + i) << 3; w < end; w += 8, p += stride << 3) {
      const weight = v128.load64_splat(w);
      s0 = f64x2.add(s0, f64x2.mul(weight, v128.load(p, 0)));
      s1 = f64x2.add(s1, f64x2.mul(weight, v128.load(p, 16)));
      s2 = f64x2.add(s2, f64x2.mul(weight, v128.load(p, 32)));
    }
    v128.store((y + i) << 3, s0, 0);
    v128.store((y + i) << 3, s1, 16);
    v128.store((y + i) << 3, s2, 32);
  } else if (i + 4 === width) {
    let s0 = f64x2.splat(0);
    let s1 = f64x2.splat(0);
    for (let w = weights << 3, p = (strips + i) << 3; w < end; w += 8, p += stride << 3) {
      const weight = v128.load64_splat(w);
      s0 = f64x2.add(s0, f64x2.mul(weight, v128.load(p, 0)));
      s1 = f64x2.add(s1, f64x2.mul(weight, v128.load(p, 16)));
    }
    v128.store((y + i) << 3, s0, 0);
    v128.store((y + i) << 3, s1, 16);
  } else if (i < width) {
    let s0 = f64x2.splat(0);
    for (let w = weights << 3, p = (strips + i) << 3; w < end; w += 8, p += stride << 3) {
      const weight = v128.load64_splat(w);
      s0 = f64x2.add(s0, f64x2.mul(weight, v128.load(p, 0)));
    }
    v128.store((y + i) << 3, s0, 0);
  }
}

export function combineRows(y: i32, matrix: i32, weights: i32, order: i32, count: i32 = order): void {
  combineStrips(y, matrix, order, weights, count, order);
}

export function subtractOuter(matrix: i32, factors: i32, x: i32, order: i32): void {
  const end = (factors + order) << 3;
  let i = 0;
  for (; i + 8 <= order; i += 8) {
    const x0 = v128.load((x + i) << 3, 0);
    const x1 = v128.load((x + i) << 3, 16);
    const x2 = v128.load((x + i) << 3, 32);
    const x3 = v128.load((x + i) << 3, 48);
    for (let w = factors << 3, p = (matrix + i) << 3; w < end; w += 8, p += order << 3) {
      const factor = v128.load64_splat(w);
      v128.store(p, f64x2.sub(v128.load(p, 0), f64x2.mul(factor, x0)), 0);
      v128.store(p, f64x2.sub(v128.load(p, 16), f64x2.mul(factor, x1)), 16);
      v128.store(p, f64x2.sub(v128.load(p, 32), f64x2.mul(factor, x2)), 32);
      v128.store(p, f64x2.sub(v128.load(p, 48), f64x2.mul(factor, x3)), 48);
    }
  }
  for (; i < order; i += 2) {
    const x0 = v128.load((x + i) << 3, 0);
    for (let w = factors << 3, p = (matrix + i) << 3; w < end; w += 8, p += order << 3) {
      const factor = v128.load64_splat(w);
      v128.store(p, f64x2.sub(v128.load(p, 0), f64x2.mul(factor, x0)), 0);
    }
  }
}

export function subtractRows(y: i32, matrix: i32, weights: i32, order: i32): void {
  if (order === 6) {
    let s0 = v128.load(y << 3, 0);
    let s1 = v128.load(y << 3, 16);
    let s2 = v128.load(y << 3, 32);
    for (let w = weights << 3, p = matrix << 3, end = w + 48; w < end; w += 16, p += 96) {
      const a = v128.load64_splat(w);
      const b = v128.load64_splat(w, 8);
      s0 = f64x2.sub(s0, f64x2.add(f64x2.mul(a, v128.load(p, 0)), f64x2.mul(b, v128.load(p, 48))));
      s1 = f64x2.sub(s1, f64x2.add(f64x2.mul(a, v128.load(p, 16)), f64x2.mul(b, v128.load(p, 64))));
      s2 = f64x2.sub(s2, f64x2.add(f64x2.mul(a, v128.load(p, 32)), f64x2.mul(b, v128.load(p, 80))));
    }
    v128.store(y << 3, s0, 0);
    v128.store(y << 3, s1, 16);
    v128.store(y << 3, s2, 32);
  } else for (let j = 0; j < order; j++) addMultiple(y, -get(weights + j), matrix + j * order, order);
}

/** Four rows by four columns of C stay in registers. Addresses and the stride are in bytes. */
function subtractTile(c: i32, a: i32, b: i32, stride: i32, depth: i32): void {
  let left0 = v128.load(c);
  let right0 = v128.load(c, 16);
  let left1 = v128.load(c + stride);
  let right1 = v128.load(c + stride, 16);
  let left2 = v128.load(c + 2 * stride);
  let right2 = v128.load(c + 2 * stride, 16);
  let left3 = v128.load(c + 3 * stride);
  let right3 = v128.load(c + 3 * stride, 16);
  for (let p = a, q = b, end = a + (depth << 3); p < end; p += 8, q += stride) {
    const left = v128.load(q);
    const right = v128.load(q, 16);
    const weight0 = v128.load64_splat(p);
    left0 = f64x2.sub(left0, f64x2.mul(weight0, left));
    right0 = f64x2.sub(right0, f64x2.mul(weight0, right));
    const weight1 = v128.load64_splat(p + stride);
    left1 = f64x2.sub(left1, f64x2.mul(weight1, left));
    right1 = f64x2.sub(right1, f64x2.mul(weight1, right));
    const weight2 = v128.load64_splat(p + 2 * stride);
    left2 = f64x2.sub(left2, f64x2.mul(weight2, left));
    right2 = f64x2.sub(right2, f64x2.mul(weight2, right));
    const weight3 = v128.load64_splat(p + 3 * stride);
    left3 = f64x2.sub(left3, f64x2.mul(weight3, left));
    right3 = f64x2.sub(right3, f64x2.mul(weight3, right));
  }
  v128.store(c, left0);
  v128.store(c, right0, 16);
  v128.store(c + stride, left1);
  v128.store(c + stride, right1, 16);
  v128.store(c + 2 * stride, left2);
  v128.store(c + 2 * stride, right2, 16);
  v128.store(c + 3 * stride, left3);
  v128.store(c + 3 * stride, right3, 16);
}

export function subtractProduct(
  c: i32,
  a: i32,
  b: i32,
  stride: i32,
  rows: i32,
  columns: i32,
  depth: i32,
): void {
  for (let j = 0; j + 4 <= columns; j += 4) {
    for (let i = 0; i + 4 <= rows; i += 4)
      subtractTile((c + i * stride + j) << 3, (a + i * stride) << 3, (b + j) << 3, stride << 3, depth);
  }
  for (let i = 0; i < rows; i++) {
    const j = i < (rows & ~3) ? columns & ~3 : 0;
    if (j === columns) continue;
    for (let k = 0; k < depth; k++)
      addMultiple(c + i * stride + j, -get(a + i * stride + k), b + k * stride + j, columns - j);
  }
}

/** Subtracts `byRe` + i `byIm` from the complex number at a byte address. */
export function subtractParts(at: i32, byRe: v128, byIm: v128): void {
  const turned = f64x2.mul(v128.shuffle<f64>(byIm, byIm, 1, 0), f64x2(-1, 1));
  v128.store(at, f64x2.sub(v128.load(at), f64x2.add(byRe, turned)));
}

export function subtractComplexProduct(
  c: i32,
  a: i32,
  b: i32,
  stride: i32,
  rows: i32,
  columns: i32,
  depth: i32,
): void {
  const down = stride << 3;
  const zero = f64x2.splat(0);
  for (let i = 0; i < rows; i++) {
    const first = (a << 3) + i * down;
    const end = first + (depth << 4);
    let y = (c << 3) + i * down;
    let x = b << 3;
    for (const last = x + ((columns & ~3) << 4); x < last; x += 64, y += 64) {
      let re0 = zero;
      let im0 = zero;
      let re1 = zero;
      let im1 = zero;
      let re2 = zero;
      let im2 = zero;
      let re3 = zero;
      let im3 = zero;
      for (let p = first, q = x; p < end; p += 16, q += down) {
        const re = v128.load64_splat(p);
        const im = v128.load64_splat(p, 8);
        let entry = v128.load(q);
        re0 = f64x2.add(re0, f64x2.mul(re, entry));
        im0 = f64x2.add(im0, f64x2.mul(im, entry));
        entry = v128.load(q, 16);
        re1 = f64x2.add(re1, f64x2.mul(re, entry));
        im1 = f64x2.add(im1, f64x2.mul(im, entry));
        entry = v128.load(q, 32);
        re2 = f64x2.add(re2, f64x2.mul(re, entry));
        im2 = f64x2.add(im2, f64x2.mul(im, entry));
        entry = v128.load(q, 48);
        re3 = f64x2.add(re3, f64x2.mul(re, entry));
        im3 = f64x2.add(im3, f64x2.mul(im, entry));
      }
      subtractParts(y, re0, im0);
      subtractParts(y + 16, re1, im1);
      subtractParts(y + 32, re2, im2);
      subtractParts(y + 48, re3, im3);
    }
    for (const last = (b << 3) + (columns << 4); x < last; x += 16, y += 16) {
      let re = zero;
      let im = zero;
      for (let p = first, q = x; p < end; p += 16, q += down) {
        const entry = v128.load(q);
        re = f64x2.add(re, f64x2.mul(v128.load64_splat(p), entry));
        im = f64x2.add(im, f64x2.mul(v128.load64_splat(p, 8), entry));
      }
      subtractParts(y, re, im);
    }
  }
}

export function scatterComplex(y: i32, places: i32, x: i32, count: i32): void {
  for (let p = x << 3, q = places << 3, end = p + (count << 4); p < end; p += 16, q += 4) {
    const at = (y + load<i32>(q)) << 3;
    v128.store(at, f64x2.add(v128.load(at), v128.load(p)));
  }
}
