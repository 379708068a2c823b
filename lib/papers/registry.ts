import { lookUp } from "../errors";
import type { Paper } from "../runs/paper";
import { intensityFreeTpp } from "./intensity-free-tpp/paper";

/** A new paper adds one line. */
export const PAPERS: Paper[] = [intensityFreeTpp];

export function paperNamed(slug: string): Paper {
  return lookUp("paper", slug, Object.fromEntries(PAPERS.map((paper) => [paper.slug, paper])));
}
