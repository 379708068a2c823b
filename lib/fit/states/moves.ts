import { InputError } from "../../errors";
import { placesAmong } from "../../io/tables/labels";
import { quoted } from "../../io/tables/raw-table";
import { formatCount } from "../../io/text";
import { countSteps, impossibleStep } from "../../jumps/fit";
import { eachStep, type StatePath } from "../../jumps/path";
import { stepsOf } from "../../jumps/transitions";
import { distinct, evenly, range, sum } from "../../math/arrays";
import { formatValue } from "../../plot/table";
import { likeliestProcess, type StateFacts } from "./family";
import type { StateColumns } from "./read";

/** Reads a list with commas, whose items may hold commas too. */
function itemsIn<T>(
  given: string | readonly string[],
  read: (text: string) => T | undefined,
  fault: (text: string) => string,
): T[] {
  const pieces = (Array.isArray(given) ? given : [given]).join(",").split(",");
  const items: T[] = [];
  for (let from = 0; from < pieces.length; ) {
    const readings = range(pieces.length - from).map((more) => read(pieces.slice(from, from + more + 1).join(",")));
    const used = readings.findIndex((item) => item !== undefined);
    if (used < 0) throw new InputError(fault(pieces[from].trim()));
    items.push(readings[used] as T);
    from += used + 1;
  }
  return items;
}

function stateNamed(states: string[], text: string): number | undefined {
  return placesAmong(states, [text.trim().normalize("NFC")]).find((place) => place >= 0);
}

function allowedBy(given: string | readonly string[], states: string[]): boolean[][] {
  // A label may hold an arrow's sign too, as ">65" does, so each is tried.
  const readMove = (text: string): number[] | undefined =>
    [...text.matchAll(/-?>|→/g)]
      .map(({ index, 0: arrow }) => [text.slice(0, index), text.slice(index + arrow.length)])
      .map((ends) => ends.map((end) => stateNamed(states, end) ?? -1))
      .find(([from, to]) => from >= 0 && to >= 0 && from !== to);
  const moves = itemsIn(
    given,
    readMove,
    (text) =>
      `--allow has ${quoted(text)}, which is no move between two of the states ${states.map(quoted).join(", ")}; write each as FROM>TO, and in a shell put the list in quotes.`,
  );
  return states.map((_, i) => states.map((_state, j) => moves.some(([from, to]) => from === i && to === j)));
}

interface Excess {
  state: number;
  /** The log-likelihood ratio against the entries being found at visits. */
  evidence: number;
  seen: number;
  expected: number;
}

/**
 * If a final state is only found at visits, a short gap seldom ends in it. If its entry is timed exactly, the entry is
 * what cuts the gap short. So this looks for the length below which entries are most in excess, by at least twofold.
 */
function excessesOf(paths: readonly StatePath[], allowed: boolean[][], finals: number[]): Excess[] {
  const size = allowed.length;
  const steps: { to: number; gap: number; at: number; alive: boolean }[] = [];
  eachStep(paths, (from, to, gap) => steps.push({ to, gap, at: steps.length * size, alive: !finals.includes(from) }));
  const byGap = steps.filter(({ alive }) => alive).sort((a, b) => a.gap - b.gap);
  if (!(byGap[byGap.length - 1]?.gap > 1.01 * byGap[0]?.gap)) return [];
  const { rates } = likeliestProcess(paths, { allowed });
  const chances = stepsOf(paths, size).distributions(Float64Array.from(rates.flat()));
  return finals.map((state) => {
    let best = { state, evidence: 0, seen: 0, expected: 0 };
    let seen = 0;
    let expected = 0;
    for (const [i, { to, gap, at }] of byGap.entries()) {
      seen += Number(to === state);
      expected += chances[at + state];
      // One mistyped date is no evidence, however short its gap.
      if (seen < Math.max(3, 2 * expected) || byGap[i + 1]?.gap < gap * (1 + 1e-9)) continue;
      const others = i + 1 - seen;
      const evidence = seen * Math.log(seen / expected) + (others && others * Math.log(others / (i + 1 - expected)));
      if (evidence > best.evidence) best = { state, evidence, seen, expected };
    }
    return best;
  });
}

/** In nats. Once one final state is known to be timed exactly, another needs less. */
const [SURE, LIKELY] = [6, 2.5];

function findExact(
  paths: readonly StatePath[],
  { states, allowed }: Pick<StateFacts, "states" | "allowed">,
  finals: number[],
  notes: string[],
): number[] {
  const excesses = finals.length > 0 ? excessesOf(evenly(paths, 5000), allowed, finals) : [];
  const least = excesses.some(({ evidence }) => evidence > SURE) ? LIKELY : SURE;
  return finals.filter((state) => {
    const found = excesses.find((excess) => excess.state === state && excess.evidence > least);
    const name = quoted(states[state]);
    notes.push(
      found
        ? `Entry into ${name} is taken as timed exactly, as a death is: ${formatCount(found.seen)} of the shortest gaps end in it, where visits would find about ${formatValue(Number(found.expected.toPrecision(2)))}. If it is only found at visits, give --exact none.`
        : `Entry into ${name} is taken as found at a visit, since the gaps before it are not unusually short. If its rows give the very time of entry, name it with --exact.`,
    );
    return found;
  });
}

/** Which moves can happen, and which final states are timed exactly: as the options say, or else from the data. */
export function settleMoves(
  paths: readonly StatePath[],
  states: string[],
  { allow, exact: named }: Pick<StateColumns, "allow" | "exact">,
  notes: string[],
): StateFacts {
  const { counts, exposure } = countSteps(paths, states.length);
  const listed = allow === undefined ? undefined : allowedBy(allow, states);
  const isLeft = (i: number): boolean => (listed ? listed[i].includes(true) : sum(counts[i]) > counts[i][i]);
  const finals = range(states.length).filter((j) => !isLeft(j) && counts.some((row, i) => i !== j && row[j] > 0));
  const open = listed ?? states.map((_, i) => states.map((_state, j) => i !== j && exposure[i] > 0));
  const step = impossibleStep(paths, open);
  if (step)
    throw new InputError(
      `A sequence goes from ${quoted(states[step.from])} to ${quoted(states[step.to])}, which the moves in --allow cannot do; add ${states[step.from]}>${states[step.to]}, or correct the rows.`,
    );
  const unfollowed = states.filter((_, i) => exposure[i] === 0 && !listed);
  if (unfollowed.length > 0)
    notes.push(`No row follows ${unfollowed.map(quoted).join(" or ")}, so it is taken as final.`);

  const given = (list: string | readonly string[]): number[] =>
    itemsIn(
      list,
      (text) => stateNamed(states, text),
      (text) => `--exact has ${quoted(text)}; give none, or final states among ${states.map(quoted).join(", ")}.`,
    );
  const asked = named === undefined ? undefined : named === "none" ? [] : distinct(given(named));
  const wrong = asked?.find(isLeft);
  if (wrong !== undefined)
    throw new InputError(
      `--exact takes final states, but ${quoted(states[wrong])} is left again${listed ? " in --allow" : ""}; if every change is timed exactly, give --record changes.`,
    );
  const { complete } = paths[0];
  for (const state of complete ? [] : (asked ?? []))
    notes.push(`Entry into ${quoted(states[state])} is timed exactly, as --exact says.`);
  const exact = complete ? [] : (asked ?? findExact(paths, { states, allowed: open }, finals, notes));
  const allowed = open.map((row, i) => row.map((can) => can && !exact.includes(i)));
  return { states, allowed, limited: listed !== undefined, exact };
}
