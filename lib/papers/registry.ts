import { lookUp } from "../errors";
import type { Paper } from "../runs/paper";
import { bsaTnpPaper } from "./bsa-tnp/paper";
import { intensityFreeTpp } from "./intensity-free-tpp/paper";

/** A new paper adds one line. */
export const PAPERS: Paper[] = [intensityFreeTpp, bsaTnpPaper];

export function paperNamed(slug: string): Paper {
  return lookUp("paper", slug, Object.fromEntries(PAPERS.map((paper) => [paper.slug, paper])));
}
