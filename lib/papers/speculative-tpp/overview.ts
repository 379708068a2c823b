import { allGaps } from "../../benchmarks/events/samples";
import { denseConstant, linearBounds, linearConstant } from "../../events/speculative/constants";
import {
  type GapComponent,
  type GapMixture,
  gammaGap,
  logNormalGap,
  mixtureDensity,
  weibullGap,
} from "../../events/speculative/families";
import { countUpTo, linspace, range } from "../../math/arrays";
import { chart, panels, type Series } from "../../plot/charts";
import { plotEvents } from "../../plot/events";
import type { Figure } from "../../plot/figure";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import { countsOf, type Query } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { exactly, type Summary } from "../../runs/summary";
import { entries, pivot } from "../../runs/views";
import { catalogueSet, splitsOf } from "./fits";
import { isPapersData, TABLE_4 } from "./published";
import type { Settings } from "./settings";

const DECADES = linspace(-5.25, 2.25, 31);

interface Facts {
  sizes: Record<string, number>;
  /** For each split, the share of its gaps between each two of DECADES. */
  histograms: Record<string, number[]>;
}

export const facts: Jobs<{ data: string }, Facts> = defineJobs({
  name: "facts",
  rows: ({ sizes: { "commonest mark": commonestShare, ...counts } }) => countsOf({ ...counts, commonestShare }),
  async run({ data }) {
    const { marks, ...splits } = await splitsOf(data);
    const all = splits.training.flatMap((sequence) => Array.from(sequence.marks ?? []));
    const commonest = Math.max(...range(marks).map((mark) => all.filter((each) => each === mark).length)) / all.length;
    const histograms = Object.entries(splits).map(([name, sequences]) => {
      const logs = Float64Array.from(allGaps(sequences), Math.log10).sort();
      return [name, DECADES.slice(1).map((to, i) => (countUpTo(logs, to) - countUpTo(logs, DECADES[i])) / logs.length)];
    });
    return {
      sizes: { marks, "commonest mark": commonest, training: splits.training.length, test: splits.test.length },
      histograms: Object.fromEntries(histograms),
    };
  },
});

/** A target and a proposal of each family. */
const PAIRS: Record<string, GapComponent[]> = {
  exponential: [weibullGap(1, 1), weibullGap(1, 1.5)],
  gamma: [gammaGap(3, 3), gammaGap(2.5, 2)],
  "log-normal": [logNormalGap(0, 0.5), logNormalGap(0.1, 0.6)],
  Weibull: [weibullGap(2.5, 1.2), weibullGap(2, 1.3)],
};
const alone = (component: GapComponent): GapMixture => ({ weights: [1], components: [component] });

function bounded(title: string, mixture: GapMixture): Figure {
  const turns = mixture.components.flatMap(({ inflections }) => inflections);
  const knots = [...linspace(0.05, 3.5, 6), ...turns].sort((a, b) => a - b);
  const ends = knots.slice(1).flatMap((to, i) => [knots[i], to]);
  const x = linspace(0.05, 3.5, 150);
  const series: Series[] = [
    ...Object.entries(linearBounds(mixture, knots)).map(([name, y]) => ({ name: `${name} bound`, x: ends, y })),
    { name: "density", x, y: x.map((gap) => mixtureDensity(mixture, gap)), look: "ink" },
    { name: "inflections", x: turns, y: turns.map((gap) => mixtureDensity(mixture, gap)), style: "points", look: 2 },
  ];
  return chart(series, { title, x: { title: "gap" }, y: { title: "density" } });
}

/** On a grid of so many points, or with none the tight one. */
function constantOf({ family, points }: Query): Summary {
  const [p, q] = PAIRS[family as string].map(alone);
  if (!points) return exactly(denseConstant(p, q, { coverage: 0.99, points: 4000 }));
  return exactly(linearConstant(p, q, { coverage: 0.99, points: points as number, refinements: 0 }));
}

async function examples(sets: string[]): Promise<Figure> {
  const figures: Figure[] = [];
  for (const title of sets) {
    const some = (await splitsOf(title)).test.slice(0, 4).map(({ times, start, end }) => ({
      times: Array.from(times, (time) => time - start),
      start: 0,
      end: end - start,
    }));
    figures.push(plotEvents(some, { title, unit: "the data's unit" }));
  }
  return panels(figures, { title: "Figure 7: four sequences of each set", columns: 2, height: 200 });
}

export const overview: Experiment<Settings> = {
  id: "overview",
  title: "Tables 1 and 4, and Figures 2 and 5 to 7: the bounds and the data",
  data: (settings) => settings.data.map(catalogueSet),
  jobs: ({ data }, seed) => grid(facts, { data }, { seed }),
  report(all) {
    const constants = pivot(all, {
      id: "table-1",
      title: "Table 1: the constant of each family, as the grid grows finer",
      rowName: "family",
      rows: entries("family", String, Object.keys(PAIRS)),
      columns: [...entries("points", (points) => `${points} points`, [16, 64, 256]), ["tight", {}]],
      unit: "M for one pair of distributions, over 99% of the target",
      show: (_, query) => constantOf(query),
    });
    const sizes = pivot(all, {
      id: "table-4",
      title: "Table 4: the data",
      rows: "data",
      columns: entries("metric", {
        marks: "marks",
        commonestShare: "commonest mark",
        training: "training",
        test: "test",
      }),
      unit: "marks; share of events; sequences",
      published: TABLE_4,
      comparable: isPapersData,
    });
    const x = DECADES.slice(1).map((to) => 10 ** (to - 0.25));
    const histograms = facts.among(all.records).map(({ settings, result }) =>
      chart(
        Object.entries(result.histograms).map(([name, y]) => ({ name, x, y, style: "steps" as const })),
        { title: settings.data, x: { title: "gap (the data's unit)", log: true }, y: { title: "share of gaps" } },
      ),
    );
    const twoModes = { weights: [0.4, 0.6], components: [logNormalGap(-0.5, 0.3), logNormalGap(0.6, 0.2)] };
    return {
      tables: [constants, sizes],
      figures: {
        "figure-2": bounded("Figure 2: lines around a mixture of two log-normals", twoModes),
        "figure-5": panels(
          Object.entries(PAIRS).map(([name, [p]]) => bounded(name, alone(p))),
          { title: "Figure 5: each family", columns: 2, height: 250 },
        ),
        "figure-6": panels(histograms, { title: "Figure 6: the gaps", columns: 3, width: 1000, height: 250 }),
      },
      rawFigures: { "figure-7": () => examples(all.levels("data")) },
    };
  },
};
