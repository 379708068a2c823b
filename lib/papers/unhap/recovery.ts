import { linspace } from "../../math/arrays";
import { chart, panels } from "../../plot/charts";
import { beats, type Claim, check, claim } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import type { Job } from "../../runs/job";
import type { Measurements, Query } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { crossed, entries, swept } from "../../runs/views";
import { planBatches } from "./batches";
import { gradientNote, planFits, type Scene } from "./fits";
import { inMedian, medianLines, medianTable, windowsOf } from "./medians";
import { profiles, type Settings } from "./settings";

/** The distributions of the noise's confidences. */
const CONFIDENCES = { falling: "linear", uniform: "uniform" };
/** The paper calls MarkedFaDIn by another name here. */
const NAMES: Record<string, string> = { UNHaP: "UNHaP", MarkedFaDIn: "JointFaDIn" };
const PLOTTED = "The paper prints no numbers for this. In the figures, bands run between the quartiles.";
const KNOWN = "The fits are told which distribution the noise's confidences follow.";

const BLIND = "As in the authors' scripts, the fits take the noise's confidences as uniform.";
const SCENE = { baseline: 0.8, excitation: 1.45, start: "random" } as const;

function planRecovery(settings: Settings, seed: number): Job[] {
  const method = Object.keys(NAMES);
  const linear = settings.linearWindows.flatMap((until, i) => {
    const noise = linspace(0.1, 1.5, settings.linearLevels[i]).map((level) => Number(level.toFixed(2)));
    const scenes = combinations({ method, noise }).map(
      (point): Scene => ({ ...point, ...SCENE, until, noiseConfidence: "falling", blind: true }),
    );
    return planBatches(settings, seed, settings.linearRuns[i], scenes);
  });
  const points = combinations({ method, until: settings.recoveryWindows, noise: settings.noises });
  const uniform = points.map((point): Scene => ({ ...point, ...SCENE, noiseConfidence: "uniform" }));
  return [...linear, ...planFits(settings, seed, settings.recoveryRuns, uniform)];
}

function recoveryClaims(all: Measurements): Claim[] {
  const lead = (on: Query): Measurements =>
    all.where(on, { model: "MarkedFaDIn" }).minus(all.where(on, { model: "UNHaP" }));
  const everywhere = profiles.paper.linearWindows.flatMap((until) => {
    const on = { until, noiseConfidence: "falling" };
    const growth = lead({ ...on, noise: 1.5 }).minus(lead({ ...on, noise: 0.1 }));
    return [
      ...swept(all.where(on), "noise").map(([noise, query]) => ({
        label: `T = ${until}, μ̃ = ${noise}: JointFaDIn − UNHaP`,
        measured: lead({ ...on, ...query }),
        atLeast: 0,
      })),
      { label: `T = ${until}: the rise of that lead with the noise`, measured: growth, atLeast: 0 },
    ];
  });
  const weaker = Object.entries(CONFIDENCES).map(([noiseConfidence, name]) => {
    const on = { until: 1000, noiseConfidence };
    return check(
      `robust-${name}`,
      `At T = 1000 with ${name} confidences of the noise, JointFaDIn's error grows with the noise, and at μ̃ = 1.5 UNHaP's is the smaller.`,
      inMedian([
        beats(
          all,
          { noise: 1.5 },
          { noise: 0.1 },
          { label: "JointFaDIn at 1.5 − at 0.1", on: { ...on, model: "MarkedFaDIn" } },
        ),
        { label: "JointFaDIn − UNHaP at 1.5", measured: lead({ ...on, noise: 1.5 }), atLeast: 0 },
      ]),
    );
  });
  const text =
    "UNHaP's parameters are nearer the truth than JointFaDIn's at every noise level and T, and suffer less from noise, in the median of paired runs.";
  return [claim("robust", text, inMedian(everywhere)), ...weaker];
}

