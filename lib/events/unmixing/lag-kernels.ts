import { InputError, lookUp, requireFinite, requirePositive } from "../../errors";
import { LOG_SQRT_2PI, normalCdf } from "../../math/special";

export type KernelShape = "gaussian" | "cosine" | "exponential";

/** The law of the lag from an event to one that it sets off. It is cut to (0, width], and scaled to a mass of 1. */
export interface LagKernel {
  shape: KernelShape;
  /** A Gaussian's mean, or where a raised cosine begins. An exponential ignores it. */
  location: number;
  /** A Gaussian's sd, half of a raised cosine's length, or an exponential's mean. */
  scale: number;
}

/** A shape in x = (lag − location) / scale. */
interface Shape {
  density(x: number): number;
  /** d density / dx, given the density there. */
  slope(x: number, density: number): number;
  cdf(x: number): number;
  mode: number;
  /** A grid leaves out what lies beyond these, which is under 10⁻¹⁰ of the peak. */
  from: number;
  to: number;
}

const SHAPES: Record<KernelShape, Shape> = {
  gaussian: {
    density: (x) => Math.exp(-0.5 * x * x - LOG_SQRT_2PI),
    slope: (x, density) => -x * density,
    cdf: normalCdf,
    mode: 0,
    from: -7,
    to: 7,
  },
  cosine: {
    density: (x) => (x > 0 && x < 2 ? (1 - Math.cos(Math.PI * x)) / 2 : 0),
    slope: (x) => (Math.PI * Math.sin(Math.PI * x)) / 2,
    cdf: (x) => (x <= 0 ? 0 : x >= 2 ? 1 : (x - Math.sin(Math.PI * x) / Math.PI) / 2),
    mode: 1,
    from: 0,
    to: 2,
  },
  exponential: {
    density: (x) => Math.exp(-x),
    slope: (_, density) => -density,
    cdf: (x) => -Math.expm1(-x),
    mode: 0,
    from: 0,
    to: 25,
  },
};

const shapeNamed = (name: KernelShape): Shape => lookUp("shape of kernel", name, SHAPES);

export interface LagLaw {
  density(lag: number): number;
  cdf(lag: number): number;
  /** The density rises up to this lag, and falls after it. */
  mode: number;
}

/** The kernel in continuous time (Loison et al., 2025, sections 4.1 and B.3). */
export function lagLaw(kernel: LagKernel, width: number): LagLaw {
  const { density, cdf, mode } = shapeNamed(kernel.shape);
  const origin = kernel.shape === "exponential" ? 0 : requireFinite("location", kernel.location);
  const scale = requirePositive("scale", kernel.scale);
  const below = cdf(-origin / scale);
  const mass = cdf((requirePositive("width", width) - origin) / scale) - below;
  if (!(mass > 1e-9))
    throw new InputError(`A kernel at ${origin} with scale ${scale} has no mass from 0 to ${width}; move it inside.`);
  return {
    density: (lag) => (lag < 0 || lag > width ? 0 : density((lag - origin) / scale) / (scale * mass)),
    cdf: (lag) => (lag <= 0 ? 0 : lag >= width ? 1 : (cdf((lag - origin) / scale) - below) / mass),
    mode: Math.min(width, Math.max(0, origin + mode * scale)),
  };
}

/** A kernel at the lags τΔ, with Δ Σ φ = 1, and its derivatives. It counts as 0 outside `from` ≤ τ ≤ `to`. */
export class GridKernel {
  readonly values: Float64Array;
  readonly byLocation: Float64Array;
  readonly byScale: Float64Array;
  from = 1;
  to = 0;
  private readonly shape: Shape;
  private readonly moves: boolean;
  private readonly step: number;

  constructor(shape: KernelShape, cells: number, step: number) {
    [this.values, this.byLocation, this.byScale] = [0, 1, 2].map(() => new Float64Array(cells + 1));
    this.shape = shapeNamed(shape);
    this.moves = shape !== "exponential";
    this.step = step;
  }

  place(location: number, scale: number): this {
    const { values, byLocation, byScale, shape, step, moves } = this;
    const origin = moves ? location : 0;
    const from = Math.max(1, Math.ceil((origin + shape.from * scale) / step));
    const to = Math.min(values.length - 1, Math.floor((origin + shape.to * scale) / step));
    let [area, areaByLocation, areaByScale] = [0, 0, 0];
    for (let lag = from; lag <= to; lag++) {
      const x = (lag * step - origin) / scale;
      values[lag] = shape.density(x);
      const slope = -shape.slope(x, values[lag]) / scale;
      byLocation[lag] = moves ? slope : 0;
      byScale[lag] = slope * x;
      area += step * values[lag];
      areaByLocation += step * byLocation[lag];
      areaByScale += step * byScale[lag];
    }
    for (let lag = from; lag <= to; lag++) {
      values[lag] /= area;
      byLocation[lag] = (byLocation[lag] - values[lag] * areaByLocation) / area;
      byScale[lag] = (byScale[lag] - values[lag] * areaByScale) / area;
    }
    this.from = from;
    this.to = to;
    return this;
  }
}
