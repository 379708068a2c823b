import { benchmarkStudyIn } from "../benchmarks/suite/study";
import { servePapers } from "../runs/slurm/task";
import { studyIn } from "../runs/study";
import { paperNamed } from "./registry";

// A source is a paper's slug, or the JSON of a user's bundled module.
servePapers((source) => {
  if (!source.startsWith("{")) return paperNamed(source);
  const { entry, ...bundle } = JSON.parse(source);
  return entry ? benchmarkStudyIn(bundle, entry) : studyIn(bundle);
});
