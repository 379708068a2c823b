import type { Measurement } from "../case";

/** One of a study's results. */
export type Figure = Measurement & { figure: string };

/** A study's figures, each beside its limit. */
export type Study = () => Promise<Figure[]>;

/** Set SIMULATIONS to fewer for a trial. */
export const SIMULATIONS: number = Number(process.env.SIMULATIONS ?? 100);

const held = (figure: string, ours: number, peer: number, ratio: number, against: string, unit: string): Figure => ({
  ...{ figure, ours, peer, ratio, against, unit },
  spread: 0,
  limit: 1,
});

export const atMost = (figure: string, ours: number, most: number, unit = ""): Figure =>
  held(figure, ours, most, ours / most, "at most", unit);

export const atLeast = (figure: string, ours: number, least: number, unit = ""): Figure =>
  held(figure, ours, least, least / Math.max(1e-9, ours), "at least", unit);
