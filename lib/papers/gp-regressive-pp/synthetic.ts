import { type Contest, leads } from "../../benchmarks/comparisons";
import { PER_TEST_SET } from "../../benchmarks/events/units";
import { chart, panels, type Series } from "../../plot/charts";
import { beats, type Claim, type Comparison, type Condition, check, claim } from "../../runs/claims";
import type { Job } from "../../runs/job";
import type { Measurements, Query } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { curves, entries, pivot, swept, withErrors } from "../../runs/views";
import { influencePanels } from "./curves";
import { byMerit, CONSTANT, lessThatOf, METHODS, type Method, modelEntries, planFits, TRUTH } from "./fits";
import { TABLE_1 } from "./published";
import type { Settings } from "./settings";

type Data = "renewal" | "hawkes";

export const WITH_REFERENCES: Method[] = [...METHODS, CONSTANT, TRUTH];
const TWO_STARTS =
  "Each GP is fitted from the authors' start and from an almost constant rate. The higher bound on the training set decides.";

/** Section 5.1. */
function planSynthetic(
  settings: Pick<Settings, "sequences" | "penalties" | "rounds" | "draws" | "predicted" | "memories">,
  seed: number,
  data: Data,
  methods: readonly Method[],
): Job[] {
  const { sequences, penalties, rounds, draws } = settings;
  const problem = {
    data,
    sequences,
    length: 100,
    drawnTo: 24,
    ...(data === "renewal" && { predicted: settings.predicted }),
  };
  const memories = data === "renewal" ? [1] : settings.memories;
  const candidates = { grid: { spacing: 5, points: 4 }, bins: [1], memories, penalties, rounds };
  return planFits(problem, candidates, methods, { seed, seeds: draws });
}

/** Table 1 and its further draws, which leave out the shortest memories. */
export function planAllDraws(settings: Settings, seed: number, data: Data): Job[] {
  const { sequences, penalties, rounds, predicted } = settings;
  const extra = {
    sequences,
    penalties,
    rounds,
    predicted,
    draws: settings.extraDraws,
    memories: settings.extraMemories,
  };
  return [
    ...planSynthetic(settings, seed, data, WITH_REFERENCES),
    ...planSynthetic(extra, seed + settings.draws, data, WITH_REFERENCES),
  ];
}

function claims(candidates: Measurements): Claim[] {
  const all = byMerit(candidates);
  const contestOn = (data: Data): Contest => ({ on: { data, metric: "test" }, trivial: CONSTANT, published: TABLE_1 });
  // The published HP-LS is below a constant rate on this set.
  const renewal = { ...contestOn("renewal"), excused: ["HP-LS"] };
  const shape = (metric: string): Measurements => all.where({ data: "renewal", model: "CGPRPP", metric });
  const lead = (data: Data, model: string, rival: string, bounds: Partial<Comparison>): Condition =>
    beats(all, model, rival, { label: `${model} − ${rival}`, on: { data, metric: "test" }, ...bounds });
  const longMemories = [10, 20, 40].flatMap((memory) => {
    const own = candidates.where({ data: "hawkes", model: "CGPRPP", memory });
    const over = (model: string): Measurements =>
      own.where({ metric: "test" }).minus(all.where({ data: "hawkes", model, metric: "test" }));
    return [
      { label: `Q = ${memory}, CGPRPP − HP-GS`, measured: over("HP-GS"), atLeast: -40, atMost: 40 },
      { label: "CGPRPP − HP-LS", measured: over("HP-LS"), atLeast: 0 },
      { label: "lag of its peak", measured: own.where({ metric: "peak.lag" }), atLeast: 9, atMost: 11 },
    ];
  });
  return [
    claim(
      "lull-and-rush",
      "On a renewal process, CGPRPP beats both Hawkes models, and finds the lull and the rush after an event.",
      [
        ...leads(all, renewal, [
          ["CGPRPP", "HP-GS"],
          ["CGPRPP", "HP-LS"],
        ]),
        { label: "lowest intensity", measured: shape("trough.intensity"), atMost: 0.03 },
        { label: "its lag", measured: shape("trough.lag"), atLeast: 3.5, atMost: 6.5 },
        { label: "highest intensity", measured: shape("peak.intensity"), atLeast: 0.15 },
        { label: "its lag", measured: shape("peak.lag"), atLeast: 13, atMost: 17 },
      ],
    ),
    claim(
      "matches-hawkes",
      "On a Hawkes process, CGPRPP is level with HP-GS, and beats HP-LS.",
      leads(all, contestOn("hawkes"), [
        ["CGPRPP", "HP-GS", { atLeast: -3, published: undefined }],
        ["CGPRPP", "HP-LS"],
      ]),
    ),
    check(
      "renewal",
      "On the renewal set, CGPRPP beats both Hawkes baselines by 120 nats, and is within 40 of the true model.",
      [
        lead("renewal", "CGPRPP", "HP-GS", { atLeast: 120 }),
        lead("renewal", "CGPRPP", "HP-LS", { atLeast: 120 }),
        lead("renewal", "CGPRPP", TRUTH, { atLeast: -40, atMost: 40 }),
      ],
    ),
    check(
      "hawkes",
      "On the Hawkes set with Q of 10 or more, CGPRPP is within 40 nats of HP-GS, both beat HP-LS, and its curve peaks near 10.",
      [lead("hawkes", "HP-GS", "HP-LS", {}), ...longMemories],
    ),
  ];
}

