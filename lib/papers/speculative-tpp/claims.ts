import { type Claim, type Condition, check, claim } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import type { Measurements } from "../../runs/measurements";
import { exactly, type Summary } from "../../runs/summary";
import { MAIN, SPEED_UPS } from "./published";
import { SAMPLERS } from "./trials";

const LEAST_P = 0.001;

export function speedClaim(all: Measurements): Claim {
  const conditions = Object.entries(SPEED_UPS).map(([data, published]) => ({
    label: `${data}: ordinary time over top-1's`,
    measured: all.where({ sampler: "top1", data, metric: "speedUp" }),
    atLeast: 1,
    published,
  }));
  const text =
    "Speculative sampling takes less time in all than ordinary sampling (three of the four sets are stand-in data).";
  return claim("faster", text, conditions);
}

function exactness(all: Measurements): Claim[] {
  const sets = all.levels("data");
  // A p-value already allows for the luck of the samples, so it is compared with its threshold as it stands.
  const extremeP = (sampler: string, data: string, pick: typeof Math.min): Summary | undefined => {
    const each = all.where({ sampler, data, metric: "leastP" }).bySeed();
    return each.length > 0 ? exactly(pick(...each)) : undefined;
  };
  const control = (data: string): Summary | undefined => extremeP("keepAll", data, Math.max);
  const conditions = combinations({ data: sets, sampler: ["top1", "tight"] }).map(({ data, sampler }): Condition => {
    const least = extremeP(sampler, data, Math.min);
    const label = `${data}: least p of ${SAMPLERS[sampler].name}`;
    const isBlind = least && least.value >= LEAST_P && (control(data)?.value ?? 1) > LEAST_P;
    // A bare number leaves the claim open.
    if (isBlind)
      return { label: `${label}, where keeping every proposal passes too`, measured: least.value, atLeast: LEAST_P };
    return { label, measured: least, atLeast: LEAST_P };
  });
  return [
    claim(
      "exact",
      "Top-1 samples follow the model exactly, by a KS and a χ² test in every run (three of the five sets are stand-in data).",
      conditions,
    ),
    check(
      "control",
      "Keeping every proposal fails one of those tests in every run.",
      sets.map((data) => ({ label: `${data}: greatest p`, measured: control(data), atMost: LEAST_P })),
    ),
  ];
}

export function qualityClaims(all: Measurements): Claim[] {
  const sets = all.levels("data");
  const of = (sampler: string, data: string, metric: string = "step"): Measurements =>
    all.where({ sampler, data, metric });
  const free = Object.keys(SPEED_UPS).flatMap((data) => [
    {
      label: `${data}: top-1's step`,
      measured: of("top1", data),
      atLeast: 1,
      published: MAIN.step({ sampler: "top1", data }),
    },
    ...["top1", "top2", "top3"].map((sampler) => ({
      label: `${data}: log-likelihood ratio of ${SAMPLERS[sampler].name}`,
      measured: of(sampler, data, "llr"),
      atLeast: -0.24,
      atMost: 0.24,
    })),
  ]);
  return [
    ...exactness(all),
    claim(
      "large-steps",
      "A round keeps more than one event, and top-1 to top-3 cost no quality (three of the four sets are stand-in data).",
      free,
    ),
    check(
      "steps",
      "With δ = 0.05 the step is at least 2 on Earthquake and 1.3 on Taobao, and at most 1.1 on Taxi. With δ = 0 it is no larger.",
      [
        { label: "Earthquake", measured: of("top1", "Earthquake"), atLeast: 2 },
        { label: "Taobao", measured: of("top1", "Taobao"), atLeast: 1.3 },
        { label: "Taxi", measured: of("top1", "Taxi"), atMost: 1.1 },
        ...sets.map((data) => ({
          label: `gain from δ on ${data}`,
          measured: of("top1", data).minus(of("tight", data)),
          atLeast: 0,
        })),
      ],
    ),
    check(
      "top-two",
      "Top-2's step is at least 1.7 times top-1's. On Taxi it moves the log-likelihood by over 1, and top-1 by under 0.15.",
      [
        ...sets.map((data) => ({ label: data, measured: of("top2", data).over(of("top1", data)), atLeast: 1.7 })),
        { label: "top-2 on Taxi", measured: of("top2", "Taxi", "llr").map(Math.abs), atLeast: 1 },
        { label: "top-1 on Taxi", measured: of("top1", "Taxi", "llr"), atLeast: -0.15, atMost: 0.15 },
      ],
    ),
    check(
      "calls",
      "A path's calls of the model for each event are 1 / step, but for the events that its last round draws beyond the end.",
      sets.map((data) => ({
        label: `calls × step on ${data}`,
        measured: of("top1", data, "callsPerStep"),
        atLeast: 0.999,
        atMost: 1.1,
      })),
    ),
  ];
}
