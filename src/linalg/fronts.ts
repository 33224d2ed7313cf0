// The plan for eliminating a sparse matrix: an order of least degree (Tinney and Walker 1967), cut into dense fronts.
// It depends only on where the entries are.

/** Where a square matrix has entries. Several in one place add up. */
export interface Pattern {
  readonly size: number;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

export interface Plan extends Pattern {
  /** The fronts, as `kernels/fronts.ts` reads them. */
  readonly steps: Int32Array;
  readonly fronts: number;
  /** The products that an elimination takes, and the doubles that it needs, if no pivot has to wait. */
  readonly products: number;
  readonly room: number;
  /** The rows with entries in over a quarter of the columns, if they are few. */
  readonly borders: readonly number[];
}

export interface Front {
  readonly own: number[];
  /** The later unknowns that its own are coupled with. */
  readonly others: readonly number[];
  readonly children: Front[];
}

/** What a front costs beside its elimination, in products: for itself, and for each entry that it hands on. */
const OVERHEAD = { front: 25, entry: 2 };
const MOST_BORDERS = 6;
/** A branch of equilibria needs about this many patterns in turn. */
const KEPT_PLANS = 8;

function bitsIn(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** A front for each unknown in the order of elimination, and one for all that remain once those are fully coupled. */
export function byLeastDegree({ size, rows, columns }: Pattern): Front[] {
  // Each unknown has a bit for itself and for each of its neighbours.
  const words = (size + 31) >> 5;
  const linked = new Int32Array(size * words);
  const degrees = new Int32Array(size);
  const link = (i: number, j: number): void => {
    if (!(linked[i * words + (j >> 5)] & (1 << j))) degrees[i]++;
    linked[i * words + (j >> 5)] |= 1 << j;
  };
  for (let i = 0; i < size; i++) link(i, i);
  for (let e = 0; e < rows.length; e++) {
    link(rows[e], columns[e]);
    link(columns[e], rows[e]);
  }
  // An unknown stays in the lists of its earlier degrees, and is skipped there.
  const byDegree = Array.from({ length: size + 1 }, (): number[] => []);
  for (let i = size - 1; i >= 0; i--) byDegree[degrees[i]].push(i);
  const fronts: Front[] = [];
  for (let least = 1; least <= size; ) {
    const pivot = byDegree[least].pop();
    if (pivot === undefined) least++;
    if (pivot === undefined || degrees[pivot] !== least) continue;
    const others: number[] = [];
    const used: number[] = [];
    for (let w = 0; w < words; w++) {
      if (linked[pivot * words + w] !== 0) used.push(w);
      for (let bits: number = linked[pivot * words + w]; bits !== 0; bits &= bits - 1) {
        const other = 32 * w + 31 - Math.clz32(bits & -bits);
        if (other !== pivot) others.push(other);
      }
    }
    if (fronts.length + least === size)
      return [...fronts, { own: [pivot, ...others], others: [], children: [] }];
    fronts.push({ own: [pivot], others, children: [] });
    degrees[pivot] = 0;
    for (const other of others) {
      for (const w of used) {
        degrees[other] += bitsIn(linked[pivot * words + w] & ~linked[other * words + w]);
        linked[other * words + w] |= linked[pivot * words + w];
      }
      linked[other * words + (pivot >> 5)] &= ~(1 << pivot);
      byDegree[--degrees[other]].push(other);
      least = Math.min(least, degrees[other]);
    }
  }
  return fronts;
}

/** The products that eliminate some unknowns beside so many others. */
const productsOf = (own: number, others: number): number => ((own + others) ** 3 - others ** 3) / 3;

/** The fronts with each child just before its parent, or within it where that is less work. */
function assemblyOrder(single: readonly Front[], size: number): Front[] {
  const places = new Int32Array(size);
  for (const [place, { own }] of single.entries()) for (const i of own) places[i] = place;
  const open: Front[] = [];
  for (const front of single) {
    for (const child of front.children.splice(0).sort((a, b) => b.others.length - a.others.length)) {
      const [own, others] = [child.own.length, child.others.length];
      const apart = productsOf(own, others) + OVERHEAD.front + OVERHEAD.entry * others ** 2;
      if (productsOf(own, front.own.length + front.others.length) > apart) front.children.push(child);
      else {
        front.own.unshift(...child.own);
        front.children.push(...child.children);
      }
    }
    const parent = single[front.others.reduce((first, i) => Math.min(first, places[i]), size)];
    (parent?.children ?? open).push(front);
  }
  const ordered: Front[] = [];
  for (let front = open.pop(); front; front = open.pop()) {
    ordered.push(front);
    open.push(...front.children);
  }
  return ordered.reverse();
}

function newPlan(pattern: Pattern): Plan {
  const { size, rows, columns } = pattern;
  const fronts = assemblyOrder(byLeastDegree(pattern), size);
  const places = new Int32Array(size);
  for (const [place, { own }] of fronts.entries()) for (const i of own) places[i] = place;
  const entries = fronts.map((): number[] => []);
  for (let e = 0; e < rows.length; e++) entries[Math.min(places[rows[e]], places[columns[e]])].push(e);
  const steps: number[] = [];
  let [products, stored, waiting, most] = [0, 0, 0, 0];
  fronts.forEach(({ own, others, children }, place) => {
    steps.push(own.length, others.length, children.length, entries[place].length);
    for (const list of [own, others, entries[place]]) for (const item of list) steps.push(item);
    const order = own.length + others.length;
    products += productsOf(own.length, others.length);
    stored += 2 * (order ** 2 - others.length ** 2 + order + 2);
    most = Math.max(most, waiting + 2 * (order + 1) ** 2);
    waiting += 2 * (others.length + 1) ** 2;
    for (const child of children) waiting -= 2 * (child.others.length + 1) ** 2;
  });
  const room = 8 * (size + 1) + Math.max(stored, most);
  const counts = new Int32Array(size);
  for (const row of rows) counts[row]++;
  const full = [...counts.keys()].filter((row) => counts[row] > size / 4);
  const borders = full.length <= MOST_BORDERS ? full : [];
  return {
    size,
    rows,
    columns,
    borders,
    steps: Int32Array.from(steps),
    fronts: fronts.length,
    products,
    room,
  };
}

function sameList(a: Int32Array, b: Int32Array): boolean {
  if (a === b || a.length !== b.length) return a === b;
  for (let k = 0; k < a.length; k++) if (a[k] !== b[k]) return false;
  return true;
}

let plans: Plan[] = [];

/** The plan for a pattern, whose lists must not change afterwards. The latest plans are kept. */
export function planOf(pattern: Pattern): Plan {
  const { size, rows, columns } = pattern;
  const plan =
    plans.find((old) => old.size === size && sameList(old.rows, rows) && sameList(old.columns, columns)) ??
    newPlan(pattern);
  plans = [plan, ...plans.filter((old) => old !== plan)].slice(0, KEPT_PLANS);
  return plan;
}
