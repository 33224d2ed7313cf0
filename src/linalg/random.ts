/** Numbers spread evenly over (-1, 1), the same for the same seed (Marsaglia's xorshift, 2003). */
export class Random {
  private state: number;

  constructor(seed = 1) {
    this.state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  }

  next(): number {
    let x = this.state;
    x ^= x << 13;
    x ^= x >>> 17;
    x ^= x << 5;
    this.state = x;
    return x / 2147483648;
  }

  vector(size: number): Float64Array {
    const vector = new Float64Array(size);
    for (let i = 0; i < size; i++) vector[i] = this.next();
    return vector;
  }
}
