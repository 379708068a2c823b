import { fitPoints, type PointFitOptions } from "stochlab/fit";
import { mean, type Rng, random, range, sum } from "stochlab/math";
import { uncertainCount } from "../../lib/fit/points/counts";
import { aftershocks, type Quake } from "../../test/support/aftershocks";
import { atLeast, atMost, SIMULATIONS, type Study } from "./figures";

type Row = { x: number; y: number; t?: number };

interface Truth {
  options: Partial<PointFitOptions>;
  /** Gives a way to draw patterns. With times, each is of the stretch between two. */
  setUp(rng: Rng): (from: number, to: number) => Row[];
  parameters: Record<string, number>;
  boxes: number[][];
  /** The mean count in a box and how many points tell it, for a fit that knows the family. */
  told(rows: Row[], box: number[]): number[];
}

const within = (rows: Row[], [west, east, south, north]: number[]): number =>
  rows.filter(({ x, y }) => x >= west && x <= east && y >= south && y <= north).length;

const HORIZON = 100;
const END = 1000;

const TRUTHS: Record<string, Truth> = {
  // Six clumps of 15 points on average.
  clumps: {
    options: { window: "0,100,0,100" },
    setUp(rng) {
      const centres = range(6).map(() => [rng.uniform(10, 90), rng.uniform(10, 90)]);
      return () =>
        centres.flatMap(([x, y]) => range(rng.poisson(15)).map(() => ({ x: rng.normal(x), y: rng.normal(y) })));
    },
    parameters: { expectedCount: 90 },
    boxes: [
      [0, 100, 0, 100],
      [0, 50, 0, 100],
      [50, 100, 0, 50],
    ],
    told: (rows, box) => [within(rows, box), within(rows, box)],
  },
  triangle: {
    options: {},
    setUp: (rng) => () =>
      range(rng.poisson(400))
        .map(() => ({ x: rng.uniform(0, 20), y: rng.uniform(0, 20) }))
        .filter(({ x, y }) => y < x),
    parameters: { intensity: 1 },
    boxes: [
      [0, 20, 0, 20],
      [10, 20, 0, 10],
      [0, 10, 0, 10],
      [10, 20, 10, 20],
    ],
    // The part of each box that lies below the diagonal.
    told: ({ length }, [west, east, south]) => [
      (length / 200) * (east - west) ** 2 * (west === south ? 0.5 : 1),
      length,
    ],
  },
  "shared-sites": {
    options: { time: "t", start: 0, end: END },
    setUp(rng) {
      const sites = range(60).map(() => ({ x: rng.integer(0, 1000) / 100, y: rng.integer(0, 1000) / 100 }));
      return (from, to) =>
        range(rng.poisson(0.6 * (to - from))).map(() => ({ ...rng.choice(sites), t: rng.uniform(from, to) }));
    },
    parameters: { baseline: 0.6 },
    boxes: [
      [0, 10, 0, 10],
      [0, 5.005, 0, 10],
      [5.005, 10, 0, 5.005],
    ],
    told: (rows, box) => [(within(rows, box) * HORIZON) / END, within(rows, box)],
  },
};

const QUIET = { x: "x", y: "y", jobs: 1, progress: false };
const FUTURES = 40;
const shareOf = (flags: (boolean | null)[]): number => mean(flags.map(Number));
const isCalm = ({ branching = 0 }: Record<string, unknown>): boolean => (branching as number) < 0.15;

/** A true parameter that the winner lacks counts as missed. */
const pointStudy =
  (name: string): Study =>
  async () => {
    const { options, setUp, parameters, boxes, told } = TRUTHS[name];
    const [[key, truth]] = Object.entries(parameters);
    const runs = [];
    for (const run of range(SIMULATIONS)) {
      const draw = setUp(random(run).split(name));
      const rows = draw(0, END);
      const fit = await fitPoints(rows, { ...QUIET, ...options });
      const futures = range(FUTURES).map(() => draw(END, END + HORIZON));
      const counts = boxes.map((box) => {
        const { lower, upper } = fit.predict({ box, ...(options.time && { horizon: HORIZON }) }).count;
        const [expected, evidence] = told(rows, box);
        const best = uncertainCount(expected, evidence);
        const held = shareOf(
          futures.map((future) => within(future, box)).map((count) => lower <= count && count <= upper),
        );
        return { held, width: upper - lower, told: best.upper - best.lower };
      });
      const [low, high] = (fit.intervals?.[key] ?? []) as number[];
      // Each parameter is in proportion to the mean of the total, which a Poisson count tells.
      const width =
        (high - low) / ((3.92 * truth * Math.sqrt(rows.length)) / mean(range(10).map(() => draw(0, END).length)));
      runs.push({
        counts,
        held: low <= truth && truth <= high,
        width,
        calm: isCalm(fit.parameters),
        fits: fit.check.fits,
      });
    }
    const counts = runs.flatMap((run) => run.counts);
    return [
      atLeast("counts held", mean(counts.map(({ held }) => held)), 0.9),
      atMost("counts, width", sum(counts.map(({ width }) => width)) / sum(counts.map((count) => count.told)), 1.5),
      atLeast(`${key} held`, shareOf(runs.map(({ held }) => held)), 0.9),
      atMost(`${key}, width`, mean(runs.map(({ width }) => width).filter(Number.isFinite)), 1.5),
      atLeast("the verdict is fits", shareOf(runs.map(({ fits }) => fits)), 0.9),
      ...(options.time ? [atLeast("branching under 0.15", shareOf(runs.map(({ calm }) => calm)), 0.9)] : []),
    ];
  };

