import { lagLaw } from "../../events/unmixing/lag-kernels";
import { linspace, range, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { type Claim, check } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Experiment, Report } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { gradientNote } from "./fits";
import { median, medianGap, quantile } from "./medians";
import { QUARTILES, TABLE_2 } from "./published";
import { meanGap, periods, pipeline, type RecordingSettings, type Source } from "./recordings";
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
  /** From a period in seconds to what is reported. */
  convert(period: number): number;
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
    // A kernel that has collapsed onto a lag of 0 counts as one step of the grid.
    convert: (period) => 60 / Math.max(period, 0.01),
  },
  gait: {
    title: "Table 2: the error of the stride time",
    figure: ["figure-b5", "Figures B.5 and B.6: from a walk to its strides"],
    signal: "RAV (as recorded)",
    unit: "seconds",
    over: "walks",
    note: "The published numbers are for 40 walks, of which ours are a part.",
    shown: [13, 21],
    convert: (period) => period,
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

function report(
  source: Source,
  records: readonly JobRecord[],
  claim: (errors: (method: string) => number[]) => Claim,
): Report {
  const all = periods.among(records).sort((a, b) => a.settings.index - b.settings.index);
  const { title, figure, unit, over, note, convert } = WORDING[source];
  const errors = (method: string): number[] =>
    all.flatMap(({ result: { found, truth } }) =>
      method in found ? Math.abs(convert(found[method]) - convert(truth)) : [],
    );
  const cells = cellsOf({
    rows: [...Object.keys(all[0].result.found), "pyHRV", "Neurokit", "Template Matching"],
    columns: [...QUARTILES, "worst"],
    unit,
    published: TABLE_2[source],
    measured(row, column) {
      if (errors(row).length === 0) return undefined;
      return quantile(errors(row), [0.5, 0.25, 0.75][QUARTILES.indexOf(column)] ?? 1);
    },
  });
  const [detections, marked] = (["detections", "marked"] as const).map((name) =>
    sum(all.map(({ result }) => result[name])),
  );
  const notes = [
    note,
    `CDL gave ${detections} events for ${marked} in the reference, and their confidences are their heights over the largest.`,
    gradientNote(records),
  ];
  return {
    tables: [
      {
        id: `table-2-${source}`,
        title,
        rowName: "method",
        errorOver: `${all.length} ${over}, by the bootstrap`,
        notes,
        cells,
      },
    ],
    rawFigures: { [figure[0]]: () => stages(all[0]) },
    claims: [claim(errors)],
  };
}

export const heartRate: Experiment<Settings> = {
  id: "table-2-ecg",
  title: "Table 2 and figure 4: from a raw ECG to the heart rate",
  core: true,
  data: () => ["mitbih-ecg"],
  jobs: ({ slots, slotSeconds, ecgSteps, labelGradient }, seed) =>
    range(slots).map((index) =>
      periods.plan({ source: "ecg", index, seconds: slotSeconds, steps: ecgSteps, labelGradient }, seed),
    ),
  report: ({ records }) =>
    report("ecg", records, (errors) =>
      check("heart-rate", "The median error of CDL + UNHaP on ECG is at most 1.5 beats per minute.", [
        { label: "its error", measured: median(errors("CDL + UNHaP")), atMost: 1.5 },
      ]),
    ),
};

export const strideTime: Experiment<Settings> = {
  id: "table-2-gait",
  title: "Table 2 and figures B.5 and B.6: from a raw walk to the stride time",
  core: true,
  data: () => ["gait-imu"],
  jobs: ({ walks, gaitSteps, labelGradient }, seed) =>
    range(walks).map((index) => periods.plan({ source: "gait", index, steps: gaitSteps, labelGradient }, seed)),
  report: ({ records }) =>
    report("gait", records, (errors) =>
      check("stride-time", "The median error of CDL + UNHaP on gait is at most 0.1 s, and below that of CDL + FaDIn.", [
        { label: "its error", measured: median(errors("CDL + UNHaP")), atMost: 0.1 },
        {
          label: "FaDIn − UNHaP, walk by walk",
          measured: medianGap(errors("CDL + FaDIn"), errors("CDL + UNHaP")),
          atLeast: 0,
        },
      ]),
    ),
};
