import { type Contest, leads, leadsOverAll } from "../../benchmarks/comparisons";
import { beats, type Claim, type Comparison, type Condition, check, claim } from "../../runs/claims";
import type { Measurements } from "../../runs/measurements";
import type { Quoted } from "../../runs/views";
import { FULLYNN_ERRORS, MIXTURE_ERRORS, TABLE_4 } from "./published";
import { MODELS, SETS } from "./settings";

const COMPLETE = ["wikipedia", "yelp"];

const contestOn = (data: string, published?: Quoted): Contest => ({
  name: SETS[data],
  on: { data, metric: "timeNll" },
  lowerIsBetter: true,
  labelOf: (model) => MODELS[model],
  published,
});

/** How far a model's NLL is above another's, split by split. */
function behind(
  all: Measurements,
  model: string,
  data: string,
  bounds: Partial<Comparison>,
  than: string = "lognormmix",
): Condition {
  const label = `${MODELS[model]} − ${MODELS[than]} on ${SETS[data]}`;
  return beats(all, model, than, { label, on: { data, metric: "timeNll" }, ...bounds });
}

function matchesFlow(all: Measurements, errors: Record<string, number>): Condition[] {
  return Object.entries(errors).flatMap(([data, error]) => {
    // On a Poisson process the constant rate is the truth, so nothing can beat it.
    const excused = data === "poisson" ? ["lognormmix", "dsflow"] : [];
    return leads(all, { ...contestOn(data), excused }, [["lognormmix", "dsflow", { atLeast: -error }]]);
  });
}

/** A win over a FullyNN that is worse than published by more than its error is empty, but a loss still counts. */
function weakFullyNn(all: Measurements, data: string): Condition[] {
  const query = { model: "fullynn", data, metric: "timeNll" };
  const measured = all.where(query);
  const atMost = (TABLE_4(query) as number) + FULLYNN_ERRORS[data];
  if ((measured.summary()?.value ?? Infinity) <= atMost) return [];
  return [{ label: `${SETS[data]}: FullyNN's own NLL`, measured, atMost, premise: true, subjects: [] }];
}

export function simulatedClaims(all: Measurements): Claim[] {
  const sets = Object.keys(MIXTURE_ERRORS.simulated);
  return [
    claim(
      "matches-flow-simulated",
      "On simulated processes, the mixture is as good as the flow DSFlow.",
      matchesFlow(all, MIXTURE_ERRORS.simulated),
    ),
    check(
      "recovers-truth",
      "LogNormMix is within 0.05 of the true model on every process, and never better by more than 0.01.",
      sets.map((data) => behind(all, "lognormmix", data, { atLeast: -0.01, atMost: 0.05 }, "truth")),
    ),
    check(
      "simple-laws-fall-short",
      "Each simple decoder falls well behind where its shape is wrong, and RMTPP keeps up where it is right.",
      [
        behind(all, "rmtpp", "renewal", { atLeast: 0.5 }),
        behind(all, "rmtpp", "hawkes2", { atLeast: 0.5 }),
        behind(all, "lognormal", "self-correcting", { atLeast: 0.15 }),
        behind(all, "rmtpp", "self-correcting", { atLeast: -0.03, atMost: 0.03 }),
      ],
    ),
  ];
}

export function realClaims(all: Measurements): Claim[] {
  const mixture = (data: string): Measurements => all.where({ model: "lognormmix", data, metric: "timeNll" });
  const overFullyNn = Object.keys(FULLYNN_ERRORS).flatMap((data) => [
    ...leads(all, contestOn(data, TABLE_4), [["lognormmix", "fullynn"]]),
    ...weakFullyNn(all, data),
  ]);
  const overSimple = COMPLETE.flatMap((data) => {
    // The paper's RMTPP is level with its exponential decoder on Wikipedia.
    const contest = { ...contestOn(data, TABLE_4), excused: data === "wikipedia" ? ["rmtpp"] : [] };
    return leadsOverAll(all, contest, ["lognormmix", "dsflow", "sosflow", "fullynn"], ["lognormal", "rmtpp"]);
  });
  return [
    claim(
      "beats-fullynn",
      "LogNormMix has a lower NLL than FullyNN on real data (two of the four sets are stand-in data).",
      overFullyNn,
    ),
    claim("flexible-beats-simple", "Every flexible decoder beats both LogNormal and RMTPP on real data.", overSimple),
    claim(
      "matches-flow-real",
      "On real data, the mixture is as good as the flow DSFlow (two of the four sets are stand-in data).",
      matchesFlow(all, MIXTURE_ERRORS.real),
    ),
    check("published-scores", "LogNormMix scores 8.39 ± 0.2 on Wikipedia and 13.02 ± 0.25 on Yelp.", [
      { label: "Wikipedia", measured: mixture("wikipedia"), atLeast: 8.19, atMost: 8.59 },
      { label: "Yelp", measured: mixture("yelp"), atLeast: 12.77, atMost: 13.27 },
    ]),
    check(
      "mixture-beats-simple-laws",
      "LogNormMix beats one log-normal on Wikipedia and Yelp, and RMTPP by a nat on Wikipedia.",
      [
        behind(all, "lognormal", "wikipedia", { atLeast: 0.05 }),
        behind(all, "lognormal", "yelp", { atLeast: 0.2 }),
        behind(all, "rmtpp", "wikipedia", { atLeast: 1 }),
      ],
    ),
    check(
      "mixture-matches-flow",
      "DSFlow is within 0.1 of LogNormMix on Wikipedia and Yelp.",
      COMPLETE.map((data) => behind(all, "dsflow", data, { atLeast: -0.1, atMost: 0.1 })),
    ),
  ];
}