const FIELD = { ...QUIET, time: "t", start: 0, window: "0,10,0,10" };

/** Even places, at a rate that rises from 4 to 20 over 20. */
const risingPoints: Study = async () => {
  const calm = [];
  for (const run of range(SIMULATIONS)) {
    const rng = random(run).split("rising");
    const rows = range(rng.poisson(400))
      .map(() => ({ x: rng.uniform(0, 10), y: rng.uniform(0, 10), t: rng.uniform(0, 20) }))
      .filter(({ t }) => rng.uniform(0, 20) < 4 + 0.8 * t);
    calm.push(isCalm((await fitPoints(rows, { ...FIELD, end: 20 })).parameters));
  }
  return [atLeast("branching under 0.15", shareOf(calm), 0.9)];
};

/** About 150 points over 60. */
const hawkesPoints: Study = async () => {
  const truth = { baseline: 1, branching: 0.6, decay: 5, spread: 0.3 };
  const runs = [];
  for (const run of range(SIMULATIONS)) {
    const rng = random(run).split("hawkes");
    const rows = range(rng.poisson(60)).map(() => ({
      x: rng.uniform(0, 10),
      y: rng.uniform(0, 10),
      t: rng.uniform(0, 60),
    }));
    for (const { x, y, t } of rows) {
      const offspring = range(rng.poisson(truth.branching)).map(() => ({
        x: rng.normal(x, truth.spread),
        y: rng.normal(y, truth.spread),
        t: t + rng.exponential(truth.decay),
      }));
      rows.push(...offspring.filter((row) => row.t < 60 && within([row], [0, 10, 0, 10]) > 0));
    }
    const { best, intervals } = await fitPoints(rows, { ...FIELD, end: 60 });
    const held = Object.entries(truth).map(([key, value]) => {
      const [low, high] = (intervals?.[key] ?? []) as number[];
      return low <= value && value <= high;
    });
    runs.push({ best, held });
  }
  return [
    atLeast("hawkes is chosen", shareOf(runs.map(({ best }) => best === "hawkes")), 0.85),
    atLeast("parameters held", shareOf(runs.flatMap(({ held }) => held)), 0.9),
  ];
};

async function cpuSeconds(rows: Quake[], model?: string): Promise<number> {
  const before = process.cpuUsage();
  await fitPoints(rows, {
    ...QUIET,
    time: "t",
    magnitude: "m",
    window: "0,100,0,100",
    model,
    holdout: model ? 0 : undefined,
  });
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

const pointSpeed: Study = async () => {
  const quakes = aftershocks(random(0), 30_000).slice(0, 40_000);
  const compared = await cpuSeconds(quakes.slice(0, 5000));
  const [few, many] = [await cpuSeconds(quakes.slice(0, 4000), "etas"), await cpuSeconds(quakes, "etas")];
  return [
    atMost("the default comparison of 5,000 points with magnitudes", compared, 60, "s"),
    atMost(`etas on ${quakes.length} points`, many, 120, "s"),
    atMost("its memory", process.resourceUsage().maxRSS / 1e6, 2, "GB"),
    atMost("its time over that for a tenth of them", many / few, 15),
  ];
};

export const POINT_CASES: Record<string, Study> = {
  ...Object.fromEntries(Object.keys(TRUTHS).map((name) => [`calibration/points/${name}`, pointStudy(name)])),
  "calibration/points/rising": risingPoints,
  "calibration/points/hawkes": hawkesPoints,
  "calibration/points/speed": pointSpeed,
};
