import { spawnSync } from "node:child_process";
import { packagePath } from "../lib/io/folders";
import type { Case } from "./case";

/** Streams that many points into a CMANP of the paper's size, predicts, and prints the peak resident kilobytes. */
const PROGRAM = `
const { random, range } = require("stochlab/math");
const { cmanp } = require("stochlab/regression");
const [points, rng] = [Number(process.argv[1]), random(0)];
function* pieces() {
  for (let read = 0; read < points; read += 2000) {
    const x = range(2000).map(() => rng.uniform(-2, 2));
    yield { x, y: x.map(Math.sin) };
  }
}
const model = cmanp(random(1));
const state = model.condition(pieces());
if (state.points !== points || !model.query(state, [0, 1]).mean.every(Number.isFinite)) process.exit(1);
console.log(process.resourceUsage().maxRSS);
`;

function peakMegabytes(points: number): number {
  const { status, stdout } = spawnSync(process.execPath, ["-e", PROGRAM, String(points)], {
    cwd: packagePath(),
    stdio: ["ignore", "pipe", "inherit"],
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`Conditioning on ${points} points failed.`);
  return (1024 * Number(stdout)) / 1e6;
}

export const streamingMemory: Case = async () => {
  // Compiling has a peak of its own, so a first run fills the disk cache for both of those that count.
  const [, peer, ours] = [1e4, 1e4, 1e6].map(peakMegabytes);
  return {
    ours,
    peer,
    ratio: ours / peer,
    spread: 0,
    unit: "MB resident at the peak",
    against: "10,000 points",
    limit: 1.2,
  };
};
