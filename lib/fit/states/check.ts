import { formatCount } from "../../io/text";
import { isExactEntry, type StatePath } from "../../jumps/path";
import type { JumpProcess } from "../../jumps/process";
import { stepsOf } from "../../jumps/transitions";
import { countUpTo, evenly, range, sum } from "../../math/arrays";
import { logUpperGamma } from "../../math/special";
import { quantiles } from "../../math/statistics";
import { chart, labelled } from "../../plot/charts";
import type { Exhibit } from "../report";
import { type Finding, type FitVerdict, levelOf, verdictOf } from "../verdict";

/** How long a state has lasted, in units of its mean stay. A Markov process takes no notice of that. */
const AGES = [0, 0.1, 0.4, 1, 2, Infinity];
const FEWEST = 30;
/** The error in a rate that matters. */
const MATTERS = 0.2;

/** A stretch of time in one state, as far as the rows tell. */
interface Spell {
  from: number;
  to: number;
  /** The state before this one, or −1. */
  before: number;
  /** At the start, in mean stays. */
  age: number;
  /** Since the sequence's first row. */
  elapsed: number;
  /** For each state: the chance that a look finds it, and the integrated hazard of entering it at an exact time. */
  chances: number[];
  hazards: number[];
}

/**
 * An exact entry cuts its gap short, so it cannot be scored as the outcome of a look. It is set against its integrated
 * hazard, and a look against its chances given no such entry so far. Both differences have mean 0.
 */
function eachSpell(model: JumpProcess, paths: readonly StatePath[], visit: (spell: Spell) => void): void {
  const { states: size, rates } = model;
  const loose = paths.filter(({ complete }) => !complete);
  const distributions = stepsOf(loose, size).distributions(Float64Array.from(rates.flat()));
  const none = range(size).fill(0);
  let step = 0;
  for (const path of paths) {
    const { times, states, complete, exact = [] } = path;
    let since = times[0];
    let before = -1;
    for (let i = 1; i < times.length; i++) {
      const from = states[i - 1];
      const to = states[i];
      const leaving = -rates[from][from];
      const [age, old] = [times[i - 1], times[i]].map((time) => leaving * (time - since));
      const spell = { from, to, before, age, elapsed: times[i - 1] - times[0] };
      if (complete) {
        const edges = [age, ...AGES.filter((edge) => edge > age && edge < old), old];
        for (let k = 1; k < edges.length; k++) {
          const hazards = rates[from].map((rate) =>
            Math.max(0, leaving && (rate / leaving) * (edges[k] - edges[k - 1])),
          );
          visit({ ...spell, to: k === edges.length - 1 ? to : from, age: edges[k - 1], chances: none, hazards });
        }
      } else {
        const row = Array.from(distributions.subarray(step * size, ++step * size));
        const gone = Math.min(1 - 1e-12, sum(exact.map((state) => row[state])));
        const isLook = !isExactEntry(from, to, path);
        if (!exact.includes(from))
          visit({
            ...spell,
            chances: row.map((chance, j) => (isLook && j !== from && !exact.includes(j) ? chance / (1 - gone) : 0)),
            hazards: row.map((chance, j) => (gone > 0 && exact.includes(j) ? (-Math.log1p(-gone) * chance) / gone : 0)),
          });
      }
      if (to === from) continue;
      since = times[i];
      before = from;
    }
  }
}

/** A way to group the moves out of each state, which should make no difference. */
interface Grouping {
  by: string;
  axis: string;
  labels: string[];
  /** Of the move to a state, or −1 to leave it out. */
  groupOf(spell: Spell, to: number): number;
  /** What a fault suggests. */
  hint: string;
}

function groupingsFor(names: string[], paths: readonly StatePath[]): Grouping[] {
  const elapsed = evenly(paths, 2000).flatMap(({ times }) => times.slice(0, -1).map((time) => time - times[0]));
  const thirds = quantiles(elapsed, [1 / 3, 2 / 3]);
  return [
    {
      by: "how long the state had lasted",
      axis: "how long the state had lasted (its mean stays)",
      labels: AGES.slice(1).map((age, k) => (age < Infinity ? `${AGES[k]} to ${age}` : `over ${AGES[k]}`)),
      groupOf: ({ age }) => countUpTo(AGES, age) - 1,
      hint: "A state may be noisy or really two, or its stays may have a typical length.",
    },
    {
      by: "the time since the sequence began",
      axis: "time since the sequence's first row",
      labels: ["early", "middle", "late"],
      groupOf: (spell) => thirds.filter((edge) => spell.elapsed > edge).length,
      hint: "The rates may change with time, or differ between sequences.",
    },
    {
      by: "where they go",
      axis: "the next state",
      labels: names,
      groupOf: (_, to) => to,
      hint: "A move that happens may not be allowed.",
    },
    {
      by: "whether they go back",
      axis: "the next state",
      labels: ["the one before", "another"],
      groupOf: ({ before }, to) => (before < 0 ? -1 : Number(to !== before)),
      hint: "The next state may depend on the one before, as it does when labels are noisy.",
    },
  ];
}

