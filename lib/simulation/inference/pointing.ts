import type { Rng } from "../../math/random";
import type { Simulator, Values } from "./simulations";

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
