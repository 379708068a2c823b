import { leads, trailsByAtMost, trainedPremises } from "../../benchmarks/comparisons";
import { chart } from "../../plot/charts";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import type { Job } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { curves } from "../../runs/views";
import { CONDITIONS, ROTATIONS } from "./benchmarks";
import { planStudy, trainAndScore } from "./fits";
import { COMPARED, ON_THE_SPHERE } from "./models";
import { TABLE_1, TABLE_3, TABLE_7 } from "./published";
import { conditionTable, contestOf, cornersOf, OURS, PRIOR_NLL, predictionMaps } from "./reports";
import type { Settings } from "./settings";

const MOVES = "Shifted adds 10 to the coordinates. Scaled doubles each side at the same density.";

/** How much a condition raises a model's NLL. */
function costOf(all: Measurements, model: string, condition: string, from = "plain"): Measurements {
  const own = all.where({ model, metric: "nll" });
  return own.where({ condition }).minus(own.where({ condition: from }));
}

const unchangedByShift = (all: Measurements): Condition => ({
  label: "change in BSA-TNP's NLL under a shift",
  measured: costOf(all, OURS, "shifted"),
  atLeast: -0.01,
  atMost: 0.01,
});

function scaleCheck(all: Measurements, id: string): Claim {
  const doubling = costOf(all, OURS, "scaled");
  const ofRivals = ["TNP-D", "PT-TE-TNP"].map((model) => {
    return { label: `${model} − BSA-TNP`, measured: costOf(all, model, "scaled").minus(doubling), atLeast: 0 };
  });
  const text = "Doubling the domain costs BSA-TNP less than 0.15, and costs TNP-D and PT-TE-TNP more.";
  return check(id, text, [{ label: OURS, measured: doubling, atMost: 0.15 }, ...ofRivals]);
}

export function planFields(settings: Settings, seed: number): Job[] {
  const { batchSize, halfWidth, context, gpTargets: targets, gpSteps: steps, learningRate, seeds } = settings;
  const benchmark = { name: "gp", batchSize, halfWidth, context, targets };
  const { gpTestBatches, frozenTasks, gpLongerSteps } = settings;
  const [testBatches, scaledBatches = testBatches] = gpTestBatches;
  const test = {
    testBatches,
    ...(scaledBatches !== testBatches && { scaledBatches }),
    ...(frozenTasks > 0 && { frozenTasks }),
  };
  const stepsOf = Object.fromEntries(["ConvCNP", "TNP-D", OURS].map((model) => [model, gpLongerSteps]));
  const models = Object.keys(COMPARED);
  return planStudy(settings, seed, { benchmark, models, seeds, steps, stepsOf, learningRate, test });
}

export const fields: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1: Gaussian fields in the plane, shifted and scaled",
  core: true,
  jobs: planFields,
  report(all) {
    const notes = [MOVES, "Targets have no noise. The exact GP knows the true length scale."];
    const frame = { id: "table-1", title: "Table 1: NLL on Gaussian fields", notes, published: TABLE_1 };
    const plain = contestOf(TABLE_1, PRIOR_NLL);
    const moved = ["shifted", "scaled"].flatMap((condition) =>
      leads(all, { ...contestOf(TABLE_1, PRIOR_NLL, { condition }), name: condition }, [[OURS, "ConvCNP"]]),
    );
    const ahead = (model: string, rival: string, label = `${rival} − ${model}`): Condition =>
      beats(all, model, rival, { label, on: plain.on, lowerIsBetter: true });
    const coverage = all.where({ model: OURS, condition: "plain", metric: "coverage" });
    const claims = [
      claim(
        "best-on-fields",
        "On Gaussian fields, BSA-TNP beats TNP-D and ConvCNP.",
        leads(all, plain, [
          [OURS, "TNP-D"],
          [OURS, "ConvCNP"],
        ]),
      ),
      claim("gp-shift", "On fields, a shift leaves BSA-TNP unchanged, and it beats ConvCNP both shifted and scaled.", [
        unchangedByShift(all),
        ...moved,
      ]),
      scaleCheck(all, "gp-scale"),
      check(
        "gp-ranking",
        "BSA-TNP trails the exact GP and leads the other transformers, and its 95% intervals cover 92% to 98%.",
        [
          ahead("reference", OURS, "BSA-TNP − exact GP"),
          ahead(OURS, "TNP-D"),
          ahead(OURS, "PT-TE-TNP"),
          { label: "coverage", measured: coverage, atLeast: 0.92, atMost: 0.98 },
        ],
      ),
    ];
    return { tables: [conditionTable(all, CONDITIONS, frame)], claims };
  },
};

