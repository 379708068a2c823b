import { check, differences } from "../../runs/claims";
import type { Experiment } from "../../runs/paper";
import { lookUpIn } from "../../runs/tables";
import { BARRIER, fits, planFits, valuesOf } from "./fits";
import { SETS } from "./problems";
import { type Column, intensityMaps, kernelsInSpace, PER_EVENT, tableOf } from "./reports";
import type { Settings } from "./settings";

const likelihood = (data: string): Column => ({ data, unit: PER_EVENT, read: (fit) => fit.logLikelihood });
const checks = (data: string): Record<string, Column> => ({
  "by its own integral": { data, unit: PER_EVENT, read: (fit) => fit.ownLogLikelihood },
  "λ is negative": { data, unit: "share of time and space", read: (fit) => fit.negativeShare },
});
const ON_A_MAP =
  "Time is in days, and places are scaled to [−1, 1]². RMTPP, NH and THP place their events by the map of the second row; the others' background is flat, as in the paper.";

export const earthquakes: Experiment<Settings> = {
  id: "table-4-earthquakes",
  title: "Table 4: earthquakes",
  core: true,
  data: () => [SETS.earthquakes],
  jobs: (settings, seed) => planFits(settings, seed, "earthquakes", [BARRIER]),
  report({ records }) {
    const data = "earthquakes";
    const columns: Record<string, Column> = {
      "log-likelihood": likelihood(data),
      "time MAE": { data, unit: "days, for the last event of each sequence", read: (fit) => fit.next?.timeMae },
      "place MAE": { data, unit: "half-widths of the region", read: (fit) => fit.next?.placeMae },
    };
    const published = lookUpIn(Object.keys(columns), {
      RMTPP: [-1.825, 6.963, 0.602],
      NH: [-1.818, 6.88, 0.458],
      THP: [-1.784, 6.113, 0.633],
      "PHP+exp": [-2.048, 8.132, 0.487],
      NSMPP: [-4.152, 6.78, 0.455],
      "DNSK+Softplus": [-1.807, 1.685, 0.492],
      [BARRIER]: [-1.751, 1.474, 0.431],
    });
    const notes = [
      "The San Jacinto fault zone, in windows of 30 days, stands in for the paper's catalogue, so compare only the rows.",
      ON_A_MAP,
      "PHP+exp's kernel is narrower than the test grid, so its own integral is the right one for it.",
    ];
    const gain = differences(valuesOf(records, data, BARRIER), valuesOf(records, data, "Poisson"));
    return {
      tables: [
        tableOf(
          records,
          { id: "table-4-earthquakes", title: "Table 4: earthquakes", notes },
          { ...columns, ...checks(data) },
          published,
        ),
      ],
      figures: {
        "earthquake-kernel": kernelsInSpace(
          records,
          data,
          "The kernel of an earthquake in the middle of the region; lags are in days",
        ),
      },
      claims: [
        check("beats-poisson", "DNSK beats a constant rate by 0.3 nats per event.", [
          { label: "gain", measured: gain, atLeast: 0.3 },
        ]),
      ],
    };
  },
};

export const crime: Experiment<Settings> = {
  id: "table-4-crime",
  title: "Table 4 and Figure 3: crime",
  data: () => [SETS.shootings],
  jobs: (settings, seed) => planFits(settings, seed, "shootings", []),
  report({ records }) {
    const quoted: Column = { data: "none", unit: "as published", read: () => undefined };
    const published = lookUpIn(["Atlanta robbery", "Atlanta burglary"], {
      RMTPP: [-2.349, -0.246],
      NH: [-2.445, -0.308],
      THP: [-2.221, -0.251],
      "PHP+exp": [-2.641, 0.382],
      NSMPP: [-2.753, 0.304],
      "DNSK+Softplus": [-2.435, 0.493],
      [BARRIER]: [-2.255, 0.519],
    });
    const columns = {
      "Chicago shootings": likelihood("shootings"),
      ...checks("shootings"),
      "Atlanta robbery": quoted,
      "Atlanta burglary": quoted,
    };
    const notes = [
      "The Atlanta data are not public. Shootings in Chicago, in windows of 10 days, stand in for them.",
      ON_A_MAP,
    ];
    return {
      tables: [tableOf(records, { id: "table-4-crime", title: "Table 4: crime", notes }, columns, published)],
      figures: {
        "figure-3-kernel": kernelsInSpace(
          records,
          "shootings",
          "Figure 3: the kernel of a shooting in the middle; lags are in days",
        ),
        "figure-3": intensityMaps(records, "shootings", "Figure 3: the intensity in a test window"),
      },
    };
  },
};

export const vectors: Experiment<Settings> = {
  id: "table-4-text",
  title: "Table 4 and Figure A.4: marks that are vectors, on a stand-in",
  jobs: (settings, seed) => planFits(settings, seed, "vectors", []),
  report({ records }) {
    const columns = {
      simulated: likelihood("vectors"),
      "Atlanta reports": { data: "none", unit: "as published", read: () => undefined },
    };
    const published = lookUpIn(["Atlanta reports"], {
      "PHP+exp": [-10.542],
      NSMPP: [-8.694],
      "DNSK+Softplus": [-5.876],
      [BARRIER]: [-5.279],
    });
    const notes = [
      "The reports are not public. Our events follow kernel (vi) and carry five bits, which an event mostly copies from one just before it.",
    ];
    return {
      tables: [
        tableOf(records, { id: "table-4-text", title: "Table 4: marks that are vectors", notes }, columns, published),
      ],
      figures: {
        "figure-a4": intensityMaps(records, "vectors", "Figure A.4: the intensity of all marks, on a test sequence"),
      },
    };
  },
};

const MARKED = { Financial: "orders", StackOverflow: "badges" };

export const marked: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3: events with marks",
  data: () => Object.values(MARKED).map((data) => SETS[data]),
  jobs: (settings, seed) => Object.values(MARKED).flatMap((data) => planFits(settings, seed, data, [])),
  report({ records }) {
    const columns: Record<string, Column> = Object.assign(
      {},
      ...Object.entries(MARKED).map(
        ([name, data]): Record<string, Column> => ({
          [name]: likelihood(data),
          [`${name} RMSE`]: {
            data,
            unit: "mean gaps, for the last event of each sequence",
            read: (fit) => fit.next?.timeRmse,
          },
          [`${name} accuracy`]: {
            data,
            unit:
              fits.among(records, { revision: 2 }).length > 0
                ? "share of the marks of all test events, each given its time"
                : "share of those events' marks",
            read: (fit) => fit.next?.accuracy,
          },
        }),
      ),
    );
    const published = lookUpIn(Object.keys(columns), {
      RMTPP: [-3.89, 1.56, 0.62, -2.6, 9.78, 0.459],
      NH: [-3.6, 1.56, 0.622, -2.55, 9.83, 0.463],
      THP: [-0.938, 1.019, 0.596, -1.231, 11.804, 0.436],
      NSMPP: [-3.058, 1.276, 0.608, -3.182, 8.735, 0.447],
      "DNSK+Softplus": [-0.889, 0.327, 0.621, -2.173, 6.416, 0.497],
      [BARRIER]: [-0.709, 0.153, 0.63, -2.089, 4.833, 0.508],
    });
    const notes = [
      "The paper's cuts and units of time are unknown, so only its accuracies can be compared. We take runs of at most 50 events, in units of the mean gap.",
    ];
    return {
      tables: [tableOf(records, { id: "table-3", title: "Table 3: events with marks", notes }, columns, published)],
    };
  },
};
