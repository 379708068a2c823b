import { argMax, dot, range, sum } from "../../math/arrays";
import { choleskyFactor, solveLower, solveUpper } from "../../math/linear-algebra";
import type { Rng } from "../../math/random";
import type { Simulator, Values } from "./simulations";

/** An option's [cost, value]. Their mean is ours, because the paper's comes from data that are not public. */
function drawOption(rng: Rng): number[] {
  const [first, second] = [rng.normal(), rng.normal()];
  const option = [1000 + 458 * first, 1000 + 327 * first + 270 * second];
  return rng.uniform() < 0.2 || Math.min(...option) < 0 ? option.map(() => rng.uniform(0, 2500)) : option;
}

/** What a chooser has to go on for each of three options, and its true utility. Both are relative to the three's mean. */
function perceive(
  rng: Rng,
  options: number[][],
  { angle, noise, lapse, costTolerance, valueTolerance }: Values,
): { cues: number[]; utility: number }[] {
  const utilities = options.map(([cost, value]) => (Math.cos(angle) * cost + Math.sin(angle) * value) / 500);
  const felt = utilities.map((utility) => rng.normal(utility, noise));
  const wins = options.map(() => [0, 0]);
  for (const [i, j] of [
    [0, 1],
    [0, 2],
    [1, 2],
  ]) {
    for (const [k, tolerance] of [costTolerance, valueTolerance].entries()) {
      const lead = options[i][k] - options[j][k];
      const sign = rng.uniform() < lapse ? rng.integer(-1, 1) : Math.sign(lead) * Number(Math.abs(lead) > tolerance);
      wins[i][k] += sign;
      wins[j][k] -= sign;
    }
  }
  return options.map((_, i) => ({
    cues: [felt[i] - sum(felt) / 3, ...wins[i]],
    utility: utilities[i] - sum(utilities) / 3,
  }));
}

function positiveNormal(rng: Rng, size: number): number {
  const value = rng.normal(size, size);
  return value > 0 ? value : positiveNormal(rng, size);
}

/** A bounded but rational chooser (De Peuter and others, 2024). A linear regression on its cues stands for its posterior mean. */
export const choices: Simulator = {
  prior: (rng) => ({
    angle: rng.uniform(-Math.PI, Math.PI),
    noise: Math.abs(rng.normal()),
    lapse: 1 - rng.uniform() ** (1 / 3),
    costTolerance: positiveNormal(rng, 200),
    valueTolerance: positiveNormal(rng, 180),
  }),
  simulate(rng, parameters) {
    const list = (): number[][] => range(3).map(() => drawOption(rng));
    const practice = range(300).flatMap(() => perceive(rng, list(), parameters));
    const gram = Float64Array.from(
      range(9),
      (at) => sum(practice.map(({ cues }) => cues[at % 3] * cues[Math.floor(at / 3)])) + Number(at % 4 === 0),
    );
    const factor = choleskyFactor(gram, 3);
    const weights = solveUpper(
      factor,
      solveLower(
        factor,
        range(3).map((k) => sum(practice.map(({ cues, utility }) => cues[k] * utility))),
      ),
    );
    const lists = range(50).map(list);
    const chosen = lists.map((options) =>
      argMax(perceive(rng, options, parameters).map(({ cues }) => dot(cues, weights))),
    );
    return {
      x: lists.map((options) => options.flat()),
      y: chosen.map((pick) => range(3).map((i) => Number(i === pick))),
    };
  },
};

const [SCREEN, TICK, ROWS] = [[0.4608, 0.2592], 0.05, 300];

/** Moves a point for some time, bouncing off the screen's edges. It gives the place and the velocity. */
function bounced(place: number[], velocity: number[], time: number): number[][] {
  const phases = place
    .map((at, k) => (at + velocity[k] * time) / SCREEN[k])
    .map((phase) => phase - 2 * Math.floor(phase / 2));
  return [
    phases.map((phase, k) => SCREEN[k] * Math.min(phase, 2 - phase)),
    phases.map((phase, k) => (phase > 1 ? -velocity[k] : velocity[k])),
  ];
}

/** One chase of a moving target, in metres and seconds. It ends with a click. */
function chase(rng: Rng, { motorNoise, speedNoise, clockNoise, horizon }: Values): { x: number[]; y: number[] }[] {
  const anywhere = (): number[] => SCREEN.map((side) => rng.uniform(0, side));
  let [cursor, speed, target, drift] = [anywhere(), [0, 0], anywhere(), SCREEN.map(() => rng.uniform(-0.36, 0.36))];
  const [radius, rows] = [rng.uniform(0.0096, 0.024), [] as { x: number[]; y: number[] }[]];
  for (let [tick, click, planned] = [0, 100, [0, 0]]; tick <= click; tick++) {
    const distance = Math.hypot(...target.map((at, k) => at - cursor[k]));
    if (tick % 2 === 0) {
      // A fixed rule replaces the trained policy: look further ahead when the target is further off.
      const [ahead, misjudged] = [Math.min(horizon, 0.25 + 6 * distance), Math.exp(rng.normal(0, speedNoise))];
      const [there, then] = bounced(
        target,
        drift.map((part) => part * misjudged),
        ahead,
      );
      planned = there.map((at, k) => (6 * (at - cursor[k])) / ahead ** 2 - (4 * speed[k] + 2 * then[k]) / ahead);
    }
    if (distance < radius && click === 100) click = tick + Math.max(0, Math.round(4 * rng.normal(1, clockNoise)));
    const [wanted, along, across] = [
      speed.map((part, k) => part + TICK * planned[k]),
      rng.normal(1, motorNoise),
      rng.normal(0, motorNoise / 10),
    ];
    const next = [along * wanted[0] - across * wanted[1], along * wanted[1] + across * wanted[0]];
    rows.push({
      x: [...cursor, ...speed, ...target, ...drift],
      y: [...next.map((part, k) => (part - speed[k]) / TICK), Number(tick === click)],
    });
    [cursor, speed] = [cursor.map((at, k) => at + TICK * next[k]), next];
    [target, drift] = bounced(target, drift, TICK);
  }
  return rows;
}

/** A stand-in for the point-and-click model of Do and others (2021), with their screen and their typical noises. */
export const pointing: Simulator = {
  prior: (rng) => ({
    motorNoise: rng.uniform(0.1, 0.3),
    speedNoise: rng.uniform(0.075, 0.225),
    clockNoise: rng.uniform(0.045, 0.135),
    horizon: rng.uniform(0.5, 2.5),
  }),
  simulate(rng, parameters) {
    const rows: ReturnType<typeof chase> = [];
    while (rows.length < ROWS) rows.push(...chase(rng, parameters));
    return { x: rows.slice(0, ROWS).map(({ x }) => x), y: rows.slice(0, ROWS).map(({ y }) => y) };
  },
};
