import { lookUp, requireCount } from "../../errors";
import { dot, linspace, range, sum } from "../../math/arrays";
import { compositeRule } from "../../math/quadrature";
import type { Rng } from "../../math/random";
import { type ClassicalModel, classicalModel, type ProcessState } from "../classical";

/** A function of time that rises until `peak`, and then falls. One that does neither gives its `highest`. */
interface Shape {
  at(time: number): number;
  peak: number;
  highest?: number;
  /** Of an exponential, whose sum over the past needs no list of events. */
  decay?: number;
}

interface Family {
  base(rng: Rng): Shape;
  kernel?(rng: Rng): Shape;
  /** Each mark moves only itself. */
  diagonal?: boolean;
}

function constant(rng: Rng): Shape {
  const level = rng.uniform(0.01, 1.3);
  return { at: () => level, peak: 0 };
}

function exponential(rng: Rng, heights = [0.005, 1], decays = [0.001, 10]): Shape {
  const [height, decay] = [heights, decays].map(([low, high]) => rng.uniform(low, high));
  return { at: (lag) => height * Math.exp(-decay * lag), peak: 0, decay };
}

// Table 6 of Berghaus and others (2026). The power law is for testing, and its ranges are ours.
const FAMILIES: Record<string, Family> = {
  poisson: { base: constant },
  diagonal: { base: constant, kernel: exponential, diagonal: true },
  exponential: { base: constant, kernel: exponential },
  sinusoidal: {
    base(rng) {
      const [level, height, speed, shift] = [
        rng.uniform(0.05, 0.15),
        rng.uniform(0, 10),
        rng.uniform(0.1, 15),
        rng.uniform(0, 5),
      ];
      return { at: (time) => level + height * Math.sin(speed * (time - shift)), peak: 0, highest: level + height };
    },
    kernel: (rng) => exponential(rng, [0.1, 0.6], [0.8, 2]),
  },
  gamma: {
    base(rng) {
      const [level, height, power, decay] = [
        rng.uniform(0.1, 1.3),
        rng.uniform(10, 50),
        rng.uniform(1, 2),
        rng.uniform(1, 10.1),
      ];
      return {
        at: (time) => level + height * Math.max(0, time) ** power * Math.exp(-decay * time),
        peak: power / decay,
      };
    },
    kernel: exponential,
  },
  rayleigh: {
    base: constant,
    kernel(rng) {
      const [area, width, shift] = [rng.uniform(0.001, 1), rng.uniform(0.05, 0.25), rng.uniform(0, 0.1)];
      const at = (lag: number): number => {
        const z = (lag - shift) / width;
        return z > 0 && z < 9 ? (area / width) * z * Math.exp((-z * z) / 2) : 0;
      };
      return { at, peak: shift + width };
    },
  },
  "power-law": {
    base: constant,
    kernel(rng) {
      const [height, width, power] = [rng.uniform(0.005, 1), rng.uniform(0.1, 1), rng.uniform(1.5, 3)];
      return { at: (lag) => height * (1 + lag / width) ** -power, peak: 0 };
    },
  },
};

export const PRETRAINING_FAMILIES: string[] = Object.keys(FAMILIES).filter((name) => name !== "power-law");

/** The chances that a link inhibits, is absent or excites. */
const SIGNS = { dense: [0.06, 0.4, 0.54], sparse: [0.01, 0.9, 0.09] };

export interface PriorProcessOptions {
  marks: number;
  /** `poisson`, `diagonal`, `exponential`, `sinusoidal`, `gamma`, `rayleigh` or `power-law`. The default is any but the last. */
  family?: string;
  /** Whether nine links in ten are absent. The default is so for half of the processes with more than 5 marks. */
  sparse?: boolean;
}

interface Link {
  effect: number;
  cause: number;
  sign: number;
  kernel: Shape;
}

