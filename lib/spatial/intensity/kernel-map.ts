import { chunks, countUpTo, type Numbers, range, sum } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import { sdAt, stepFrom, straight } from "../steps";
import { contains, measureOf, type Region, type Sides, toPoints, uniformPoint } from "../window";
import { kernelSum } from "./kernel-sum";
import { fitMixing, foresightOf, type Mixing } from "./mixing";
import { constantIntensity, type IntensityModel, type Places, partsOf, samplePattern } from "./model";

/** A density over a region, which `Mixing` describes. */
export interface LearntMap {
  add(place: Numbers, weight: number): void;
  /** `base` is the base map's density at that place. */
  density(place: Numbers, base: number): number;
  /** The mass in the region, or its part within a box. */
  mass(part?: Sides): number;
  /** Draws places from the map as it is now. */
  sample(rng: Rng, count: number): number[][];
  /** For each octave, each Gaussian's x, y and weight, end to end. */
  layers(): number[][];
}

function sampleOf(rng: Rng, base: IntensityModel, count: number): number[][] {
  if (base.kind === "constant-intensity" || count === 0) return range(count).map(() => uniformPoint(rng, base.window));
  const scale = (count + 20) / base.expectedCount();
  const intensity: IntensityModel["intensity"] = (points) => base.intensity(points).map((rate) => rate * scale);
  const pool = samplePattern(rng, { window: base.window, intensity });
  return range(count).map((i) => pool[i % pool.length]);
}

/** With no mixing it is the base map, and learns nothing. */
export function learntMap(region: Region, base: IntensityModel, mixing?: Mixing, stored?: number[][]): LearntMap {
  const { concentration = 1, shares = [] } = mixing ?? {};
  const layers = shares.flatMap((share, octave) =>
    share > 0 ? [{ share, octave, kernels: kernelSum(region, sdAt(region, octave)) }] : [],
  );
  const rest = Math.max(0, 1 - sum(shares));
  let seen = 0;
  for (const { octave, kernels } of stored ? layers : []) {
    const sources = chunks(stored?.[octave] ?? [], 3);
    for (const [x, y, weight] of sources) kernels.add(straight(region, [x, y]), weight);
    seen = sum(sources.map(([, , weight]) => weight));
  }
  const mixed = (own: number, of: (kernels: (typeof layers)[number]["kernels"]) => number): number => {
    let total = (concentration + rest * seen) * own;
    for (const { share, kernels } of layers) total += share * of(kernels);
    return total / (concentration + seen);
  };
  return {
    add(place, weight) {
      const point = straight(region, place);
      for (const { kernels } of layers) kernels.add(point, weight);
      seen += weight;
    },
    density(place, own) {
      const point = straight(region, place);
      return mixed(own, (kernels) => kernels.at(point));
    },
    mass: (part) => mixed(part ? base.expectedCount(part) / base.expectedCount() : 1, (kernels) => kernels.mass(part)),
    sample(rng, count) {
      let total = concentration + rest * seen;
      const edges = [total];
      const sources = layers.flatMap(({ share, kernels }) =>
        kernels.sources().map(([x, y, weight]) => {
          total += share * weight;
          edges.push(total);
          return { place: [x, y], sd: kernels.sd };
        }),
      );
      const picks = range(count).map(() => sources[countUpTo(edges, rng.uniform(0, total)) - 1]);
      const fresh = sampleOf(rng, base, picks.filter((pick) => !pick).length);
      return picks.map((pick) => {
        if (!pick) return fresh.pop() as number[];
        for (let tries = 0; tries < 1000; tries++) {
          const landed = stepFrom(rng, region, pick.place, pick.sd);
          if (contains(region, landed)) return landed;
        }
        return uniformPoint(rng, [region]);
      });
    },
    layers: () =>
      shares.map(
        (_, k) =>
          layers
            .find(({ octave }) => octave === k)
            ?.kernels.sources()
            .flat() ?? [],
      ),
  };
}

