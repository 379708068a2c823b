import { writeFileSync } from "node:fs";
import { type EventModel, fitHawkes, hawkes, simulate, totalLogLikelihood } from "stochlab/events";
import { random, range } from "stochlab/math";
import type { Case } from "./case";
import { withPeer } from "./peers";
import { race, requireSame } from "./race";

const [EVENTS, DECAY] = [1_000_000, 2];

/** A million events, of which each sets off 0.6 others: half of its own mark, and half spread over all. */
export function againstTick(work: "simulate" | "fit", marks: number): Case {
  return () => {
    const baseline = range(marks).map(() => 0.4 / marks);
    const branching = range(marks).map((effect) =>
      range(marks).map((cause) => 0.3 / marks + (effect === cause ? 0.3 : 0)),
    );
    const truth = hawkes({ baseline, branching, decay: DECAY });
    const data = simulate(random(0), truth, { events: EVENTS });
    const settings = (path: string): object => {
      const columns = new Float64Array(2 * EVENTS);
      columns.set(data[0].times);
      columns.set(data[0].marks ?? [], EVENTS);
      writeFileSync(path, columns);
      return { work, baseline, branching, decay: DECAY, events: EVENTS, path };
    };
    return withPeer("hawkes.Hawkes", settings, (peer) => {
      const fit = (): EventModel => fitHawkes(data, { decay: DECAY });
      const scores = [truth, fit()].map((model) => totalLogLikelihood(model, data) / EVENTS);
      requireSame(scores, peer.ask("check"), 3e-6);
      const once = (): unknown => (work === "fit" ? fit() : simulate(random(1), truth, { events: EVENTS }));
      return { ...race(peer, once, null, 5), unit: "ms", limit: work === "fit" ? 0.8 : 1 };
    });
  };
}
