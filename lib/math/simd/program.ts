// The inner loops of Gaussian processes, in WebAssembly's text format, on pairs of float64. They use no fused
// multiply-add, so every processor gives the same bits. Addresses, strides and column numbers are all in bytes.

/** Subnormal numbers are a hundred times slower, and the factors of a narrow kernel are full of what would become them. */
export const NEGLIGIBLE = 1e-100;

const ROWS = [0, 1, 2, 3];
const each = (text: (row: number) => string): string => ROWS.map(text).join("\n");
const get = (name: string): string => `(local.get $${name})`;
const plus = (a: string, b: string): string => `(i32.add ${get(a)} ${get(b)})`;
const advance = (name: string, bytes: string): string => `(local.set $${name} (i32.add ${get(name)} ${bytes}))`;
const integers = (names: string): string => names.replace(/\w+/g, "(param $$$& i32)");

/** Runs `body` while the local `counter`, which rises by `step`, is below the local `end`. */
const loop = (counter: string, end: string, step: number, body: string): string => `
  (block (loop
    (br_if 1 (i32.ge_u ${get(counter)} ${get(end)}))
    ${body}
    ${advance(counter, `(i32.const ${step})`)}
    (br 0)))`;

const lanes = (a: string, b: string, first: number): string =>
  `(i8x16.shuffle ${[0, 16].flatMap((side) => Array.from({ length: 8 }, (_, k) => side + first + k)).join(" ")} ${get(a)} ${get(b)})`;

/** To two columns of four rows at `out`, adds `sign` times the products of four rows at `a` with two at `b`. */
const TILE = `(func $tile ${integers("a b stride k to out")} (param $sign f64)
  (local $below i32) (local $first v128) (local $second v128) (local $own v128)
  ${each((r) => `(local $row${r} i32) (local $left${r} v128) (local $right${r} v128)`)}
  (local.set $below ${plus("b", "stride")})
  ${each((r) => `(local.set $row${r} ${r === 0 ? get("a") : plus(`row${r - 1}`, "stride")})`)}
  ${loop(
    "k",
    "to",
    16,
    `(local.set $first (v128.load ${plus("b", "k")}))
    (local.set $second (v128.load ${plus("below", "k")}))
    ${each(
      (r) => `(local.set $own (v128.load ${plus(`row${r}`, "k")}))
      (local.set $left${r} (f64x2.add ${get(`left${r}`)} (f64x2.mul ${get("own")} ${get("first")})))
      (local.set $right${r} (f64x2.add ${get(`right${r}`)} (f64x2.mul ${get("own")} ${get("second")})))`,
    )}`,
  )}
  ${each(
    (r) => `(v128.store ${get("out")} (f64x2.add (v128.load ${get("out")}) (f64x2.mul (f64x2.splat ${get("sign")})
      (f64x2.add ${lanes(`left${r}`, `right${r}`, 0)} ${lanes(`left${r}`, `right${r}`, 8)}))))
    ${advance("out", get("stride"))}`,
  )})`;

const twoRows = `(i32.shl ${get("stride")} (i32.const 1))`;

const PRODUCTS = `(func (export "products") ${integers("a b stride from to out end")} (param $sign f64)
  ${loop(
    "out",
    "end",
    16,
    `(call $tile ${["a", "b", "stride", "from", "to", "out", "sign"].map(get).join(" ")}) ${advance("b", twoRows)}`,
  )})`;

const flushed = (name: string, value: string): string => `
  (local.set $${name} ${value})
  (if (f64.lt (f64.abs ${get(name)}) (f64.const ${NEGLIGIBLE})) (then (local.set $${name} (f64.const 0))))`;

const SUBSTITUTE = `(func (export "substitute") ${integers("rows factor stride from to")}
  (local $j i32) (local $at i32) (local $first f64) (local $second f64) (local $between f64) (local $x f64) (local $y f64)
  (local.set $j ${get("from")})
  ${loop(
    "j",
    "to",
    16,
    `(local.set $at ${plus("factor", "j")})
    (local.set $first (f64.div (f64.const 1) (f64.load ${get("at")})))
    (local.set $between (f64.load ${plus("at", "stride")}))
    (local.set $second (f64.div (f64.const 1) (f64.load offset=8 ${plus("at", "stride")})))
    (local.set $at ${plus("rows", "j")})
    (call $tile ${["rows", "factor", "stride", "from", "j", "at"].map(get).join(" ")} (f64.const -1))
    ${each(
      () => `${flushed("x", `(f64.mul (f64.load ${get("at")}) ${get("first")})`)}
      ${flushed("y", `(f64.mul (f64.sub (f64.load offset=8 ${get("at")}) (f64.mul ${get("x")} ${get("between")})) ${get("second")})`)}
      (v128.store ${get("at")} (f64x2.replace_lane 1 (f64x2.splat ${get("x")}) ${get("y")}))
      ${advance("at", get("stride"))}`,
    )}
    ${advance("factor", twoRows)}`,
  )})`;