export const parameterRecovery: Experiment<Settings> = {
  id: "figure-2",
  title: "Figures 2 and B.2: the error of the parameters as the noise grows",
  core: true,
  jobs: planRecovery,
  report(measured) {
    const all = measured.where({ metric: "errors.all" });
    const lines = windowsOf(all).flatMap((window) => crossed(entries("model", NAMES), [window]));
    const kinds = entries("noiseConfidence", CONFIDENCES);
    const tables = kinds.map(([name, where]) =>
      medianTable(all, {
        id: `figure-2-${name}`,
        title: `The median of ‖θ̂ − θ‖₂, with ${name} confidences of the noise`,
        rows: lines,
        columns: swept(all, "noise", (noise) => `μ̃ = ${noise}`),
        where,
        unit: "distance over μ, α, m and σ",
        notes: [PLOTTED, all.levels("blind").length > 0 ? BLIND : KNOWN, gradientNote(all)],
      }),
    );
    const figures = kinds.map(([name, where]) =>
      chart(medianLines(all.where(where), "noise", lines), {
        title: `${name} confidences of the noise`,
        x: { title: "noise (events per unit time)" },
        y: { title: "error of the parameters (2-norm)", log: true, ticks: [0.01, 0.03, 0.1, 0.3, 1, 3] },
      }),
    );
    const figure = panels(figures, { title: "Figures 2 and B.2: the error of the parameters", height: 360 });
    return { tables, figures: { "figure-2": figure }, claims: recoveryClaims(all) };
  },
};

const SCORES = entries("metric", { "labels.precision": "precision", "labels.recall": "recall", "labels.f1": "F1" });

export const labelRecovery: Experiment<Settings> = {
  id: "figure-3",
  title: "Figures 3 and B.3: the labels as the excitation grows",
  core: true,
  jobs(settings, seed) {
    const scenes = combinations<Scene>({
      method: ["UNHaP"],
      baseline: [0.4],
      noiseConfidence: ["falling", "uniform"],
      noise: [0.5, 1],
      until: settings.recoveryWindows,
      excitation: settings.excitations,
    });
    return planFits(settings, seed, settings.recoveryRuns, scenes);
  },
  report(all) {
    const rates = swept(all, "noise", (noise) => `noise ${noise}`);
    const scenes = crossed(entries("noiseConfidence", CONFIDENCES).toReversed(), rates);
    const longest = Math.max(...all.levels<number>("until"));
    const table = medianTable(all, {
      id: "figure-3",
      title: `How well UNHaP finds the real events, at T = ${longest}`,
      rowName: "the noise's confidences and rate",
      rows: crossed(scenes, SCORES, ": "),
      columns: swept(all, "excitation", (excitation) => `α = ${excitation}`),
      where: { until: longest },
      unit: "share of events",
      notes: [PLOTTED, "The paper's axis is 2α/3, the children of an average event.", KNOWN, gradientNote(all)],
    });
    const lines = windowsOf(all).flatMap((window) => crossed(SCORES.slice(0, 2), [window]));
    const figures = scenes.map(([title, scene]) =>
      chart(medianLines(all.where(scene), "excitation", lines), {
        title,
        x: { title: "α (children at confidence 1)" },
        y: { title: "share of events", range: [0, 1.03] },
      }),
    );
    const figure = panels(figures, {
      title: "Figures 3 and B.3: precision and recall of the label real",
      columns: 2,
      height: 250,
    });
    const on = { noiseConfidence: "uniform", noise: 1, until: 1000, metric: "labels.f1" };
    const gain = beats(
      all,
      { excitation: 1.3 },
      { excitation: 0.2 },
      { label: "the median gain in F1", on, atLeast: 0.15 },
    );
    const text =
      "With uniform confidences of the noise, μ̃ = 1 and T = 1000, F1 at α = 1.3 exceeds F1 at α = 0.2 by 0.15 or more.";
    return {
      tables: [table],
      figures: { "figure-3": figure },
      claims: [check("structure-helps", text, inMedian([gain]))],
    };
  },
};
