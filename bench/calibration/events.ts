import { MAINSHOCKS, RECORDS, rolling, weekAfter } from "./events/records";
import { calibrate } from "./events/simulated";
import { timeComparison, timeEtas } from "./events/speed";
import { TRUTHS } from "./events/truths";
import { atLeast, atMost, SIMULATIONS, type Study } from "./figures";

const simulated =
  (name: string): Study =>
  async () => {
    const found = await calibrate(name, SIMULATIONS);
    console.error(JSON.stringify(found));
    const { family, x } = TRUTHS[name];
    const wins = (pattern: RegExp): number =>
      Object.entries(found.winners).reduce((total, [best, count]) => total + Number(pattern.test(best)) * count, 0) /
      SIMULATIONS;
    return [
      family(x).kernels.length > 0
        ? atLeast("a Hawkes process is chosen", wins(/^hawkes/), 0.85)
        : atLeast("the branching is under 0.15", found.calm, 0.9),
      ...(name === "constant" ? [atLeast("poisson is chosen", wins(/^poisson$/), 0.85)] : []),
      atLeast("counts held", found.countCoverage, 0.9),
      atLeast("parameters held", found.parameterCoverage, 0.9),
      atMost("width of counts", found.countWidth, 1.5),
      atMost("width of parameters", found.parameterWidth, 1.5),
    ];
  };

const real =
  (name: string): Study =>
  async () => {
    const found = await rolling(name, 13);
    console.error(JSON.stringify(found));
    return [atMost("error, against the regression's", found.ours, found.regression, "events")];
  };

/** These have no limit. They are printed as they come out. */
const mainshocks: Study = async () => {
  for (const name of Object.keys(MAINSHOCKS)) console.error(name, JSON.stringify(await weekAfter(name)));
  return [];
};

const speed: Study = async () => {
  const small = await timeEtas(10_000);
  const large = await timeEtas(40_000);
  const megabytes = process.resourceUsage().maxRSS / 1000;
  const figures = [
    atMost("ETAS and its rivals on 40,000 events", large, 120, "CPU s"),
    atMost("their memory", megabytes, 2000, "MB"),
    atMost("four times the events", large / small, 5, "times the time"),
    atMost("5,000 events", await timeComparison(1), 60, "CPU s"),
  ];
  return [...figures, atMost("5,000 events of 3 marks", await timeComparison(3), 60, "CPU s")];
};

export const EVENT_CASES: Record<string, Study> = {
  ...Object.fromEntries(Object.keys(TRUTHS).map((name) => [`calibration/events/${name}`, simulated(name)])),
  ...Object.fromEntries(Object.keys(RECORDS).map((name) => [`calibration/events/${name}`, real(name)])),
  "calibration/events/mainshocks": mainshocks,
  "calibration/events/speed": speed,
};
