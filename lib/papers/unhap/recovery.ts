import { distinct, linspace } from "../../math/arrays";
import { chart, panels } from "../../plot/charts";
import { check } from "../../runs/claims";
import type { Job } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { batches, levelsOf, planBatches, runsOf, valuesOf } from "./batches";
import { gradientNote, planFits } from "./fits";
import { medianCell, medianGap, medianLine, overRuns } from "./medians";
import type { Settings } from "./settings";

type Law = "falling" | "uniform";

const LAWS: Law[] = ["falling", "uniform"];
const WORDS: Record<Law, string> = { falling: "linear", uniform: "uniform" };
/** The paper calls MarkedFaDIn by another name here. */
const NAMES: Record<string, string> = { UNHaP: "UNHaP", MarkedFaDIn: "JointFaDIn" };
const PLOTTED = "The paper prints no numbers for this. In the figures, bands run between the quartiles.";
const KNOWN = "The fits are told which law the noise's confidences follow.";

const BLIND = "As in the authors' scripts, the fits take the noise's confidences as uniform.";
const SCENE = { baseline: 0.8, excitation: 1.45, start: "random" } as const;

function planLinear(settings: Settings, seed: number, method: string): Job[] {
  return settings.linearWindows.flatMap((until, i) =>
    linspace(0.1, 1.5, settings.linearLevels[i]).flatMap((level) =>
      planBatches(settings, seed, settings.linearRuns[i], {
        ...{ method, until, noise: Number(level.toFixed(2)), noiseConfidence: "falling", blind: true },
        ...SCENE,
      }),
    ),
  );
}

function planUniform(settings: Settings, seed: number, method: string): Job[] {
  return settings.recoveryWindows.flatMap((until) =>
    settings.noises.flatMap((noise) =>
      planFits(settings, seed, settings.recoveryRuns, { method, until, noise, noiseConfidence: "uniform", ...SCENE }),
    ),
  );
}

export const parameterRecovery: Experiment<Settings> = {
  id: "figure-2",
  title: "Figures 2 and B.2: the error of the parameters as the noise grows",
  core: true,
  jobs: (settings, seed) =>
    Object.keys(NAMES).flatMap((method) => [
      ...planLinear(settings, seed, method),
      ...planUniform(settings, seed, method),
    ]),
  report({ records }) {
    const [windows, noises] = [levelsOf(records, "until"), levelsOf(records, "noise")];
    const errors = (noiseConfidence: Law, method: string, until: number, noise: number): number[] =>
      valuesOf(records, { noiseConfidence, method, until, noise }, (result) => result.errors?.all);
    const lines = windows.flatMap((until) =>
      Object.keys(NAMES).map((method) => ({ method, until, name: `${NAMES[method]}, T = ${until}` })),
    );
    const columns = noises.map((noise) => `μ̃ = ${noise}`);
    const tables = LAWS.map((law) => ({
      id: `figure-2-${WORDS[law]}`,
      title: `The median of ‖θ̂ − θ‖₂, with ${WORDS[law]} confidences of the noise`,
      rowName: "method",
      errorOver: overRuns(
        distinct(
          levelsOf(records, "until", { noiseConfidence: law }).map((until) =>
            runsOf(records, { noiseConfidence: law, until }),
          ),
        ).join(" or "),
      ),
      notes: [PLOTTED, batches.among(records).length > 0 ? BLIND : KNOWN, gradientNote(records)],
      cells: cellsOf({
        rows: lines.map(({ name }) => name),
        columns,
        unit: "distance over μ, α, m and σ",
        measured(row, column) {
          const [{ method, until }] = lines.filter(({ name }) => name === row);
          return medianCell(errors(law, method, until, noises[columns.indexOf(column)]));
        },
      }),
    }));
    const figures = LAWS.map((law) =>
      chart(
        lines.flatMap(({ name, method, until }, look) => {
          const levels = levelsOf(records, "noise", { noiseConfidence: law, until });
          return levels.length > 0 ? medianLine(name, levels, (noise) => errors(law, method, until, noise), look) : [];
        }),
        {
          title: `${WORDS[law]} confidences of the noise`,
          x: { title: "noise (events per unit time)" },
          y: { title: "error of the parameters (2-norm)", log: true, ticks: [0.01, 0.03, 0.1, 0.3, 1, 3] },
        },
      ),
    );
    const claims = LAWS.map((law) =>
      check(
        `robust-${WORDS[law]}`,
        `At T = 1000 with ${WORDS[law]} confidences of the noise, JointFaDIn's error grows with the noise, and at μ̃ = 1.5 UNHaP's is the smaller.`,
        [
          {
            label: "JointFaDIn at 1.5 − at 0.1",
            measured: medianGap(errors(law, "MarkedFaDIn", 1000, 1.5), errors(law, "MarkedFaDIn", 1000, 0.1)),
            atLeast: 0,
          },
          {
            label: "JointFaDIn − UNHaP at 1.5",
            measured: medianGap(errors(law, "MarkedFaDIn", 1000, 1.5), errors(law, "UNHaP", 1000, 1.5)),
            atLeast: 0,
          },
        ],
      ),
    );
    return {
      tables,
      figures: {
        "figure-2": panels(figures, { title: "Figures 2 and B.2: the error of the parameters", height: 360 }),
      },
      claims,
    };
  },
};

