import { InputError, oneOf, requireCount, requireFinite, requireNonNegative, requirePositive } from "../errors";
import { dot, type Numbers, range } from "../math/arrays";
import { type Profile, radialMatrix } from "../math/simd/radial";

/** A covariance function, as plain data so that it can be saved. `scale` is the function's sd. */
export interface Kernel {
  name: "rbf" | "matern12" | "matern32" | "matern52" | "periodic" | "gibbs" | "relu-network" | "sum" | "product";
  /** One for all the inputs, or one for each. */
  lengthscale: number | number[];
  scale: number;
  /** Only the periodic kernel has one. */
  period?: number;
  /** Only the Gibbs kernel has one. Its two length scales hold below this, and from it on. */
  changePoint?: number;
  /** Only the kernel of a wide network has one. */
  network?: Required<NetworkKernelOptions>;
  /** Only a sum or a product has these. They hold its length scales, and its own `scale` multiplies the whole. */
  terms?: Kernel[];
}

export interface KernelOptions {
  lengthscale?: number | number[];
  scale?: number;
}

function kernel(name: Kernel["name"], { lengthscale = 1, scale = 1 }: KernelOptions): Kernel {
  for (const each of [lengthscale].flat()) requirePositive("lengthscale", each);
  return { name, lengthscale, scale: requirePositive("scale", scale) };
}

/** s² exp(−r²/2), with r the distance over the length scale. */
export function rbf(options: KernelOptions = {}): Kernel {
  return kernel("rbf", options);
}

/** s² exp(−r). */
export function matern12(options: KernelOptions = {}): Kernel {
  return kernel("matern12", options);
}

/** s² (1 + √3 r) exp(−√3 r). */
export function matern32(options: KernelOptions = {}): Kernel {
  return kernel("matern32", options);
}

/** s² (1 + √5 r + 5r²/3) exp(−√5 r). */
export function matern52(options: KernelOptions = {}): Kernel {
  return kernel("matern52", options);
}

/** s² exp(−2 Σ sin²(π d / period) / lengthscale²), summed over the dimensions. */
export function periodic({ period = 1, ...options }: KernelOptions & { period?: number } = {}): Kernel {
  return { ...kernel("periodic", options), period: requirePositive("period", period) };
}

export interface GibbsOptions {
  /** The length scales below the change point, and from it on. */
  lengthscale: [number, number];
  changePoint?: number;
  scale?: number;
}

/** s² √(2ℓℓ′ / (ℓ² + ℓ′²)) exp(−d² / (ℓ² + ℓ′²)) for one input (Gibbs, 1998), where ℓ steps at the change point. */
export function gibbs({ changePoint = 0, ...options }: GibbsOptions): Kernel {
  if (options.lengthscale?.length !== 2) {
    throw new InputError(
      `A Gibbs kernel needs a length scale for each side, but lengthscale is ${options.lengthscale}.`,
    );
  }
  return { ...kernel("gibbs", options), changePoint: requireFinite("changePoint", changePoint) };
}

function gibbsCovariance(
  [below, above]: number[],
  changePoint: number,
  scale: number,
): (a: Numbers, b: Numbers) => number {
  return (a, b) => {
    if (a.length !== 1) throw new InputError(`A Gibbs kernel takes one input, but these points have ${a.length}.`);
    const first = a[0] < changePoint ? below : above;
    const second = b[0] < changePoint ? below : above;
    const squares = first * first + second * second;
    const exponent = ((a[0] - b[0]) * (a[0] - b[0])) / squares;
    // Far pairs are most of a rough function's, and their products would be subnormal numbers, which are slow.
    return exponent > 50 ? 0 : scale * scale * Math.sqrt((2 * first * second) / squares) * Math.exp(-exponent);
  };
}

export interface NetworkKernelOptions {
  /** Of the weights, times the number of a layer's inputs. The default is 2. */
  weightVariance?: number;
  /** The default is 0. */
  biasVariance?: number;
  /** The number of hidden layers. The default is 2. */
  depth?: number;
}

/** The covariance of an infinitely wide ReLU network with random weights: the NNGP of Lee et al. (2018). */
export function reluNetwork({ weightVariance = 2, biasVariance = 0, depth = 2 }: NetworkKernelOptions = {}): Kernel {
  requirePositive("weightVariance", weightVariance);
  requireNonNegative("biasVariance", biasVariance);
  return {
    ...kernel("relu-network", {}),
    network: { weightVariance, biasVariance, depth: requireCount("depth", depth) },
  };
}

function networkCovariance({
  weightVariance,
  biasVariance,
  depth,
}: Required<NetworkKernelOptions>): (a: Numbers, b: Numbers) => number {
  const layer = (moment: number): number => biasVariance + weightVariance * moment;
  return (a, b) => {
    let first = layer(dot(a, a) / a.length);
    let second = layer(dot(b, b) / a.length);
    let both = layer(dot(a, b) / a.length);
    for (let level = 0; level < depth; level++) {
      const size = Math.sqrt(first * second);
      const cosine = size > 0 ? Math.max(-1, Math.min(1, both / size)) : 0;
      // The arc-cosine kernel of Cho and Saul (2009).
      both = layer((size * (Math.sqrt(1 - cosine * cosine) + (Math.PI - Math.acos(cosine)) * cosine)) / (2 * Math.PI));
      first = layer(first / 2);
      second = layer(second / 2);
    }
    return both;
  };
}