/** 1 / k!, which is enough for |r| ≤ (log 2) / 2. */
const TAYLOR = [1];
for (let k = 1; k < 14; k++) TAYLOR.push(TAYLOR[k - 1] / k);
/** Adding this rounds to a whole number k, and leaves the exponent field of 2ᵏ in the low bits. */
const ROUNDER = 1.5 * 2 ** 52 + 1023;
/** log 2 in two parts, of which the first times k is exact (Cody and Waite, 1980). */
const [LOG2_HIGH, LOG2_LOW] = [0.693359375, -2.1219444005469057e-4];
const LEAST_EXPONENT = Math.log(NEGLIGIBLE);

/** They lie at the start of memory, since V8 builds a vector constant anew at each use. */
export const CONSTANTS: number[] = [...TAYLOR, ROUNDER, LOG2_HIGH, LOG2_LOW, LEAST_EXPONENT, Math.LOG2E];
const constant = (value: number): string => `(v128.load64_splat (i32.const ${8 * CONSTANTS.indexOf(value)}))`;
const splat = (name: string): string => `(f64x2.splat ${get(name)})`;
const times = (a: string, b: string): string => `(f64x2.mul ${a} ${b})`;
const both = (a: string, b: string): string => `(f64x2.add ${a} ${b})`;
/** The series from `from` on, in steps of two. Two such chains run side by side. */
const series = (from: number): string =>
  from + 2 < TAYLOR.length
    ? both(constant(TAYLOR[from]), times(get("square"), series(from + 2)))
    : constant(TAYLOR[from]);

const DISTANCES = `(func (export "addDistances") ${integers("x out end")} (param $from f64) (param $weight f64)
  (local $apart v128)
  ${loop(
    "out",
    "end",
    16,
    `(local.set $apart (f64x2.sub (v128.load ${get("x")}) ${splat("from")}))
    (v128.store ${get("out")} ${both(`(v128.load ${get("out")})`, times(times(get("apart"), get("apart")), splat("weight")))})
    ${advance("x", "(i32.const 16)")}`,
  )})`;

const DECAY = `(func (export "decay") ${integers("at end")}
  (param $level f64) (param $linear f64) (param $quadratic f64) (param $ofRoot f64) (param $ofSquare f64)
  (local $squared v128) (local $root v128) (local $exponent v128) (local $rounded v128) (local $k v128) (local $r v128)
  (local $square v128)
  ${loop(
    "at",
    "end",
    16,
    `(local.set $squared (v128.load ${get("at")}))
    (local.set $root (f64x2.sqrt ${get("squared")}))
    (local.set $exponent ${both(times(splat("ofRoot"), get("root")), times(splat("ofSquare"), get("squared")))})
    (local.set $r (f64x2.pmax ${get("exponent")} ${constant(LEAST_EXPONENT)}))
    (local.set $rounded ${both(times(get("r"), constant(Math.LOG2E)), constant(ROUNDER))})
    (local.set $k (f64x2.sub ${get("rounded")} ${constant(ROUNDER)}))
    (local.set $r (f64x2.sub (f64x2.sub ${get("r")} ${times(get("k"), constant(LOG2_HIGH))}) ${times(get("k"), constant(LOG2_LOW))}))
    (local.set $square ${times(get("r"), get("r"))})
    (v128.store ${get("at")} (v128.andnot
      ${times(
        both(splat("level"), both(times(splat("linear"), get("root")), times(splat("quadratic"), get("squared")))),
        times(both(series(0), times(get("r"), series(1))), `(i64x2.shl ${get("rounded")} (i32.const 52))`),
      )}
      (f64x2.lt ${get("exponent")} ${constant(LEAST_EXPONENT)})))`,
  )})`;

export const PROGRAM: string = `(module (import "host" "memory" (memory 1)) ${[TILE, PRODUCTS, SUBSTITUTE, DISTANCES, DECAY].join("\n")})`;

export interface Routines {
  /** Adds to four rows, from `out` to `end`, `sign` times the products of four rows at `a` with those from `b` on. */
  products(
    a: number,
    b: number,
    stride: number,
    from: number,
    to: number,
    out: number,
    end: number,
    sign: number,
  ): void;
  /** Forward substitution in place on four rows, between two columns. `factor` points at the row of the first. */
  substitute(rows: number, factor: number, stride: number, from: number, to: number): void;
  /** Adds weight · (x − from)². */
  addDistances(x: number, out: number, end: number, from: number, weight: number): void;
  /** Turns each r² into (level + linear · r + quadratic · r²) exp(ofRoot · r + ofSquare · r²), for exponents up to 0. */
  decay(
    at: number,
    end: number,
    level: number,
    linear: number,
    quadratic: number,
    ofRoot: number,
    ofSquare: number,
  ): void;
}
