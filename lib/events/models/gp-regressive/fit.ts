import { InputError, lookUp, requireCount, requireNonNegative } from "../../../errors";
import { formatCount } from "../../../io/text";
import { chunks, concatenate, leastBy, type Numbers, range } from "../../../math/arrays";
import { rowStart } from "../../../math/linear-algebra";
import { minimise, minimiseWithin, type SmoothFunction } from "../../../math/optimise";
import { type ClassicalModel, countByMark } from "../../classical";
import { type EventSequence, exposure } from "../../sequence";
import { checkGrid, type LagFitOptions, lagGrid } from "../lagged/grid";
import { boundOf, type Gp } from "./bound";
import { type Evidence, evidenceOf } from "./evidence";
import { type GpRegressiveSettings, gpRegressive } from "./model";
import { blockOf, covarianceOf, type Inputs, inputsOf } from "./moments";

export interface GpRegressiveFitOptions extends LagFitOptions {
  /** Q: how many of a mark's own latest events its intensity depends on. The default is 1. */
  memory?: number;
  /** True gives GPRPP, which pays the KL term of a sparse GP. The default is CGPRPP, which does not. */
  variational?: boolean;
  /** Where the optimiser begins. The default, `both`, tries each and keeps the higher bound, for each mark. */
  start?: "published" | "flat" | "both";
  /** Stop when a round gains fewer nats per event of the mark. The default is 0.001. */
  tolerance?: number;
  /** The most rounds for each mark. The default is 1,000. */
  rounds?: number;
  /** Hears of each evaluation of the bound, and of about how many there will be. */
  onStep?: (done: number, steps: number) => void;
}

/** Of L-BFGS, in each half of a round. */
const ITERATIONS = 10;
/** For progress alone: few fits take more rounds. */
const USUAL_ROUNDS = 15;
/** A step costs the cube of this, and L-BFGS holds some 30 copies of L. */
const MOST_POINTS = 3000;

/** m_Z as a share of μ = √rate, and γ as a share of the rate. */
interface Start {
  value: number;
  variance: number;
}

// The authors start at m_Z = rate / 2 and α = spacing, which depend on the unit of time. Ours are the same at their rate
// of about 0.1 and spacing of 5, and follow a change of units. There λ is mostly variance, which a long length scale
// removes, and such a fit may never find a narrow peak. So a second start is almost a constant rate.
const [PUBLISHED, FLAT]: Start[] = [
  { value: 1 / 6, variance: 1 },
  { value: 1, variance: 0.01 },
];
const STARTS: Record<string, Start[]> = { published: [PUBLISHED], flat: [FLAT], both: [PUBLISHED, FLAT] };

/** S starts at K_ZZ. */
function startOf({ grid, causes, depth, target, size }: Inputs, rate: number, start: Start): Gp {
  const { spacing, points } = grid;
  const [lengthscale, variance] = [spacing / Math.sqrt(5), start.variance * rate];
  const noise = 1e-3 * variance;
  const { root } = blockOf(grid, lengthscale, noise / variance);
  const factor = new Float64Array(rowStart(size));
  for (const input of causes.keys())
    for (let i = 0; i < points; i++)
      for (let j = 0; j <= i; j++)
        factor[rowStart(input * points + i) + input * points + j] = Math.sqrt(variance) * root[i * points + j];
  return {
    memory: depth[target],
    mean: Math.sqrt(rate),
    noise,
    lengthscales: depth.map(() => lengthscale),
    variances: depth.map(() => variance),
    values: depth.map(() => range(points).fill(start.value * Math.sqrt(rate))),
    factor,
  };
}

type Schedule = Required<Pick<GpRegressiveFitOptions, "variational" | "tolerance" | "rounds">> & {
  start: Start;
  tick(): void;
};