export const epidemic: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3 and Figures 2 and 5: an epidemic on a lattice, shifted and scaled",
  core: true,
  jobs(settings, seed) {
    const { batchSize, halfWidth, context, sirTargets: targets, sirSide: side, sirFrames: frames } = settings;
    const benchmark = { name: "sir", batchSize, halfWidth, context, targets, side, frames };
    const { seeds, sirSteps: steps, learningRate } = settings;
    return planStudy(settings, seed, { benchmark, models: Object.keys(COMPARED), seeds, steps, learningRate });
  },
  async report(all) {
    const notes = [MOVES, "The targets include the context."];
    const frame = { id: "table-3", title: "Table 3: NLL on the epidemic", notes, published: TABLE_3 };
    const look = {
      title: "Figure 2: who is infected",
      colour: "probability of being infected",
      axes: ["first coordinate", "second coordinate"],
    };
    const convergence = chart(curves(all, { x: "step", lines: "model", metric: "validation" }), {
      title: "Figure 5: convergence on the epidemic",
      x: { title: "training steps" },
      y: { title: "validation NLL (nats per cell)" },
    });
    const early = { label: "TNP-D − BSA-TNP", on: { step: all.levels<number>("step")[0] }, lowerIsBetter: true };
    const claims = [
      claim(
        "best-on-epidemics",
        "On epidemics, BSA-TNP keeps up with TNP-D.",
        leads(all, contestOf(TABLE_3), [[OURS, "TNP-D", trailsByAtMost(0.01)]]),
      ),
      claim("sir-shift", "On epidemics, a shift leaves BSA-TNP unchanged.", [
        unchangedByShift(all),
        ...trainedPremises(all, contestOf(TABLE_3), [OURS]),
      ]),
      scaleCheck(all, "sir-scale"),
      check(
        "sir-convergence",
        "BSA-TNP is ahead of TNP-D after a tenth of the steps, and in the end gives observed cells their class with probability above 0.9.",
        [
          beats(all, OURS, "TNP-D", early),
          { label: "observed cells", measured: all.where({ model: OURS, metric: "recall" }), atLeast: 0.9 },
        ],
      ),
    ];
    return {
      tables: [conditionTable(all, CONDITIONS, frame, "nats per target cell, lower is better")],
      figures: { "figure-2": await predictionMaps(all.records, look, cornersOf), "figure-5": convergence },
      claims,
    };
  },
};

/** The simulator's default, in degrees. */
const SPHERE_HALF_WIDTH = 10;

export const sphere: Experiment<Settings> = {
  id: "table-7",
  title: "Table 7 and Figure 4: fields on the sphere, rotated",
  jobs(settings, seed) {
    const { batchSize, context, gpTargets: targets, pictureSide: side, sphereHalfWidth: halfWidth } = settings;
    const { seeds, sphereSteps: steps, learningRate } = settings;
    const window = halfWidth !== SPHERE_HALF_WIDTH && { halfWidth };
    const benchmark = { name: "sphere", batchSize, context, targets, side, ...window };
    return planStudy(settings, seed, { benchmark, models: Object.keys(ON_THE_SPHERE), seeds, steps, learningRate });
  },
  async report(all) {
    const conditions = ["turned", "rolled"].flatMap((rotation) => {
      const [geodesic, rbf, embed] = ["Geodesic", "RBF", "Embed"].map((model) =>
        costOf(all, model, rotation, "unturned"),
      );
      return [
        { label: `Geodesic at ${ROTATIONS[rotation]}`, measured: geodesic, atLeast: -1e-3, atMost: 1e-3 },
        { label: `RBF at ${ROTATIONS[rotation]}`, measured: rbf, atLeast: 0 },
        { label: `Embed − RBF at ${ROTATIONS[rotation]}`, measured: embed.minus(rbf), atLeast: 0 },
      ];
    });
    const { halfWidth = SPHERE_HALF_WIDTH } = trainAndScore.among(all.records)[0].settings.benchmark;
    const notes = ["The turns are about the fixed axes y, z and x, in that order, as in the authors' code."];
    const frame = { id: "table-7", title: "Table 7: NLL on the sphere", notes, published: TABLE_7 };
    const look = {
      title: "Figure 4: predicted means, drawn where the field was before its rotation",
      colour: "field (prior sds)",
      axes: ["longitude (°)", "latitude (°)"],
    };
    const text = "A rotation leaves Geodesic unchanged, worsens RBF, and worsens Embed the most.";
    return {
      tables: [conditionTable(all, ROTATIONS, frame)],
      figures: { "figure-4": await predictionMaps(all.records, look, () => [-halfWidth, halfWidth]) },
      claims: [check("rotation", text, conditions)],
    };
  },
};
