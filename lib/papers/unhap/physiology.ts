import { lagLaw } from "../../events/unmixing/lag-kernels";
import { linspace, range, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import type { JobRecord } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment, Report } from "../../runs/paper";
import { quantileOf } from "../../runs/summary";
import { entries, pivot, type Quoted } from "../../runs/views";
import { gradientNote } from "./fits";
import { inMedian } from "./medians";
import { TABLE_2 } from "./published";
import { ESTIMATORS, meanGap, periods, pipeline, type RecordingSettings, type Source } from "./recordings";
import type { Settings } from "./settings";

interface Wording {
  title: string;
  figure: [id: string, title: string];
  signal: string;
  unit: string;
  over: string;
  note: string;
  /** The seconds that the figure shows. */
  shown: [number, number];
}

const WORDING: Record<Source, Wording> = {
  ecg: {
    title: "Table 2: the error of the heart rate",
    figure: ["figure-4", "Figure 4: from an ECG to its beats"],
    signal: "lead MLII (mV)",
    unit: "beats per minute",
    over: "slots of one person",
    note: "The published numbers are for 19 slots of VitalDB, which we do not have. Ours are for record 100 of MIT-BIH, a clean one, with λ at half of a strong match.",
    shown: [0, 6],
  },
  gait: {
    title: "Table 2: the error of the stride time",
    figure: ["figure-b5", "Figures B.5 and B.6: from a walk to its strides"],
    signal: "RAV (as recorded)",
    unit: "seconds",
    over: "walks",
    note: "The published numbers are for 40 walks, of which ours are a part.",
    shown: [13, 21],
  },
};

/** The stages of the pipeline on one recording, run again because results hold none of it. */
async function stages({ settings, seed }: JobRecord<RecordingSettings>): Promise<Figure> {
  const { recording, pattern, detections, fit } = await pipeline(settings, random(seed));
  const { kernels, width, real, baseline, noise } = fit("UNHaP");
  const { figure, signal, shown } = WORDING[settings.source];
  const { values, rate, reference } = recording;
  const time = { title: "time (s)", range: shown };
  const samples = range((shown[1] - shown[0]) * rate).map((i) => i + shown[0] * rate);
  const events = (name: string, label: boolean, look: number): Series => {
    const chosen = range(detections.times.length).filter(
      (i) => real[0][i] === label && detections.times[i] <= shown[1],
    );
    return {
      name,
      look,
      style: "points",
      x: chosen.map((i) => detections.times[i]),
      y: chosen.map((i) => detections.confidence?.[i] ?? 1),
    };
  };
  const lags = linspace(0, width, 600);
  const rates = lags.map(lagLaw(kernels[0], width).density).map((density) => kernels[0].excitation * density);
  const truth = meanGap(reference);
  return panels(
    [
      chart([{ x: samples.map((i) => i / rate), y: samples.map((i) => values[i]), look: "ink" }], {
        title: "the signal",
        x: time,
        y: { title: signal },
      }),
      chart([{ x: pattern.atom.map((_, i) => i / rate), y: pattern.atom, look: "ink" }], {
        title: "the learnt atom",
        x: { title: "time (s)" },
        y: { title: "height (norm 1)" },
      }),
      chart([events("called real", true, 2), events("called noise", false, 1)], {
        title: "its detections",
        x: time,
        y: { title: "confidence (0 to 1)", range: [0, 1.05] },
      }),
      chart(
        [
          { name: "fitted kernel", x: lags, y: rates, look: 0 },
          { name: "mean gap of the reference", x: [truth, truth], y: [0, Math.max(...rates)], look: 3 },
        ],
        {
          title: `the fit: baseline ${baseline[0].toFixed(2)}/s, noise ${noise[0].toFixed(2)}/s`,
          x: { title: "lag (s)" },
          y: { title: "excitation (events/s)" },
        },
      ),
    ],
    { title: figure[1], columns: 2, height: 230 },
  );
}

function reportOn(all: Measurements, source: Source, claims: Claim[]): Report {
  const { title, figure, unit, over, note } = WORDING[source];
  const [detections, marked] = ["detections", "marked"].map((metric) => sum(all.where({ metric }).bySeed()));
  const table = pivot(all, {
    id: `table-2-${source}`,
    title,
    rowName: "method",
    rows: entries("model", ESTIMATORS),
    columns: {
      median: { share: 0.5 },
      "lower quartile": { share: 0.25 },
      "upper quartile": { share: 0.75 },
      worst: { share: 1 },
    },
    show: (_, { model, share }) => quantileOf(all.where({ model }), share as number),
    unit,
    errorOver: `${all.levels("index").length} ${over}, by the bootstrap`,
    published: TABLE_2[source],
    comparable: () => source === "gait",
    notes: [
      note,
      `CDL gave ${detections} events for ${marked} in the reference, and their confidences are their heights over the largest.`,
      gradientNote(all),
    ],
  });
  const [first] = periods.among(all.records, { index: 0 });
  return { tables: [table], rawFigures: { [figure[0]]: () => stages(first) }, claims };
}

const unhapError = (all: Measurements, atMost: number): Condition => ({
  label: "UNHaP's error",
  measured: all.where({ model: "unhap" }),
  atMost,
});

function overFadin(all: Measurements, source: Source): Condition {
  const published: Quoted = (query) => TABLE_2[source]({ ...query, share: 0.5 });
  return beats(all, "fadin", "unhap", { label: "FaDIn − UNHaP, on each recording", published });
}

export const heartRate: Experiment<Settings> = {
  id: "table-2-ecg",
  title: "Table 2 and figure 4: from a raw ECG to the heart rate",
  core: true,
  data: () => ["mitbih-ecg"],
  jobs: ({ slots, slotSeconds, ecgSteps, labelGradient }, seed) =>
    grid(
      periods,
      { index: range(slots) },
      { seed, settings: { source: "ecg", seconds: slotSeconds, steps: ecgSteps, labelGradient } },
    ),
  report: (all) =>
    reportOn(all, "ecg", [
      claim(
        "ecg",
        "From an ECG, UNHaP finds the heart rate better than FaDIn, and as well as a specialised detector, in the median slot (stand-in data).",
        inMedian([
          overFadin(all, "ecg"),
          beats(all, "unhap", "panTompkins", { label: "UNHaP − Pan-Tompkins", atMost: 0.7 }),
        ]),
      ),
      check(
        "heart-rate",
        "The median error of CDL + UNHaP on ECG is at most 1.5 beats per minute.",
        inMedian([unhapError(all, 1.5)]),
      ),
    ]),
};

export const strideTime: Experiment<Settings> = {
  id: "table-2-gait",
  title: "Table 2 and figures B.5 and B.6: from a raw walk to the stride time",
  core: true,
  data: () => ["gait-imu"],
  jobs: ({ walks, gaitSteps, labelGradient }, seed) =>
    grid(periods, { index: range(walks) }, { seed, settings: { source: "gait", steps: gaitSteps, labelGradient } }),
  report: (all) =>
    reportOn(all, "gait", [
      claim(
        "gait",
        "From a walk, UNHaP finds the stride time better than FaDIn, and as well as template matching, in the median walk.",
        inMedian([overFadin(all, "gait"), { ...unhapError(all, 0.07), published: 0.04 }]),
      ),
      check(
        "stride-time",
        "The median error of CDL + UNHaP on gait is at most 0.1 s.",
        inMedian([unhapError(all, 0.1)]),
      ),
    ]),
};