/** The mixing with no Gaussian finer than a map's pixel, between whose middles it would be lost. */
export function coarsened(
  { concentration, shares }: Mixing,
  layers: number[][],
): { mixing: Mixing; layers: number[][] } {
  const finest = shares.length - 6;
  const own = shares.findIndex((share) => share > 0);
  const merged = shares.map((share, k) => (k < finest ? 0 : k > finest ? share : sum(shares.slice(0, k + 1))));
  return {
    mixing: { concentration, shares: merged },
    layers: own < finest && own >= 0 ? layers.with(finest, layers[own]) : layers,
  };
}

export interface KernelMapSettings {
  region: Region;
  count: number;
  /** y is multiplied by this before distances are taken. The layers are in those units. */
  stretch: number;
  mixing?: Mixing;
  layers: number[][];
}

export type KernelMap = IntensityModel & { settings: KernelMapSettings };

const stretchedBy =
  (stretch: number) =>
  ([x, y]: readonly number[]): number[] => [x, y * stretch];
const stretchedSides = ([east, north]: Sides, stretch: number): Sides => [east, north.map((y) => y * stretch)];
function stretchedRegion(region: Region, stretch: number): Region {
  const rings = region.rings?.map((ring) => ring.map(stretchedBy(stretch)));
  return stretch === 1 ? region : { sides: stretchedSides(region.sides, stretch), ...(rings && { rings }) };
}

/** A kernel estimate of the intensity, with a mixture of bandwidths. */
export function kernelMap(settings: KernelMapSettings): KernelMap {
  const { region, count, stretch, mixing, layers } = settings;
  const own = stretchedRegion(region, stretch);
  const map = learntMap(own, constantIntensity({ window: own, count: 1 }), mixing, layers);
  const flat = 1 / measureOf(own);
  const scale = count / map.mass();
  return {
    kind: "kernel-map",
    settings,
    window: [region],
    intensity: (points) =>
      toPoints([region], points).map((place) => scale * stretch * map.density(stretchedBy(stretch)(place), flat)),
    expectedCount(within) {
      const [part] = partsOf([region], within);
      return part ? scale * map.mass(stretchedSides(part, stretch)) : count;
    },
  };
}

/** The bandwidths are chosen on at most so many points. */
const MOST_POINTS = 50_000;

/**
 * Chooses the bandwidths by how well each point is foreseen from those before it, in a shuffled order. `logLikelihood`
 * is that of the Poisson process, scored in the same way. A window that is far from square may be so only through its
 * units, so it is also tried stretched to a square.
 */
export function fitKernelMap(region: Region, points: Places): { model: KernelMap; logLikelihood: number } {
  const sorted = toPoints([region], points, true).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const places = random(0).shuffled(sorted);
  const count = places.length;
  const [width, height] = region.sides.map(([low, high]) => high - low);
  const isSquare = region.sphere || Math.abs(Math.log(width / height)) < Math.LN2;
  const { stretch, own, mixing, gain } = (isSquare ? [1] : [1, width / height])
    .map((tried) => {
      const stretched = stretchedRegion(region, tried);
      const some = places.slice(0, MOST_POINTS).map(stretchedBy(tried));
      const flat = new Float64Array(some.length).fill(1 / measureOf(stretched));
      return { stretch: tried, own: stretched, ...fitMixing(foresightOf(stretched, some), flat) };
    })
    .reduce((a, b) => (b.gain > a.gain ? b : a));
  const map = learntMap(own, constantIntensity({ window: own, count: 1 }), mixing);
  for (const place of places) map.add(stretchedBy(stretch)(place), 1);
  return {
    model: kernelMap({ region, count, stretch, mixing, layers: map.layers() }),
    logLikelihood: count * (Math.log(count / measureOf(region)) - 1) + gain * Math.max(1, count / MOST_POINTS),
  };
}