type Tally = Record<"seen" | "expected" | "variance", number>;

const residualOf = ({ seen, expected, variance }: Tally): number =>
  (seen - expected) / Math.sqrt(Math.max(1, variance));
const counts = ({ seen, expected }: Tally): boolean => Math.max(seen, expected) >= 1;

function exhibitOf({ by, axis, labels, hint }: Grouping, tallies: Tally[][], names: string[]): Exhibit {
  const series = tallies.flatMap((own, state) => {
    const x = range(own.length).filter((k) => counts(own[k]));
    const y = x.map((k) => residualOf(own[k]));
    return x.length > 0 ? [{ name: `from ${names[state]}`, x, y, style: "points" as const, look: state }] : [];
  });
  const band = { name: "chance", x: [-0.5, labels.length - 0.5], y: [0, 0], lower: [-2, -2], upper: [2, 2] };
  const { data, layout } = chart([{ ...band, look: "ink" }, ...series], {
    title: "Moves against the model",
    x: { title: axis },
    y: { title: "seen less expected (sd)" },
  });
  return {
    figure: { data, layout: { ...layout, xaxis: labelled(layout.xaxis, labels) } },
    caption: `The moves out of each state, by ${by}. A good fit keeps about 95% of the marks in the band. If not: ${hint[0].toLowerCase()}${hint.slice(1)}`,
  };
}

/** Pearson's tests of whether the moves out of each state depend on anything but that state. */
export function checkStates(
  name: string,
  names: string[],
  tested: { model: JumpProcess; heldOut: StatePath[] }[],
  { unseen, more }: { unseen: boolean; more: string[] },
): { check: FitVerdict; exhibits: Exhibit[] } {
  const groupings = groupingsFor(
    names,
    tested.flatMap(({ heldOut }) => heldOut),
  );
  const tallies = groupings.map(({ labels }) =>
    names.map(() => labels.map((): Tally => ({ seen: 0, expected: 0, variance: 0 }))),
  );
  let changes = 0;
  const inGroup = new Float64Array(Math.max(names.length, AGES.length));
  for (const { model, heldOut } of tested)
    eachSpell(model, heldOut, (spell) => {
      const { from, to, chances, hazards } = spell;
      changes += Number(from !== to);
      for (const [g, { groupOf }] of groupings.entries()) {
        inGroup.fill(0);
        for (let j = 0; j < names.length; j++) {
          const group = j === from ? -1 : groupOf(spell, j);
          if (group < 0) continue;
          const tally = tallies[g][from][group];
          tally.seen += Number(j === to);
          tally.expected += chances[j] + hazards[j];
          // A look finds one state only, so a group's chances add up to p, of variance p (1 − p).
          tally.variance += hazards[j] + chances[j] * (1 - chances[j] - 2 * inGroup[group]);
          inGroup[group] += chances[j];
        }
      }
    });
  const tests = groupings.map((grouping, g) => {
    const groups = tallies[g].flat().filter(counts);
    const statistic = sum(groups.map((tally) => residualOf(tally) ** 2));
    const freedom = Math.max(1, groups.length);
    const pValue = Math.min(1, groupings.length * Math.exp(logUpperGamma(freedom / 2, statistic / 2)));
    const error = Math.sqrt(Math.max(0, statistic - freedom) / Math.max(1, sum(groups.map(({ seen }) => seen))));
    const level = levelOf(pValue, error / MATTERS);
    const text = `the moves are about ${Math.round(100 * error)}% off when grouped by ${grouping.by}`;
    return { grouping, tallies: tallies[g], dispersion: statistic / freedom, pValue, level, text };
  });
  const faults = tests.filter(({ level }) => level !== "fits");
  const sound: Finding = {
    level: "fits",
    text: "the moves match it, however long a state had lasted, early and late, and whichever state came before",
  };
  const check = verdictOf({
    name,
    on: `${formatCount(changes)} ${unseen ? "held-out changes of state" : "changes of state that it was fitted to"}`,
    findings: [sound, ...faults],
    measures: {
      changes,
      dispersion: Math.max(...tests.map(({ dispersion }) => dispersion)),
      pValue: Math.min(...tests.map(({ pValue }) => pValue)),
    },
    tooFew: changes < FEWEST,
    more: [...faults.map(({ grouping }) => grouping.hint), ...more],
  });
  const shown = faults.length > 0 ? faults : tests.slice(0, 2);
  return { check, exhibits: shown.map((test) => exhibitOf(test.grouping, test.tallies, names)) };
}
