import { leads, type Match, trainedPremises } from "../../benchmarks/comparisons";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import type { Measurements, Query } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { summarised } from "../../runs/summary";
import type { ResultTable } from "../../runs/tables";
import { type Entry, entries, pivot } from "../../runs/views";
import { AS_IN_CODE, BIOISOSTERE, MODELS, planNetworks, references, SIX, splitsOf, TWO } from "./fits";
import { TABLE_1 } from "./published";
import type { Settings } from "./settings";

export const TRIVIAL_LABEL = "Commonest label everywhere";
const OURS = "Orbit-Indiv";
const STAND_IN =
  "The loss is the sorting one, but for the transforms. QM9 stands in for Alchemy, so compare only the order of the rows.";

/** In points of test graph accuracy, paired by split. */
function lead(all: Measurements, [winner, rival, bounds]: Match): Condition {
  const on = { metric: "graph", part: "test" };
  const published = TABLE_1[all.levels("data")[0]];
  return beats(all, winner, rival, { label: `${winner} − ${rival}`, on, published, ...bounds });
}

/** Test leads, given that each model solves more training graphs than the commonest label does. */
function wins(all: Measurements, ...matches: Match[]): Condition[] {
  // On the Max-Orbit tasks that label solves no graph, so a tie at 0 must not pass.
  const trainedIn = { name: "on the training graphs", on: { metric: "graph", part: "training" }, leastLead: 0.001 };
  const contest = { on: { metric: "graph", part: "test" }, published: TABLE_1[all.levels("data")[0]], trainedIn };
  const models = matches.flatMap((match) => [match[0], match[1]]);
  return [...leads(all, contest, matches), ...trainedPremises(all, trainedIn, models)];
}

/** The paper's orders that involve the transform, with each form of it. A side that a row leaves out is the transform. */
function transformLeads(all: Measurements, id: string, orders: Entry[]): ResultTable {
  const forms = entries("form", { [AS_IN_CODE]: "unsorted slots", "Orbit-Transform": "sorted slots" });
  const leadOf = ({ form, winner = form, rival = form }: Query): Condition =>
    lead(all, [String(winner), String(rival)]);
  const reversals = forms.map(([name, form]) => {
    const reversed = orders.filter(([, order]) => (summarised(leadOf({ ...order, ...form }).measured)?.value ?? 0) < 0);
    return `With ${name}, the means reverse ${reversed.map(([label]) => label).join(" and ") || "no order of the paper's"}.`;
  });
  return pivot(all, {
    id: `${id}-transforms`,
    title: `The two forms of the transform on ${all.levels("data")}`,
    rowName: "lead",
    rows: orders,
    columns: forms,
    show: (_, query) => leadOf(query).measured,
    unit: "points of test graph accuracy",
    published: (query) => leadOf(query).published,
    comparable: () => false,
    notes: ["The authors' code leaves the slots unsorted. Sorting them is our change.", reversals.join(" ")],
  });
}

interface Task extends Pick<Experiment, "id" | "core"> {
  data: string;
  orders?: Entry[];
  notes(all: Measurements): string[];
  claims(all: Measurements): Claim[];
}

function accuracyOn({ id, core, data, orders, notes, claims }: Task): Experiment<Settings> {
  const title = `Table 1: test accuracy on ${data}`;
  const models = Object.keys(MODELS);
  const shape = {
    rows: entries("model", { trivial: TRIVIAL_LABEL }, ["trivial", ...models]),
    columns: entries("metric", String, ["graph", "orbit", "node"]),
    unit: "percent right, found for each graph and then averaged",
    comparable: (): boolean => data === BIOISOSTERE,
  };
  return {
    id,
    title,
    core,
    data: () => [data === BIOISOSTERE ? "bioisostere" : "qm9-smiles"],
    jobs(settings, seed) {
      const { graphs, molecules } = settings;
      const seeds = Math.max(...models.map((model) => splitsOf(settings, data, model)));
      return [
        ...grid(references, { data: [data] }, { seed, seeds, settings: { graphs, molecules, revision: 2 } }),
        ...planNetworks(settings, seed, data, models),
      ];
    },
    report: (all) => ({
      tables: [
        pivot(all.where({ part: "test" }), { ...shape, id, title, published: TABLE_1[data], notes: notes(all) }),
        pivot(all.where({ part: "training" }), {
          ...shape,
          id: `${id}-training`,
          title: `Training accuracy on ${data}`,
        }),
        ...(orders ? [transformLeads(all, id, orders)] : []),
      ],
      claims: [
        ...claims(all),
        check("symmetry-must-break", `Of the graphs that need symmetry broken, the GCN solves none and ${OURS} some.`, [
          { label: "GCN", measured: all.where({ metric: "broken", model: "GCN" }), atMost: 0 },
          { label: OURS, measured: all.where({ metric: "broken", model: OURS }), atLeast: 1 },
        ]),
      ],
    }),
  };
}