function combined(name: "sum" | "product", terms: readonly Kernel[], scale: number): Kernel {
  if (terms.length === 0) throw new InputError(`A ${name} of kernels needs at least one, but it has none.`);
  return { ...kernel(name, { scale }), terms: [...terms] };
}

/** s² Σ k: the covariance of a sum of independent functions. */
export function kernelSum(terms: readonly Kernel[], { scale = 1 }: { scale?: number } = {}): Kernel {
  return combined("sum", terms, scale);
}

/** s² Π k. A periodic kernel times an RBF gives cycles whose shape drifts. */
export function kernelProduct(terms: readonly Kernel[], { scale = 1 }: { scale?: number } = {}): Kernel {
  return combined("product", terms, scale);
}

const STATIONARY = ["rbf", "matern12", "matern32", "matern52", "periodic"];

/** Each of those as a function of r². One function for all is inlined, where a table of them is not. */
function profile(name: Kernel["name"], squared: number): number {
  if (name === "rbf") return Math.exp(-squared / 2);
  if (name === "periodic") return Math.exp(-2 * squared);
  if (name === "matern12") return Math.exp(-Math.sqrt(squared));
  const root = Math.sqrt((name === "matern32" ? 3 : 5) * squared);
  return (name === "matern32" ? 1 + root : 1 + root + (5 * squared) / 3) * Math.exp(-root);
}

function requireWidth(lengthscales: number, width: number): void {
  if (lengthscales > 1 && lengthscales !== width)
    throw new InputError(`The kernel has ${lengthscales} length scales, but the inputs have ${width} values.`);
}

/** A kernel as a function of two inputs. */
export function covariance({
  name,
  lengthscale,
  scale,
  period,
  changePoint = 0,
  network,
  terms,
}: Kernel): (a: Numbers, b: Numbers) => number {
  if (name === "gibbs") return gibbsCovariance([lengthscale].flat(), changePoint, scale);
  if (network) return networkCovariance(network);
  if (terms) {
    const each = terms.map(covariance);
    return (a, b) => {
      let total = each[0](a, b);
      for (let i = 1; i < each.length; i++) total = name === "sum" ? total + each[i](a, b) : total * each[i](a, b);
      return scale * scale * total;
    };
  }
  oneOf("kernel", name, STATIONARY);
  const inverses = [lengthscale].flat().map((each) => each ** -2);
  return (a, b) => {
    requireWidth(inverses.length, a.length);
    let squared = 0;
    for (let k = 0; k < a.length; k++) {
      const apart = period === undefined ? a[k] - b[k] : Math.sin((Math.PI * (a[k] - b[k])) / period);
      squared += apart * apart * inverses[inverses.length > 1 ? k : 0];
    }
    return scale * scale * profile(name, squared);
  };
}

const PROFILES: Record<string, Profile> = {
  rbf: [1, 0, 0, 0, -0.5],
  periodic: [1, 0, 0, 0, -0.5],
  matern12: [1, 0, 0, -1, 0],
  matern32: [1, Math.sqrt(3), 0, -Math.sqrt(3), 0],
  matern52: [1, Math.sqrt(5), 5 / 3, -Math.sqrt(5), 0],
};

function stationaryMatrix({ name, lengthscale, scale, period }: Kernel, x: readonly Numbers[]): Float64Array {
  const lengths = typeof lengthscale === "number" ? [lengthscale] : lengthscale;
  const width = x[0]?.length ?? lengths.length;
  requireWidth(lengths.length, width);
  const weights = range(width).map((k) => (lengths[k] ?? lengths[0]) ** -2);
  const [level, linear, quadratic, ofRoot, ofSquare] = PROFILES[name];
  const variance = scale * scale;
  const shape: Profile = [variance * level, variance * linear, variance * quadratic, ofRoot, ofSquare];
  if (period === undefined) return radialMatrix(x.length, (i, k) => x[i][k], weights, shape);
  // A periodic kernel is an RBF of each input wound around a circle.
  const wound = (i: number, k: number): number =>
    (k < width ? Math.cos : Math.sin)((2 * Math.PI * (x[i][k % width] - x[0][k % width])) / period);
  return radialMatrix(x.length, wound, [...weights, ...weights], shape);
}

/** Whole matrices are combined, which is faster than combining each entry. */
function lowerCovariance(of: Kernel, x: readonly Numbers[]): Float64Array {
  const { name, scale, terms } = of;
  if (STATIONARY.includes(name)) return stationaryMatrix(of, x);
  const n = x.length;
  const [matrix, ...others] = terms?.map((term) => lowerCovariance(term, x)) ?? [new Float64Array(n * n)];
  const between = covariance(of);
  for (let i = 0; i < n; i++) {
    for (let j = 0, at = i * n; j <= i; j++, at++) {
      if (!terms) matrix[at] = between(x[i], x[j]);
      else {
        let total = matrix[at];
        for (let k = 0; k < others.length; k++) total = name === "sum" ? total + others[k][at] : total * others[k][at];
        matrix[at] = scale * scale * total;
      }
    }
  }
  return matrix;
}

/** The lower triangle of K + noise² I, flat and row-major. */
export function noisyCovariance(of: Kernel, x: readonly Numbers[], noise: number): Float64Array {
  const matrix = lowerCovariance(of, x);
  for (let i = 0; i < x.length; i++) matrix[i * x.length + i] += noise * noise;
  return matrix;
}