/** Alternates between (m_Z, L), for which the integrals stand still, and the kernel's parameters. */
function fitMark(
  sequences: readonly EventSequence[],
  inputs: Inputs,
  events: number,
  schedule: Schedule,
): { gp: Gp; loss: number } {
  const { start, variational, tolerance, rounds, tick } = schedule;
  const { grid, depth, size } = inputs;
  const [marks, rate] = [depth.length, events / exposure(sequences)];
  const root = Math.sqrt(rate);
  let gp = startOf(inputs, rate, start);

  let known: { key: string; evidence: Evidence } | undefined;
  const evidenceFor = ({ lengthscales }: Gp): Evidence => {
    const key = String(lengthscales);
    if (known?.key !== key) known = { key, evidence: evidenceOf(sequences, inputs, lengthscales) };
    return known.evidence;
  };
  // The loss is per event and the variables are relative to the rate and the spacing, so no step depends on the unit of time.
  const lossOf = (value: number, slopes: Numbers, scale: number, gradient: Float64Array): number => {
    tick();
    for (let i = 0; i < gradient.length; i++) gradient[i] = (-scale * slopes[i]) / events;
    return Math.log(rate) - value / events;
  };

  const withPoints = (x: Float64Array): Gp => {
    const scaled = x.map((value) => value * root);
    const values = chunks(Array.from(scaled.subarray(0, marks * grid.points)), grid.points);
    return { ...gp, values, factor: scaled.subarray(marks * grid.points) };
  };
  const pointsLoss: SmoothFunction = (x, gradient) => {
    const tried = withPoints(x);
    const bound = boundOf(inputs, tried, covarianceOf(tried.factor, size), evidenceFor(tried), variational);
    return lossOf(bound.value, bound.byPoints(), root, gradient);
  };

  const kernelList = (mean: number, noise: number, lengthscale: number, variance: number): number[] => [
    mean,
    noise,
    ...depth.map(() => lengthscale),
    ...depth.map(() => variance),
  ];
  const units = kernelList(root, rate, grid.spacing, rate);
  // The bounds on σ² are the authors'. A bump far narrower than the spacing could sit on a single pair of events.
  const [lower, upper] = [kernelList(1e-6, 1e-16, 0.05, 1e-12), kernelList(1e6, 1e-2, 4, 1e6)].map((list) =>
    list.map(Math.log),
  );
  const withKernel = (logs: Float64Array): Gp => {
    const [mean, noise, ...rest] = units.map((unit, i) => unit * Math.exp(logs[i]));
    return { ...gp, mean, noise, lengthscales: rest.slice(0, marks), variances: rest.slice(marks) };
  };

  let points = concatenate([...gp.values, gp.factor]).map((value) => value / root) as Float64Array;
  let logs: Float64Array = Float64Array.from([gp.mean, gp.noise, ...gp.lengthscales, ...gp.variances], (value, i) =>
    Math.log(value / units[i]),
  );
  let loss = Infinity;
  for (let round = 0; round < rounds; round++) {
    points = minimise(pointsLoss, points, { iterations: ITERATIONS }).x;
    gp = withPoints(points);
    const covariance = covarianceOf(gp.factor, size);
    const kernelLoss: SmoothFunction = (x, gradient) => {
      const tried = withKernel(x);
      const bound = boundOf(inputs, tried, covariance, evidenceFor(tried), variational);
      return lossOf(bound.value, bound.byKernel(), 1, gradient);
    };
    const { x, value } = minimiseWithin(kernelLoss, logs, { iterations: ITERATIONS, lower, upper });
    logs = x;
    gp = withKernel(logs);
    const gain = loss - value;
    loss = value;
    if (!(gain > tolerance)) break;
  }
  return { gp, loss };
}

/** CGPRPP or GPRPP, by the lower bound of equation 10. Each mark's intensity is fitted alone. */
export function fitGpRegressive(
  sequences: readonly EventSequence[],
  options: GpRegressiveFitOptions = {},
): ClassicalModel<GpRegressiveSettings> {
  const counts = countByMark(sequences, options);
  const marks = counts.length;
  const { memory = 1, variational = false, start = "both", tolerance = 1e-3, rounds = 1000, onStep } = options;
  const starts = lookUp("start", start, STARTS);
  requireNonNegative("tolerance", tolerance);
  const grid = checkGrid(options.grid ?? lagGrid(sequences, { marks }));
  const size = (requireCount("memory", memory) + marks - 1) * grid.points;
  if (size > MOST_POINTS) {
    throw new InputError(
      `${grid.points} lags, ${marks} marks and a memory of ${memory} make ${formatCount(size)} conditional points, and the most is ${formatCount(MOST_POINTS)}; use fewer lags or less memory.`,
    );
  }
  const stepsEach = Math.min(USUAL_ROUNDS, requireCount("rounds", rounds)) * 2 * (ITERATIONS + 2);
  const intensities = counts.map((events, target) => {
    const tries = starts.map((each, i) => {
      const before = (target * starts.length + i) * stepsEach;
      let done = 0;
      const tick = (): void => onStep?.(before + Math.min(++done, stepsEach), marks * starts.length * stepsEach);
      const schedule = { start: each, variational, tolerance, rounds, tick };
      return fitMark(sequences, inputsOf(grid, marks, target, memory), events, schedule);
    });
    const { gp } = leastBy(tries, ({ loss }) => loss);
    return { ...gp, factor: Array.from(gp.factor) };
  });
  return gpRegressive({ grid, intensities });
}