const SCORES = ["precision", "recall", "f1"] as const;

export const labelRecovery: Experiment<Settings> = {
  id: "figure-3",
  title: "Figures 3 and B.3: the labels as the excitation grows",
  core: true,
  jobs: (settings, seed) =>
    LAWS.flatMap((noiseConfidence) =>
      [0.5, 1].flatMap((noise) =>
        settings.recoveryWindows.flatMap((until) =>
          settings.excitations.flatMap((excitation) =>
            planFits(settings, seed, settings.recoveryRuns, {
              method: "UNHaP",
              baseline: 0.4,
              until,
              excitation,
              noise,
              noiseConfidence,
            }),
          ),
        ),
      ),
    ),
  report({ records }) {
    const [windows, excitations] = [levelsOf(records, "until"), levelsOf(records, "excitation")];
    const scenes = LAWS.toReversed().flatMap((noiseConfidence) =>
      [0.5, 1].map((noise) => ({ noiseConfidence, noise })),
    );
    type Scene = (typeof scenes)[number];
    const titleOf = ({ noiseConfidence, noise }: Scene): string => `${WORDS[noiseConfidence]}, noise ${noise}`;
    const scores = (scene: Scene, until: number, excitation: number, score: (typeof SCORES)[number]): number[] =>
      valuesOf(records, { ...scene, until, excitation }, ({ labels }) => labels?.[score]);
    const longest = windows[windows.length - 1];
    const rows = scenes.flatMap((scene) =>
      SCORES.map((score) => ({ scene, score, name: `${titleOf(scene)}: ${score.replace("f1", "F1")}` })),
    );
    const columns = excitations.map((excitation) => `α = ${excitation}`);
    const cells = cellsOf({
      rows: rows.map(({ name }) => name),
      columns,
      unit: "share of events",
      measured(row, column) {
        const [{ scene, score }] = rows.filter(({ name }) => name === row);
        return medianCell(scores(scene, longest, excitations[columns.indexOf(column)], score));
      },
    });
    const figures = scenes.map((scene) =>
      chart(
        windows.flatMap((until, w) =>
          (["precision", "recall"] as const).map((score, s) =>
            medianLine(`${score}, T = ${until}`, excitations, (at) => scores(scene, until, at, score), 2 * w + s),
          ),
        ),
        {
          title: titleOf(scene),
          x: { title: "α (children at confidence 1)" },
          y: { title: "share of events", range: [0, 1.03] },
        },
      ),
    );
    const [strong, weak] = [1.3, 0.2].map((at) => scores({ noiseConfidence: "uniform", noise: 1 }, 1000, at, "f1"));
    return {
      tables: [
        {
          id: "figure-3",
          title: `How well UNHaP finds the real events, at T = ${longest}`,
          rowName: "the noise's confidences and rate",
          errorOver: overRuns(runsOf(records)),
          notes: [PLOTTED, "The paper's axis is 2α/3, the children of an average event.", KNOWN, gradientNote(records)],
          cells,
        },
      ],
      figures: {
        "figure-3": panels(figures, {
          title: "Figures 3 and B.3: precision and recall of the label real",
          columns: 2,
          height: 250,
        }),
      },
      claims: [
        check(
          "structure-helps",
          "With uniform confidences of the noise, μ̃ = 1 and T = 1000, F1 at α = 1.3 exceeds F1 at α = 0.2 by 0.15 or more.",
          [{ label: "the gain in F1", measured: medianGap(strong, weak), atLeast: 0.15 }],
        ),
      ],
    };
  },
};