export const synthetic: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1 and Figure 2: a renewal process and a Hawkes process",
  core: true,
  jobs: (settings, seed) => (["renewal", "hawkes"] as const).flatMap((data) => planAllDraws(settings, seed, data)),
  report(candidates) {
    const all = byMerit(candidates);
    const columns = entries("data", { renewal: "renewal", hawkes: "Hawkes" });
    const layout = { rows: modelEntries(WITH_REFERENCES), columns, metric: "test", unit: PER_TEST_SET };
    const memories = all
      .where({ data: "hawkes", model: "CGPRPP", metric: "merit" })
      .rows.map(({ keys }) => keys.memory);
    const levels = pivot(all, {
      ...layout,
      id: "table-1",
      title: "Table 1: test log-likelihood on simulated data",
      published: TABLE_1,
      notes: [
        `On the Hawkes set the training likelihood chose Q = ${memories.join(", ")}; in the paper it chose 40.`,
        "The paper has one draw, and draws differ by more than most methods do. The next table removes that luck.",
        TWO_STARTS,
      ],
    });
    const gains = pivot(all, {
      ...layout,
      id: "table-1-paired",
      title: "Table 1, as the gain over HP-GS on the same test set",
      rows: layout.rows.slice(1),
      show: lessThatOf(all, "HP-GS"),
      published(query) {
        const own = TABLE_1(query);
        return own && own - (TABLE_1({ ...query, model: "HP-GS" }) as number);
      },
    });
    const influences = columns.flatMap(([name, query]) =>
      influencePanels(all.where(query), [TRUTH, ...METHODS], { prefix: `${name}: ` }),
    );
    const figure = panels(influences, {
      title: "Figure 2: what one event does to the intensity",
      columns: 4,
      width: 1200,
      height: 280,
    });
    return { tables: [levels, gains], figures: { "figure-2": figure }, claims: claims(candidates) };
  },
};

const VARIANTS = ["CGPRPP", "GPRPP"] as const;

export const memoryLengths: Experiment<Settings> = {
  id: "figure-4",
  title: "Figure 4 of the supplement: conditional or variational, and how much memory",
  core: true,
  jobs: (settings, seed) => planSynthetic(settings, seed, "hawkes", [...VARIANTS, CONSTANT, TRUTH]),
  report(measured) {
    const all = measured.where({ metric: "test" });
    const memories = all.levels<number>("memory").sort((a, b) => a - b);
    // A constant rate has no memory, so it is the same in every column.
    const behind = (found: Measurements, { model }: Query): Measurements =>
      (model === CONSTANT ? all.where({ model }) : found).minus(all.where({ model: TRUTH }));
    const table = pivot(all, {
      id: "figure-4",
      title: "Figure 4: test log-likelihood on the Hawkes set, less that of the true model",
      rows: modelEntries([...VARIANTS, CONSTANT]),
      columns: swept(all, "memory", (memory) => `Q = ${memory}`),
      unit: PER_TEST_SET,
      show: behind,
      notes: ["The paper prints no numbers for this.", TWO_STARTS],
    });
    const level = (name: string): Series => {
      const { y } = withErrors(memories.map(() => behind(all.where({ model: name }), { model: name })));
      return { name, x: memories, y };
    };
    const lines = curves(all, { x: "memory", lines: modelEntries(VARIANTS), show: behind });
    const figure = chart([...lines, level(CONSTANT), { ...level(TRUTH), look: "ink" }], {
      title: "Figure 4: the Hawkes set, with standard errors over draws",
      x: { title: "Q (events remembered)", log: true, ticks: memories },
      y: { title: "test log-likelihood − the true model's (nats)" },
    });
    const conditions = [
      beats(all, { memory: 10 }, { memory: 1 }, { label: "Q = 10 − Q = 1", on: { model: "CGPRPP" } }),
      ...memories
        .filter((memory) => memory >= 5)
        .map((memory) => beats(all, "CGPRPP", "GPRPP", { label: `Q = ${memory}, CGPRPP − GPRPP`, on: { memory } })),
    ];
    const text = "On the Hawkes set, Q = 10 beats Q = 1, and from Q = 5 on CGPRPP is at least as good as GPRPP.";
    return { tables: [table], figures: { "figure-4": figure }, claims: [check("memory", text, conditions)] };
  },
};
