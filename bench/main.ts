// `npm run bench -- [CASE…] [--json]`. Run it on an idle machine. It exits with 1 if a case is over its limit.
import { spawnSync } from "node:child_process";
import { parseArgs } from "node:util";
import { mean } from "stochlab/math";
import { show } from "stochlab/plot";
import { lookUp } from "../lib/errors";
import { CURVE_CASES } from "./calibration/curves";
import { EVENT_CASES } from "./calibration/events";
import type { Study } from "./calibration/figures";
import { POINT_CASES } from "./calibration/points";
import { STATE_CASES } from "./calibration/states";
import type { Case, Measurement } from "./case";
import { againstEasyTpp, finalScores } from "./easy-tpp";
import { againstSpeculation, eventFutures, eventSampling, scoringGrowth } from "./event-speed";
import { firstPrediction } from "./first-prediction";
import { compareCurve, compareEvents, compareTasks, millionRows, millionRowsMemory, tenTimesRows } from "./fitting";
import { help, longTraining, reruns } from "./footprint";
import { griddedTime } from "./gridded-time";
import { againstTick } from "./hawkes";
import { kernelGrowth, rioFit, snepppGrowth, snepppTrees } from "./points-and-residuals";
import { realSeries } from "./real-series";
import { diffusionSampler, flowLikelihood, flowSampler, flowSampling, solveMemory } from "./solving";
import { streamingMemory } from "./streaming";
import { tiledMemory } from "./tiled-memory";
import { largeProduct, TRAINING } from "./training";
import { twoJobs } from "./two-jobs";
import { unhapFit } from "./unmixing";

const CASES: Record<string, Case | Study> = {
  ...TRAINING,
  "flow-sampling": flowSampling,
  "event-sampling": eventSampling,
  "hawkes-simulate": againstTick("simulate", 1),
  "hawkes-simulate/10": againstTick("simulate", 10),
  "hawkes-fit": againstTick("fit", 1),
  "hawkes-fit/10": againstTick("fit", 10),
  "easy-tpp/nhp": againstEasyTpp("nhp", 0.44),
  "easy-tpp/thp": againstEasyTpp("thp", 0.25),
  "taxi-scores/nhp": finalScores("nhp"),
  "taxi-scores/thp": finalScores("thp"),
  product: largeProduct,
  "two-jobs": twoJobs("training"),
  "two-jobs/product": twoJobs("product"),
  "first-prediction": firstPrediction,
  memory: longTraining,
  reruns,
  help,
  "cmanp-memory": streamingMemory,
  "bsa-tnp-memory": tiledMemory(100_000),
  "real-series": realSeries,
  "gridded-tnp-time": griddedTime,
  "flow-sampler": flowSampler,
  "flow-likelihood": flowLikelihood,
  "diffusion-sampler": diffusionSampler,
  "solve-memory": solveMemory,
  "sneppp-trees": snepppTrees,
  "sneppp-growth": snepppGrowth,
  "deep-kernel-growth": kernelGrowth,
  "rio-time": rioFit("time"),
  "rio-memory": rioFit("memory"),
  "unhap-fit": unhapFit,
  "event-futures": eventFutures,
  "hawkes-scoring": scoringGrowth("hawkes", 1_000_000),
  "gru-scoring": scoringGrowth("gru", 25_600),
  "thp-scoring": scoringGrowth("thp", 25_600),
  "rnn-speculation": againstSpeculation("rnn"),
  "transformer-speculation": againstSpeculation("transformer"),
  "million-rows": millionRows,
  "ten-times-rows": tenTimesRows,
  "million-rows-memory": millionRowsMemory,
  "compare-events": compareEvents,
  "compare-curve": compareCurve,
  "compare-tasks": compareTasks,
  ...CURVE_CASES,
  ...EVENT_CASES,
  ...POINT_CASES,
  ...STATE_CASES,
};

const [AVERAGED, MEAN_LIMIT] = [["cnp", "tnp-d", "convcnp", "cmanp", "lognormmix", "thp"], 0.65];

/** These take many minutes, so they run only when named. */
const SLOW = ["bsa-tnp-memory", "calibration", "taxi-scores"];

/** Each case gets a fresh process, so that none inherits another's memory. */
function measure(name: string): (Measurement & { name: string })[] {
  console.error(`Measuring ${name}…`);
  const { status, stdout } = spawnSync(process.execPath, [__filename, "--here", name], {
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`The case ${name} failed.`);
  return [JSON.parse(stdout)]
    .flat()
    .map(({ figure, ...rest }) => ({ name: figure ? `${name}: ${figure}` : name, ...rest }));
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { json: { type: "boolean" }, here: { type: "string" } },
    allowPositionals: true,
  });
  if (values.here) return console.log(JSON.stringify(await CASES[values.here]()));
  // A name also stands for the cases that continue it after a slash.
  const isAmong = (name: string, names: string[]): boolean => names.some((each) => `${name}/`.startsWith(`${each}/`));
  for (const name of positionals)
    if (!Object.keys(CASES).some((each) => isAmong(each, [name]))) lookUp("case", name, CASES);
  const wanted = (name: string): boolean =>
    positionals.length > 0 ? isAmong(name, positionals) : !isAmong(name, SLOW);
  const cases = Object.keys(CASES).filter(wanted).flatMap(measure);
  const ratios = cases.filter(({ name }) => AVERAGED.includes(name)).map(({ ratio }) => Math.log(ratio));
  const geometricMean = ratios.length === AVERAGED.length ? Math.exp(mean(ratios)) : undefined;
  if (values.json) console.log(JSON.stringify({ cases, geometricMean }, null, 2));
  else {
    show(cases);
    if (geometricMean)
      console.log(
        `The geometric mean of ${AVERAGED.join(", ")} is ${geometricMean.toFixed(2)}; its limit is ${MEAN_LIMIT}.`,
      );
  }
  if (cases.some(({ ratio, limit }) => ratio > limit) || (geometricMean ?? 0) > MEAN_LIMIT) process.exitCode = 1;
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