const overBaselines = (all: Measurements, winner: string, atLeast: number): Condition[] =>
  ["Unique-ID", "RNI"].map((rival) => lead(all, [winner, rival, { atLeast }]));

export const bioisostere: Experiment<Settings> = accuracyOn({
  id: "table-1-bioisostere",
  core: true,
  data: BIOISOSTERE,
  notes(all) {
    const seen = 100 * (all.where({ metric: "seenBefore" }).summary()?.value ?? Number.NaN);
    return [
      `The loss is plain cross-entropy. ${seen.toFixed(0)}% of the test graphs are, to 1-WL, copies of a training graph.`,
    ];
  },
  claims: (all) => [
    claim(
      "best-on-bioisostere",
      "Orbit-Indiv solves the most molecules of Bioisostere.",
      wins(all, [OURS, "Unique-ID"], [OURS, "RNI"], [OURS, AS_IN_CODE], [OURS, "GCN"]),
    ),
    check("beats-the-gcn", "Orbit-Indiv solves 60% of the molecules or more, and 8 points more than the GCN.", [
      { label: OURS, measured: all.where({ model: OURS, metric: "graph", part: "test" }), atLeast: 60 },
      lead(all, [OURS, "GCN", { atLeast: 8 }]),
    ]),
  ],
});

export const maxOrbitTwo: Experiment<Settings> = accuracyOn({
  id: "table-1-orbit-2",
  core: true,
  data: TWO,
  orders: [
    ["Orbit-Indiv − transform", { winner: OURS }],
    ["transform − Unique-ID", { rival: "Unique-ID" }],
  ],
  notes: () => [STAND_IN],
  claims: (all) => [
    claim(
      "best-on-orbit-2",
      "Orbit-Indiv is the best on Max-Orbit-2 (stand-in data).",
      wins(all, [OURS, AS_IN_CODE], [OURS, "Unique-ID"]),
    ),
    claim(
      "transform-on-small-orbits",
      "On orbits of two, the transform beats Unique-ID (stand-in data).",
      wins(all, [AS_IN_CODE, "Unique-ID"]),
    ),
    check("beats-the-baselines", "Orbit-Indiv and the authors' transform beat Unique-ID and RNI by 10 points.", [
      ...overBaselines(all, OURS, 10),
      ...overBaselines(all, AS_IN_CODE, 10),
    ]),
  ],
});

export const maxOrbitSix: Experiment<Settings> = accuracyOn({
  id: "table-1-orbit-6",
  core: false,
  data: SIX,
  orders: [["RNI − transform", { winner: "RNI" }]],
  notes: () => [
    STAND_IN,
    "Few molecules have an orbit of six, so the rest are grown from them, and many test graphs are near copies of training ones.",
  ],
  claims: (all) => [
    claim("best-on-orbit-6", "Orbit-Indiv is the best on Max-Orbit-6 (stand-in data).", wins(all, [OURS, "Unique-ID"])),
    claim(
      "transform-on-large-orbits",
      "On orbits of six, the transform falls behind RNI (stand-in data).",
      wins(all, ["RNI", AS_IN_CODE]),
    ),
    check("beats-the-baselines", "Orbit-Indiv beats Unique-ID and RNI.", overBaselines(all, OURS, 0)),
  ],
});
