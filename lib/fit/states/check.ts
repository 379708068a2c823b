import { formatCount } from "../../io/text";
import type { StatePath } from "../../jumps/path";
import type { JumpProcess } from "../../jumps/process";
import { countUpTo, range, sum } from "../../math/arrays";
import { logUpperGamma } from "../../math/special";
import { barChart } from "../../plot/charts";
import type { Exhibit } from "../report";
import type { FitVerdict } from "../verdict";

/** How long a state has lasted, in units of its mean stay. A Markov process takes no notice of that. */
const AGES = [0, 0.1, 0.4, 1, 2, Infinity];
const FEWEST = 30;

type Tally = Record<"seen" | "expected" | "variance", number>;

/** The departures from each state at each age. */
function tallies(model: JumpProcess, paths: readonly StatePath[]): Tally[][] {
  const all = range(model.states).map(() => AGES.slice(1).map(() => ({ seen: 0, expected: 0, variance: 0 })));
  // The chance of each step, had it ended where it began.
  const stays = model.logProbs(
    paths.flatMap(({ times, states }) =>
      times.slice(1).map((time, i) => ({ times: [times[i], time], states: [states[i], states[i]] })),
    ),
  );
  let step = 0;
  for (const { times, states, complete } of paths) {
    for (let i = 1, since = times[0]; i < times.length; i++, step++) {
      const [own, rate, left] = [
        all[states[i - 1]],
        -model.rates[states[i - 1]][states[i - 1]],
        states[i] !== states[i - 1],
      ];
      const [young, old] = [times[i - 1], times[i]].map((time) => rate * (time - since));
      const bin = countUpTo(AGES, complete ? old : young) - 1;
      own[bin].seen += Number(left);
      for (const [k, tally] of own.entries()) {
        const chance = -Math.expm1(stays[step][0]) * Number(k === bin);
        const exposed = Math.max(0, Math.min(old, AGES[k + 1]) - Math.max(young, AGES[k]));
        tally.expected += complete ? exposed : chance;
        tally.variance += complete ? exposed : chance * (1 - chance);
      }
      if (left) since = times[i];
    }
  }
  return all;
}

/** Pearson's test of whether each state is left as often as the model says, however long it has lasted. */
export function checkStates(
  name: string,
  model: JumpProcess,
  paths: readonly StatePath[],
  heldOut: boolean,
): { check: FitVerdict; exhibit: Exhibit } {
  const byState = tallies(model, paths);
  const groups = byState.flat().filter(({ seen, expected }) => Math.max(seen, expected) >= 1);
  const changes = sum(groups.map(({ seen }) => seen));
  const statistic = sum(groups.map(({ seen, expected, variance }) => (seen - expected) ** 2 / Math.max(1, variance)));
  const freedom = Math.max(1, groups.length);
  const [dispersion, pValue] = [statistic / freedom, Math.exp(logUpperGamma(freedom / 2, statistic / 2))];
  const fits = changes < FEWEST ? null : !(pValue < 0.001 && dispersion > 2);
  const where = `${formatCount(changes)} ${heldOut ? "held-out changes of state" : "changes of state that it was fitted to"}`;
  const found = `on ${where}, the departures from states of each age vary ${dispersion.toFixed(1)} times as much as chance allows`;
  const verdict =
    fits === null
      ? `There are too few changes to tell whether ${name} fits: only ${where}.`
      : fits
        ? `The check finds no serious fault with ${name}: ${found}.`
        : `Even the best model, ${name}, fits badly: ${found}. The states may be noisy or hide others, or the rates may change.`;
  const ages = AGES.slice(1).map((age, k) => (age < Infinity ? `${AGES[k]} to ${age}` : `over ${AGES[k]}`));
  const total = (field: keyof Tally): number[] => ages.map((_, k) => sum(byState.map((own) => own[k][field])));
  const figure = barChart(
    ages,
    [
      { name: "seen", values: total("seen") },
      {
        name: "expected, ± 2 sd",
        values: total("expected"),
        error: total("variance").map((variance) => 2 * Math.sqrt(variance)),
      },
    ],
    {
      title: "Departures against the model",
      x: { title: "how long the state had lasted (its mean stays)" },
      y: { title: "departures" },
    },
  );
  return {
    check: { fits, verdict, measures: { changes, dispersion, pValue } },
    exhibit: {
      figure,
      caption: `The ${where}. Too many early departures suggest wrong labels, or a state that is really two.`,
    },
  };
}
