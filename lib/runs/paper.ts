import { InputError, lookUp } from "../errors";
import { significant } from "../math/arrays";
import type { Figure } from "../plot/figure";
import type { Claim } from "./claims";
import type { Job, JobKind } from "./job";
import type { Measurements } from "./measurements";
import type { ResultTable } from "./tables";

export type Profile = "smoke" | "quick" | "long" | "paper";

export const PROFILES: Record<Profile, string> = {
  smoke: "a test that everything runs; its numbers mean nothing",
  quick: "reduced for a laptop",
  long: "for a workstation, overnight",
  paper: "the paper's own sizes",
};

type Setting = number | string | boolean | number[] | string[];
export type Settings = Record<string, Setting>;

export interface Report {
  tables?: ResultTable[];
  /** By the name of its file. */
  figures?: Record<string, Figure>;
  /** Those that show some of a data set. Each loads it only when it is drawn, and is saved only as a picture. */
  rawFigures?: Record<string, () => Promise<Figure>>;
  claims?: Claim[];
}

export interface Experiment<S extends Settings = Settings> {
  id: string;
  title: string;
  /** Whether the paper's main result rests on it. */
  core?: boolean;
  /** The catalogue's sets that its jobs read. */
  data?(settings: S): string[];
  /** `seed` is the run's; repeats use the seeds that follow it. */
  jobs(settings: S, seed: number): Job[];
  /** Needs no engine, so that recorded results redraw in seconds. */
  report(all: Measurements): Report | Promise<Report>;
}

/** A row of the headline's column, or a cell elsewhere in its experiment. */
type Place = string | Partial<Record<"table" | "row" | "column", string>>;

/** The cell and the figure that stand for a paper on the scoreboard. */
export interface Headline extends Record<"table" | "row" | "column" | "figure", string> {
  /** Names the cell for a reader who lacks its table. */
  about: string;
  /** What they must know to compare it. */
  caveat?: string;
  /** The strongest published rival. */
  rival?: Place;
  /** The trivial answer, from which our share of the published result is measured. */
  floor?: Place | number;
  /** The share of the paper's training that these settings give the headline's model. */
  training?(settings: Settings): number;
  /** The likeliest cause of a gap, with its evidence. */
  cause?: string;
}

export interface Paper<S extends Settings = Settings> {
  slug: string;
  title: string;
  citation: string;
  profiles: Record<Profile, S>;
  /** The experiments that are recorded at `long`, and about how many hours of one core they take together. */
  longRun?: { experiments: string[]; coreHours: number };
  /** The paper's own value in words, for settings whose value in the `paper` profile would not explain itself. */
  inWords?: Record<string, string>;
  headline?: Headline;
  jobKinds: JobKind[];
  experiments: Experiment<S>[];
  /** What of the paper is not here, and why. */
  omitted?: string[];
  /** For a user's own study: how a worker finds it, and a hash of its code. */
  source?: string;
  code?: string;
  /** It exists only in this process, as one from a notebook's cell does, so its jobs run here in turn. */
  inProcess?: boolean;
}

function parseLike(name: string, example: Setting, given: Setting): Setting {
  if (Array.isArray(example)) {
    const items = Array.isArray(given) ? given : String(given).split(",");
    return items.map((item) => parseLike(name, example[0] ?? "", item)) as Setting;
  }
  if (typeof example === "string") return String(given).trim();
  const text = String(given).trim();
  if (typeof example === "boolean" && /^(true|false)$/.test(text)) return text === "true";
  if (typeof example === "number" && text !== "" && Number.isFinite(Number(text))) return Number(text);
  throw new InputError(
    `${name} must be ${typeof example === "number" ? "a number" : "true or false"}, but it is ${JSON.stringify(given)}.`,
  );
}

/** Overrides, checked against the settings that exist. Text is read as the setting's own type, with commas for lists. */
export function parseOverrides(defaults: Settings, overrides: Settings): Settings {
  return Object.fromEntries(
    Object.entries(overrides).map(([name, given]) => [name, parseLike(name, lookUp("setting", name, defaults), given)]),
  );
}

/** The settings that an experiment's plan depends on, found by watching which it reads. */
export function settingsUsed(experiment: Experiment, settings: Settings): Settings {
  const used: Settings = {};
  const watched = new Proxy(settings, {
    get(target, name: string) {
      used[name] = target[name];
      return target[name];
    },
  });
  experiment.jobs(watched, 0);
  return used;
}

/** How the settings that an experiment used differ from the paper's, in words. */
export function differencesOf({ profiles, inWords }: Paper, used: Settings): string {
  const shown = (setting: Setting): string =>
    [setting]
      .flat()
      .map((item) => (typeof item === "number" && !Number.isInteger(item) ? significant(item, 4) : item))
      .join(", ");
  const changed = Object.entries(used)
    .filter(([name, value]) => name in profiles.paper && String(value) !== String(profiles.paper[name]))
    .map(([name, value]) => `${name} = ${shown(value)} (${inWords?.[name] ?? shown(profiles.paper[name])})`);
  return changed.length > 0 ? `These settings differ, and the paper's are in parentheses: ${changed.join("; ")}.` : "";
}
