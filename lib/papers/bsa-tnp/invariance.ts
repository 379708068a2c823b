import { range } from "../../math/arrays";
import { estimate } from "../../math/statistics";
import { chart } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { type Claim, type Condition, check, differences } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { withErrors } from "../common/errors";
import { CONDITIONS, EXACT_GP, ROTATIONS } from "./benchmarks";
import { fits, planStudy, scoresOf } from "./fits";
import { COMPARED, ON_THE_SPHERE } from "./models";
import { TABLE_1, TABLE_3, TABLE_7 } from "./published";
import { conditionTable, cornersOf, modelsIn, predictionMaps } from "./reports";
import type { Settings } from "./settings";

type Records = readonly JobRecord[];

/** How much a condition raises a model's NLL, seed by seed. */
const cost = (records: Records, model: string, condition: string, from = "plain"): number[] =>
  differences(scoresOf(records, model, condition), scoresOf(records, model, from));

const UNCHANGED = { atLeast: -1e-3, atMost: 1e-3 };

function transferClaims(records: Records, id: string, harm: number): Claim[] {
  const doubling = cost(records, "BSA-TNP", "scaled");
  return [
    check(
      `${id}-shift`,
      `A shift of 10 changes BSA-TNP's NLL by less than 0.001, and worsens TNP-D's by more than ${harm}.`,
      [
        { label: "BSA-TNP", measured: cost(records, "BSA-TNP", "shifted"), ...UNCHANGED },
        { label: "TNP-D", measured: cost(records, "TNP-D", "shifted"), atLeast: harm },
      ],
    ),
    check(`${id}-scale`, "Doubling the domain costs BSA-TNP less than 0.15, and costs TNP-D and PT-TE-TNP more.", [
      { label: "BSA-TNP", measured: doubling, atMost: 0.15 },
      ...["TNP-D", "PT-TE-TNP"].map((model) => ({
        label: `${model} − BSA-TNP`,
        measured: differences(cost(records, model, "scaled"), doubling),
        atLeast: 0,
      })),
    ]),
  ];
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
  const stepsOf = Object.fromEntries(["ConvCNP", "TNP-D", "BSA-TNP"].map((model) => [model, gpLongerSteps]));
  return planStudy(settings, seed, {
    benchmark,
    models: Object.keys(COMPARED),
    seeds,
    steps,
    stepsOf,
    learningRate,
    test,
  });
}

const MOVES = "Shifted adds 10 to the coordinates. Scaled doubles each side at the same density.";

export const fields: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1: Gaussian fields in the plane, shifted and scaled",
  core: true,
  jobs: planFields,
  report({ records }) {
    const behind = (model: string, ahead: string): Condition => ({
      label: `${model} − ${ahead}`,
      measured: differences(scoresOf(records, model, "plain"), scoresOf(records, ahead, "plain")),
      atLeast: 0,
    });
    const notes = [MOVES, "Targets have no noise. The exact GP knows the true length scale."];
    const frame = {
      id: "table-1",
      title: "Table 1: NLL on Gaussian fields",
      notes,
      published: TABLE_1,
    };
    return {
      tables: [conditionTable(records, CONDITIONS, frame)],
      claims: [
        ...transferClaims(records, "gp", 1),
        check(
          "gp-ranking",
          "At equal steps BSA-TNP trails only the exact GP, and its 95% intervals cover 92% to 98%.",
          [
            behind("BSA-TNP", EXACT_GP),
            behind("TNP-D", "BSA-TNP"),
            behind("PT-TE-TNP", "BSA-TNP"),
            {
              label: "coverage",
              measured: scoresOf(records, "BSA-TNP", "plain", "coverage"),
              atLeast: 0.92,
              atMost: 0.98,
            },
          ],
        ),
      ],
    };
  },
};

