import { type Rng, range } from "stochlab/math";

type Row = Record<string, number | string>;

/** New values on which intervals are judged. Each is in a fifth of its input's range, or of the horizon. */
interface Asked {
  use: "among the data" | "forecasts";
  fifth: number;
  row: Row;
}

interface Simulated {
  rows: Row[];
  asked: Asked[];
  x: string[];
}

export interface Truth {
  draw(rng: Rng, rows: number): Simulated;
  /** Whether some values have a chance of their own, so that an interval may hold more than it says. */
  discrete?: boolean;
  /** Whether it is for `fit residuals`, with its prediction in `said`. */
  corrects?: boolean;
}

const ASKED = 60;

function poisson(rng: Rng, rate: number): number {
  let count = 0;
  for (let time = rng.exponential(); time < rate; time += rng.exponential()) count++;
  return count;
}

/** Independent rows. `make` draws the parameters, and its function a row at the share `u` of the first input's range. */
function table(x: string[], make: (rng: Rng) => (u: number) => Row, more: Partial<Truth> = {}): Truth {
  const draw: Truth["draw"] = (rng, count) => {
    const at = make(rng);
    const rows = range(count).map(() => at(rng.uniform()));
    const shares = range(ASKED).map(() => rng.uniform());
    return { rows, x, asked: shares.map((u) => ({ use: "among the data", fifth: Math.floor(5 * u), row: at(u) })) };
  };
  return { draw, ...more };
}

const month = (i: number): string => new Date(Date.UTC(1930, i, 1)).toJSON();
const day = (i: number): string => new Date(Date.UTC(2020, 0, 1 + i)).toJSON();

const FUTURES = 20;

/** A series with a tenth of its times hidden, and futures that are a tenth as long. `make`'s function is called in order. */
function series(
  timeOf: (i: number) => number | string,
  make: (rng: Rng) => (i: number) => number,
  more: Partial<Truth> = {},
): Truth {
  const draw: Truth["draw"] = (rng, count) => {
    const ahead = Math.ceil(count / 10);
    const past = count + Math.max(4, ahead);
    const times = range(past + ahead).map(timeOf);
    // Every future replays the same past, and then draws from a stream of its own.
    const paths = range(FUTURES).map((future) => {
      const stream = rng.split("past");
      const next = make(stream);
      const own = rng.split(future);
      return times.map((x, i) => {
        if (i === past) stream.bits = () => own.bits();
        return { x, y: next(i) };
      });
    });
    const hidden = new Set(rng.shuffled(range(past - 1).slice(1)).slice(0, past - count));
    const asked = [
      ...[...hidden].map(
        (i): Asked => ({ use: "among the data", fifth: Math.floor((5 * i) / past), row: paths[0][i] }),
      ),
      ...paths.flatMap((path) =>
        range(Math.min(ahead, 10)).map((): Asked => {
          const i = rng.integer(0, ahead - 1);
          return { use: "forecasts", fifth: Math.floor((5 * i) / ahead), row: path[past + i] };
        }),
      ),
    ];
    return { rows: paths[0].slice(0, past).filter((_, i) => !hidden.has(i)), asked, x: ["x"] };
  };
  return { draw, ...more };
}

function walk(rng: Rng, sd: number, kept = 1): () => number {
  let value = 0;
  return () => {
    value = kept * value + rng.normal(0, sd);
    return value;
  };
}

function trend(rng: Rng, kept: number, slopeSd: number): () => number {
  const [slope, level, start] = [walk(rng, slopeSd, kept), walk(rng, 0.3), kept < 1 ? 0 : rng.normal(0, 0.3)];
  let risen = 1e4;
  return () => {
    risen += start + slope();
    return rng.normal(risen + level(), 1);
  };
}

function wave(rng: Rng): (u: number) => number {
  const [turns, phase] = [rng.uniform(2, 8), rng.uniform(0, 7)];
  return (u) => Math.sin(turns * u + phase);
}