function stateOf(
  bases: Shape[],
  links: Link[],
  began: number,
  earlier?: { sums: Float64Array; past: number[][] },
): ProcessState {
  const [fading, listed] = [true, false].map((wanted) =>
    links.filter(({ kernel }) => (kernel.decay !== undefined) === wanted),
  );
  const sums = earlier?.sums.slice() ?? new Float64Array(fading.length);
  const past = earlier?.past.map((times) => [...times]) ?? bases.map((): number[] => []);
  const [rates, bounds, kept] = [
    new Float64Array(bases.length),
    new Float64Array(bases.length),
    new Float64Array(fading.length),
  ];
  let [now, read] = [began, Number.NaN];
  /** Fills in each mark's λ after this wait, and a bound on it from then on. */
  const readAt = (wait: number): Float64Array => {
    if (wait === read) return rates;
    const time = now + wait;
    for (let k = 0; k < bases.length; k++) {
      const { at, peak, highest } = bases[k];
      rates[k] = at(time);
      bounds[k] = highest ?? (time < peak ? at(peak) : rates[k]);
    }
    for (let l = 0; l < fading.length; l++) {
      kept[l] = sums[l] && sums[l] * Math.exp(-(fading[l].kernel.decay as number) * wait);
      rates[fading[l].effect] += kept[l];
      if (kept[l] > 0) bounds[fading[l].effect] += kept[l];
    }
    for (const { effect, cause, sign, kernel } of listed) {
      for (const then of past[cause]) {
        const height = kernel.at(time - then);
        rates[effect] += sign * height;
        if (sign > 0) bounds[effect] += time - then < kernel.peak ? kernel.at(kernel.peak) : height;
      }
    }
    for (let k = 0; k < bases.length; k++) rates[k] = Math.max(0, rates[k]);
    read = wait;
    return rates;
  };
  return {
    logIntensity: (wait) => Math.log(sum(readAt(wait))),
    compensator(wait) {
      // Clipping at 0 leaves no closed form. No shape is much narrower than a piece.
      const { nodes, weights } = compositeRule(linspace(0, wait, 2 + Math.min(2000, Math.floor(wait / 0.1))));
      return dot(
        weights,
        Array.from(nodes, (node) => sum(readAt(node))),
      );
    },
    marks(wait) {
      const total = sum(readAt(wait));
      return Array.from(rates, (rate) => (total > 0 ? rate / total : 1 / rates.length));
    },
    ceiling(from) {
      readAt(from);
      return { rate: sum(bounds), until: Infinity };
    },
    advance(wait, mark) {
      readAt(wait);
      for (let l = 0; l < fading.length; l++)
        sums[l] = kept[l] + (fading[l].cause === mark ? fading[l].sign * fading[l].kernel.at(0) : 0);
      [now, read] = [now + wait, Number.NaN];
      if (listed.length > 0) past[mark].push(now);
    },
    copy: () => stateOf(bases, links, now, { sums, past }),
  };
}

/** A draw from FIM-PP's prior: λₖ = max(0, μₖ(t) + Σ ± kernel). Many explode, so stop a sample by its count of events. */
export function priorProcess(rng: Rng, options: PriorProcessOptions): ClassicalModel<Required<PriorProcessOptions>> {
  const marks = requireCount("marks", options?.marks);
  const { family = rng.choice(PRETRAINING_FAMILIES) } = options;
  const { sparse = marks > 5 && rng.uniform() < 0.5 } = options;
  const { base, kernel, diagonal } = lookUp("family", family, FAMILIES);
  const bases = range(marks).map(() => base(rng));
  const links = range(marks * marks).flatMap((at): Link[] => {
    const [effect, cause, sign] = [
      Math.floor(at / marks),
      at % marks,
      rng.categorical(SIGNS[sparse ? "sparse" : "dense"]) - 1,
    ];
    return kernel && sign !== 0 && !(diagonal && effect !== cause)
      ? [{ effect, cause, sign, kernel: kernel(rng) }]
      : [];
  });
  const settings = { marks, family, sparse };
  return classicalModel({ kind: "prior-process", settings, marks, begin: (start) => stateOf(bases, links, start) });
}
