import { leads } from "../../benchmarks/comparisons";
import { panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { valueMap } from "../../plot/patterns";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { entries, pivot } from "../../runs/views";
import { SPREADS } from "../../spatial/intensity/start";
import { MODELS, planarFits, planComparison, regionOf, TRUTH } from "./planar-fits";
import { NAIVE_TIME_RATIO, PLANAR } from "./published";
import type { Settings } from "./settings";

const PER_POINT = "nats per test point, with log N! included; lower is better";
const METRICS: Record<string, { label: string; unit: string }> = {
  exactNll: { label: "NLL, exact", unit: PER_POINT },
  nll: { label: "NLL, in the window", unit: PER_POINT },
  countError: { label: "count error", unit: "share of the test points" },
  rmse: { label: "RMSE", unit: "points per unit of area" },
  seconds: { label: "time", unit: "seconds of processor time, with compiling and tuning" },
};

function notesOn(all: Measurements, data: string): string[] {
  const chosen = all.where({ model: "SNEPPP", metric: "spread" }).bySeed();
  const tally = SPREADS.map((spread) => `${spread} in ${chosen.filter((each) => each === spread).length}`);
  return [
    "SNEPPP's exact count covers the whole plane. The paper samples the count in the window, where we use quadrature. It does not define its NLL or its count error, so ours are inferred.",
    data === "letter" &&
      "We train on the unit square at the rate of the real data, because the paper's rate for this window barely moves the weights.",
    chosen.length === 0
      ? "SNEPPP starts its weights with an sd of 10, where the authors' code has 2."
      : `We depart from the paper twice. The learning rate falls to 0 over the second half of training, because at a constant rate a run may end in a spike of the loss. And the authors' code starts its weights with an sd of 2, which underfits even the training points. We choose the sd on a fifth of the training points, and then fit all of them: ${tally.join(", ")} of the ${chosen.length} fits.`,
  ].flatMap((note) => note || []);
}

function intensityMaps({ records }: Measurements, data: string, title: string): Figure {
  const axes = ["x", "y"].map((name) => (data === "letter" ? name : `${name} (share of the window)`));
  const colour = "√ points per unit of area";
  const maps = planarFits
    .among(records, { pictured: true })
    .map(({ settings, result: { map = [] } }) =>
      valueMap(regionOf(data), map.map(Math.sqrt), { title: settings.model, axes, colour }),
    );
  return panels(maps, { title: `${title}: the first fit`, width: 1100, height: 330 });
}

function comparison(
  { data, ...names }: Pick<Experiment, "id" | "title" | "core"> & { data: string },
  claims: (all: Measurements) => Claim[],
): Experiment<Settings> {
  return {
    ...names,
    data: () => ["spatstat-patterns"],
    jobs: (settings, seed) => planComparison(settings, seed, data),
    report: (all) => ({
      tables: [
        pivot(all, {
          ...names,
          rows: entries("model", String, MODELS),
          columns: entries("metric", (metric: string) => METRICS[metric].label, Object.keys(METRICS)),
          unit: ({ metric }) => METRICS[String(metric)].unit,
          errorOver: data === "letter" ? "draws" : "random thinnings",
          published: PLANAR[data],
          notes: notesOn(all, data),
        }),
      ],
      figures: { [`${names.id}-maps`]: intensityMaps(all, data, names.title) },
      claims: claims(all),
    }),
  };
}

const ours = (all: Measurements, metric: string): Measurements => all.where({ model: "SNEPPP", metric });

function leadOver(all: Measurements, model: string, metric: string, atLeast: number = 0): Condition {
  const label = `${model} − SNEPPP, ${METRICS[metric].label}`;
  return beats(all, "SNEPPP", model, { label, on: { metric }, lowerIsBetter: true, atLeast });
}

const beatsRival = (all: Measurements, data: string, rival: string, metric: string): Condition[] =>
  leads(all, { on: { metric }, lowerIsBetter: true, published: PLANAR[data], trivial: "Constant" }, [
    ["SNEPPP", rival],
  ]);

const timeOverRfm = (all: Measurements): Condition => ({
  label: "SNEPPP's time over RFM's",
  measured: ours(all, "seconds").over(all.where({ model: "RFM", metric: "seconds" })),
  atMost: 1.7,
});

function tableChecks(all: Measurements, data: string, slack: number): Claim[] {
  const asPublished = (model: string, within: number): Condition => {
    const query = { model, metric: "exactNll" };
    const published = PLANAR[data](query) ?? Number.NaN;
    return { label: model, measured: all.where(query), atLeast: published - within, atMost: published + within };
  };
  return [
    check(
      "beats-the-baselines",
      "SNEPPP and the log-linear model score about as published. SNEPPP beats both log-linear models by 0.3, and beats RFM.",
      [
        asPublished("SNEPPP", slack),
        asPublished("Log-linear", 0.04),
        ...["Log-linear", "Log-linear mixture"].map((model) => leadOver(all, model, "exactNll", 0.3)),
        leadOver(all, "RFM", "nll"),
      ],
    ),
    check("counts", "SNEPPP's count is within 8% on average.", [
      { label: "count error", measured: ours(all, "countError"), atMost: 0.08 },
    ]),
  ];
}

export const trees: Experiment<Settings> = comparison(
  { data: "bei", id: "table-1-bei", title: "Table 1: 3,604 trees", core: true },
  (all) => [
    claim(
      "best-on-trees",
      "SNEPPP's NLL on the trees is below that of Nyström, the best kernel method.",
      beatsRival(all, "bei", "Nyström", "nll"),
    ),
    claim("time-on-trees", "On the trees SNEPPP takes less time than the naive fit, and about as much as RFM.", [
      {
        label: "Naive's time over SNEPPP's",
        measured: all.where({ model: "Naive", metric: "seconds" }).over(ours(all, "seconds")),
        atLeast: 1,
        published: NAIVE_TIME_RATIO,
      },
      timeOverRfm(all),
    ]),
    ...tableChecks(all, "bei", 0.12),
  ],
);

export const forestFires: Experiment<Settings> = comparison(
  { data: "clmfires", id: "table-1-clmfires", title: "Table 1: 4,241 forest fires", core: true },
  (all) => [
    claim(
      "best-on-forest-fires",
      "SNEPPP's NLL on the forest fires is below that of Naive, the best kernel method.",
      beatsRival(all, "clmfires", "Naive", "nll"),
    ),
    claim("time-on-forest-fires", "On the forest fires SNEPPP takes about as much time as RFM.", [timeOverRfm(all)]),
    ...tableChecks(all, "clmfires", 0.2),
  ],
);

export const letter: Experiment<Settings> = comparison(
  { data: "letter", id: "table-2", title: "Table 2: a letter R", core: true },
  (all) => [
    claim("recovers-the-letter", "SNEPPP recovers the letter with a lower RMSE than Nyström, at about the same NLL.", [
      ...beatsRival(all, "letter", "Nyström", "rmse"),
      { ...leadOver(all, "Nyström", "nll", -0.07), atMost: 0.07 },
    ]),
    check("near-the-truth", "SNEPPP's NLL is at most 3 and within 0.15 of the truth's, and its RMSE is at most 13.", [
      { label: "NLL", measured: ours(all, "exactNll"), atMost: 3 },
      {
        label: "less the truth's",
        measured: ours(all, "exactNll").minus(all.where({ model: TRUTH, metric: "nll" })),
        atMost: 0.15,
      },
      { label: "RMSE", measured: ours(all, "rmse"), atMost: 13 },
    ]),
  ],
);

export const copper: Experiment<Settings> = comparison(
  { data: "copper", id: "table-3", title: "Table 3: 67 copper deposits", core: false },
  (all) => [
    check("overfits", "On 67 points SNEPPP is worse than a constant.", [
      { ...leadOver(all, "Constant", "exactNll"), atLeast: undefined, atMost: 0 },
    ]),
  ],
);
