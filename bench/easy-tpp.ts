import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { loadBenchmark, NEURAL_DESIGNS, neuralEvents, scoresPerEvent } from "stochlab/events";
import { mean, random, range } from "stochlab/math";
import { dataSet, obtain } from "../lib/io/catalogue/catalogue";
import { packagePath } from "../lib/io/folders";
import { atLeast, type Study } from "./calibration/figures";
import { type Case, overTurns } from "./case";
import { peerPython, peerVariables } from "./peers";

export interface Settings {
  model: "nhp" | "thp";
  width: number;
  rate: number;
  batchSize: number;
  epochs: number;
  seed: number;
  /** The validation log-likelihood, in nats an event, at which a run stops. */
  target: number;
}

type Side = "ours" | "peer";
const [WIDTH, SEEDS, MOST_SECONDS] = [32, 3, 120];
const GRID = [0.01, 0.03, 0.003].flatMap((rate) => [32, 128].map((batchSize) => ({ rate, batchSize })));

async function commandOf(side: Side, settings: Settings, rescore: boolean): Promise<string[]> {
  if (side === "ours") return [process.execPath, join(__dirname, "contestant.js"), JSON.stringify(settings)];
  const set = dataSet("tpp-taxi");
  const files: string[] = [];
  for (const split of ["train", "dev"])
    for (const file of set.files.filter(({ name }) => name === `${split}.pkl`))
      files.push((await obtain(set, file)).path);
  const script = packagePath("bench", "peers", "easytpp.py");
  return [peerPython("easytpp"), "-W", "ignore", script, JSON.stringify({ ...settings, files, rescore })];
}

/** One whole process. One that is cut off, or that never reaches the target, takes for ever. */
async function run(
  side: Side,
  settings: Settings,
  { most = MOST_SECONDS, rescore = false } = {},
): Promise<{ seconds: number; best?: number; exact?: number }> {
  const [command, ...args] = await commandOf(side, settings, rescore);
  const started = performance.now();
  const options = {
    env: peerVariables(),
    encoding: "utf8",
    timeout: Math.ceil(1000 * most),
    killSignal: "SIGKILL",
  } as const;
  const { status, signal, stdout, stderr } = spawnSync(command, args, options);
  if (signal) return { seconds: Infinity };
  if (status !== 0) throw new Error(stderr);
  const found = JSON.parse(stdout.trim().split("\n").at(-1) as string);
  return { ...found, seconds: found.best >= settings.target ? (performance.now() - started) / 1000 : Infinity };
}

/** The time to a validation score on Taxi. Each side takes the best of one grid on one seed, and races on others. */
export function againstEasyTpp(model: Settings["model"], target: number): Case {
  return async () => {
    const shared = { model, width: WIDTH, epochs: 100, seed: 0, target };
    const tuned = async (side: Side): Promise<Settings> => {
      let fastest = { ...GRID[0], seconds: MOST_SECONDS };
      // These fill each side's cache of compiled code.
      for (const setting of GRID.slice(0, 2)) await run(side, { ...shared, ...setting, epochs: 1 });
      for (const setting of GRID) {
        const { seconds } = await run(side, { ...shared, ...setting }, { most: fastest.seconds });
        if (seconds < fastest.seconds) fastest = { ...setting, seconds };
      }
      console.error(`${side}: a rate of ${fastest.rate} and batches of ${fastest.batchSize}.`);
      return { ...shared, rate: fastest.rate, batchSize: fastest.batchSize };
    };
    const [ours, peer] = [await tuned("ours"), await tuned("peer")];
    const turns = [];
    for (const seed of range(SEEDS).map((k) => k + 1))
      turns.push({
        ours: (await run("ours", { ...ours, seed })).seconds,
        peer: (await run("peer", { ...peer, seed })).seconds,
      });
    console.error(JSON.stringify(turns));
    return { ...overTurns(turns), unit: "s", against: "EasyTPP", limit: 0.5 };
  };
}

/** The best validation score of our default training, beside EasyTPP's after as many passes, with an exact integral. */
export function finalScores(model: Settings["model"]): Study {
  return async () => {
    const { training, validation, marks } = await loadBenchmark("taxi");
    const [ours, theirs]: number[][] = [[], []];
    for (const seed of range(SEEDS)) {
      const network = neuralEvents(random(seed), { ...NEURAL_DESIGNS[model], width: WIDTH, marks });
      await network.train(training, { validation, seed, progress: false });
      ours.push(-scoresPerEvent(network, validation).fullNll);
      const settings = { model, width: WIDTH, rate: 0.01, batchSize: 32, epochs: 45, seed, target: 1 };
      const { best, exact = Number.NaN } = await run("peer", settings, { most: 900, rescore: true });
      theirs.push(exact);
      console.error(`Seed ${seed}: ours is ${ours[seed]}, and theirs ${exact}, which it reports as ${best}.`);
    }
    return [atLeast("validation score", mean(ours), mean(theirs) - 0.01, "nats an event")];
  };
}