function convergence(records: Records): Figure {
  const series = modelsIn(records).map((name) => {
    const curves = fits.among(records, { model: name }).map(({ result }) => result.curve);
    const points = range(curves[0].length).map((i) => estimate(curves.map((curve) => curve[i].loss)));
    const { y, error } = withErrors(points);
    return { name, x: curves[0].map(({ step }) => step), y, error, style: "both" as const };
  });
  return chart(series, {
    title: "Figure 5: convergence on the epidemic",
    x: { title: "training steps" },
    y: { title: "validation NLL (nats per cell)" },
  });
}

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
  async report({ records }) {
    const early = (model: string): number[] => fits.among(records, { model }).map(({ result }) => result.curve[0].loss);
    const recall = fits.among(records, { model: "BSA-TNP" }).map(({ result }) => result.recall as number);
    const notes = [MOVES, "The targets include the context."];
    const frame = {
      id: "table-3",
      title: "Table 3: NLL on the epidemic",
      notes,
      published: TABLE_3,
    };
    const look = {
      title: "Figure 2: who is infected",
      colour: "probability of being infected",
      axes: ["first coordinate", "second coordinate"],
    };
    return {
      tables: [conditionTable(records, CONDITIONS, frame, "nats per target cell, lower is better")],
      figures: { "figure-2": await predictionMaps(records, look, cornersOf), "figure-5": convergence(records) },
      claims: [
        ...transferClaims(records, "sir", 0.1),
        check(
          "sir-convergence",
          "BSA-TNP is ahead of TNP-D after a tenth of the steps, and in the end gives observed cells their class with probability above 0.9.",
          [
            { label: "TNP-D − BSA-TNP", measured: differences(early("TNP-D"), early("BSA-TNP")), atLeast: 0 },
            { label: "observed cells", measured: recall, atLeast: 0.9 },
          ],
        ),
      ],
    };
  },
};

/** The simulator's default, in degrees. */
const SPHERE_HALF_WIDTH = 10;

export const sphere: Experiment<Settings> = {
  id: "table-7",
  title: "Table 7 and Figure 4: fields on the sphere, rotated",
  jobs(settings, seed) {
    const {
      batchSize,
      context,
      gpTargets: targets,
      pictureSide: side,
      sphereSteps: steps,
      sphereHalfWidth: halfWidth,
      seeds,
      learningRate,
    } = settings;
    const benchmark = {
      name: "sphere",
      batchSize,
      context,
      targets,
      side,
      ...(halfWidth !== SPHERE_HALF_WIDTH && { halfWidth }),
    };
    return planStudy(settings, seed, { benchmark, models: Object.keys(ON_THE_SPHERE), seeds, steps, learningRate });
  },
  async report({ records }) {
    const conditions = ROTATIONS.slice(1).flatMap((rotation) => {
      const [geodesic, rbf, embed] = ["Geodesic", "RBF", "Embed"].map((model) =>
        cost(records, model, rotation, ROTATIONS[0]),
      );
      return [
        { label: `Geodesic at ${rotation}`, measured: geodesic, ...UNCHANGED },
        { label: `RBF at ${rotation}`, measured: rbf, atLeast: 0 },
        { label: `Embed − RBF at ${rotation}`, measured: differences(embed, rbf), atLeast: 0 },
      ];
    });
    const { halfWidth = SPHERE_HALF_WIDTH } = fits.among(records)[0].settings.benchmark;
    const notes = ["The turns are about the fixed axes y, z and x, in that order, as in the authors' code."];
    const look = {
      title: "Figure 4: predicted means, drawn where the field was before its rotation",
      colour: "field (prior sds)",
      axes: ["longitude (°)", "latitude (°)"],
    };
    return {
      tables: [
        conditionTable(records, ROTATIONS, {
          id: "table-7",
          title: "Table 7: NLL on the sphere",
          notes,
          published: TABLE_7,
        }),
      ],
      figures: { "figure-4": await predictionMaps(records, look, () => [-halfWidth, halfWidth]) },
      claims: [
        check("rotation", "A rotation leaves Geodesic unchanged, worsens RBF, and worsens Embed the most.", conditions),
      ],
    };
  },
};