/** Each run draws its own parameters. */
export const TRUTHS: Record<string, Truth> = {
  level: series(month, (rng) => {
    const level = walk(rng, rng.uniform(0.1, 1));
    return () => rng.normal(500 + level(), 1);
  }),
  trend: series(month, (rng) => trend(rng, 1, rng.uniform(0.005, 0.05))),
  damped: series(month, (rng) => trend(rng, rng.uniform(0.8, 0.95), rng.uniform(0.1, 0.4))),
  "log-walk": series(day, (rng) => {
    const log = walk(rng, rng.uniform(0.01, 0.04));
    return () => 20 * Math.exp(log());
  }),
  season: series(month, (rng) => {
    const [level, size, phase] = [walk(rng, 0.1), rng.uniform(1, 3), rng.uniform(0, 7)];
    return (i) => rng.normal(315 + 0.12 * i + level() + size * Math.sin((Math.PI * i) / 6 + phase), 0.3);
  }),
  period: series(Number, (rng) => {
    const [swing, period, phase] = [walk(rng, 0.3, 0.7), rng.uniform(5, 20), rng.uniform(0, 7)];
    return (i) => rng.normal(swing() + 2 * Math.sin((2 * Math.PI * i) / period + phase), 0.3);
  }),
  "daily-counts": series(
    day,
    (rng) => {
      const [level, rate] = [walk(rng, 0.01), rng.uniform(3, 20)];
      return (i) => poisson(rng, rate * Math.exp(level()) * (i % 7 < 5 ? 1 : 0.4));
    },
    { discrete: true },
  ),
  uneven: table(["x"], (rng) => {
    const [f, noise] = [wave(rng), rng.uniform(0.1, 0.5)];
    return (u) => ({ x: 10 * u, y: rng.normal(f(u), noise) });
  }),
  counts: table(
    ["x"],
    (rng) => {
      const [f, rate, shape] = [wave(rng), rng.uniform(1, 15), rng.uniform(2, 20)];
      return (u) => ({ x: 10 * u, y: poisson(rng, rng.gamma(shape, (rate * Math.exp(f(u))) / shape)) });
    },
    { discrete: true },
  ),
  binary: table(
    ["x"],
    (rng) => {
      const slope = rng.uniform(2, 15);
      return (u) => ({ x: 10 * u, y: Number(rng.uniform() < 1 / (1 + Math.exp(-slope * (u - 0.5)))) });
    },
    { discrete: true },
  ),
  positive: table(["x"], (rng) => {
    const [f, shape] = [wave(rng), rng.uniform(2, 10)];
    return (u) => ({ x: 10 * u, y: rng.gamma(shape, Math.exp(f(u))) });
  }),
  zeros: table(
    ["x"],
    (rng) => {
      const [wet, amount] = [wave(rng), wave(rng)];
      return (u) => ({
        x: 10 * u,
        y: rng.uniform() < 0.5 + 0.35 * wet(u) ? rng.gamma(0.9, 5 * Math.exp(amount(u) / 2)) : 0,
      });
    },
    { discrete: true },
  ),
  "varying-noise": table(["x"], (rng) => {
    const [f, growth] = [wave(rng), rng.uniform(0.3, 1)];
    return (u) => ({ x: 10 * u, y: rng.normal(f(u), 0.1 + growth * u) });
  }),
  "heavy-tails": table(["x"], (rng) => {
    const [f, degrees] = [wave(rng), rng.uniform(2, 4)];
    return (u) => ({ x: 10 * u, y: f(u) + 0.2 * rng.studentT(degrees) });
  }),
  text: table(["x", "shop"], (rng) => {
    const [slope, effects] = [rng.normal(0, 2), range(5).map(() => rng.normal())];
    return (u) => {
      const shop = rng.integer(0, 4);
      return { x: 10 * u, shop: `shop ${"ABCDE"[shop]}`, y: rng.normal(slope * (u - 0.5) + effects[shop], 0.5) };
    };
  }),
  "several-inputs": table(["x", "v", "w"], (rng) => {
    const [f, g] = [wave(rng), wave(rng)];
    return (u) => {
      const [v, w] = [rng.uniform(), rng.normal()];
      return { x: 10 * u, v, w, y: rng.normal(f(u) + g(v) * u + 0.3 * w, 0.2) };
    };
  }),
  residuals: table(
    ["x"],
    (rng) => {
      const fault = wave(rng);
      return (u) => {
        const truth = Math.exp(3 + u + rng.normal(0, 0.5));
        return { x: 10 * u, said: truth * Math.exp(0.2 * fault(u)), y: truth * Math.exp(rng.normal(0, 0.15)) };
      };
    },
    { corrects: true },
  ),
};
