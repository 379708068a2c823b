import { packagePath } from "../io/folders";
import type { Claim } from "../runs/claims";
import type { Profile } from "../runs/paper";
import { readResults } from "../runs/results";
import { PAPERS } from "./registry";
import { isRecorded } from "./reproduce";

export interface PaperOverview {
  slug: string;
  title: string;
  citation: string;
  experiments: {
    id: string;
    title: string;
    core: boolean;
    /** The profile of its recorded results, if it has any. */
    recorded: Profile | null;
    claims: Claim[];
  }[];
}

/** The papers, their experiments, and the recorded verdicts on their claims. */
export function papers(): PaperOverview[] {
  return PAPERS.map(({ slug, title, citation, experiments }) => {
    const recorded = isRecorded(slug) ? readResults(packagePath("figures", slug, "results.json")).experiments : [];
    const describe = ({
      id,
      title,
      core = false,
    }: (typeof experiments)[number]): PaperOverview["experiments"][number] => {
      const result = recorded.find((candidate) => candidate.id === id);
      return { id, title, core, recorded: result?.profile ?? null, claims: result?.claims ?? [] };
    };
    return { slug, title, citation, experiments: experiments.map(describe) };
  });
}
