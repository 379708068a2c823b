import { lookUp } from "../../errors";
import type { ClassicalModel } from "../classical";
import { hawkes } from "../models/hawkes";
import { poisson } from "../models/poisson";
import { renewal } from "../models/renewal";
import { selfCorrecting } from "../models/self-correcting";

export type BenchmarkProcess = "poisson" | "renewal" | "self-correcting" | "hawkes1" | "hawkes2";

const PROCESSES: Record<BenchmarkProcess, () => ClassicalModel> = {
  poisson: () => poisson({ rate: 1 }),
  // Gaps of mean 1 and sd 6: the log gap has variance log 37.
  renewal: () => renewal({ family: "log-normal", shape: Math.sqrt(Math.log(37)), scale: 37 ** -0.5 }),
  "self-correcting": () => selfCorrecting(),
  // Shchur et al. (2020) print a baseline of 0.02, but their data have 0.2.
  hawkes1: () => hawkes({ baseline: 0.2, branching: 0.8, decay: 1 }),
  hawkes2: () => hawkes({ baseline: 0.2, branching: [0.4, 0.4], decay: [1, 20] }),
};

/** The five test processes of Omi et al. (2019). Each has one event per unit of time on average. */
export function benchmarkProcess(name: BenchmarkProcess): ClassicalModel {
  return lookUp("benchmark process", name, PROCESSES)();
}
