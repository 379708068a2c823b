import { InputError } from "../../errors";

// What the user's own flags for sbatch mean for our plan. sbatch takes any unambiguous start of a long flag.

export interface Flag {
  /** The long name, as far as it was typed. */
  name: string;
  value: string;
  words: string[];
}

const SHORT: Record<string, string> = {
  a: "array",
  A: "account",
  C: "constraint",
  d: "dependency",
  D: "chdir",
  G: "gpus",
  J: "job-name",
  M: "clusters",
  p: "partition",
  q: "qos",
  w: "nodelist",
};
/** Flags that would undo the plan. On another cluster, we could not see the tasks. */
const OURS = ["array", "job-name", "chdir", "dependency", "wrap", "clusters", "test-only"];
const FOR_CARDS = /^(gpus?(-|$)|(cpus|mem|ntasks)-per-gpu|gres-flags)/;
const FOR_PLACE = ["partition", "qos", "constraint", "nodelist"];

export function flagsIn(words: readonly string[]): Flag[] {
  const flags: Flag[] = [];
  for (const word of words) {
    // Short flags that take no value may stand before one that does.
    const [, long, assigned, letter, joined] = /^--([^=]*)=?(.*)$|^-[HkOQsvW]*(.)(.*)$/s.exec(word) ?? [];
    const last = flags.at(-1);
    if (long === undefined && letter === undefined && last) {
      last.words.push(word);
      last.value ||= word;
    } else flags.push({ name: long ?? SHORT[letter] ?? "", value: assigned ?? joined ?? "", words: [word] });
  }
  return flags;
}

const isOneOf = (names: readonly string[], { name }: Flag): boolean =>
  name.length > 1 && names.some((full) => full.startsWith(name));

export const valueIn = (flags: readonly Flag[], name: string): string | undefined =>
  flags.findLast((flag) => isOneOf([name], flag))?.value;

export function refuseOurs(flags: readonly Flag[]): void {
  const taken = flags.find((flag) => isOneOf(OURS, flag));
  if (taken) throw new InputError(`stochlab sets sbatch's ${taken.words[0]} itself; leave it out.`);
  const variable = ["SBATCH_CLUSTERS", "SLURM_CLUSTERS"].find((name) => process.env[name]);
  if (variable)
    throw new InputError(
      `${variable} would send the tasks where stochlab cannot follow them; unset it, and submit from that cluster.`,
    );
}

const namesCards = ({ name, value }: Flag): boolean =>
  FOR_CARDS.test(name) || (/^(gre|tres-per-)/.test(name) && /gpu|shard|mps/.test(value));

/** The variables by which sbatch asks for cards. */
export function cardVariables(): string[] {
  return Object.keys(process.env).filter(
    (name) =>
      name.startsWith("SBATCH_") &&
      namesCards({ name: name.slice(7).toLowerCase().replaceAll("_", "-"), value: process.env[name] ?? "", words: [] }),
  );
}

export function asksForCards(flags: readonly Flag[]): boolean {
  const buys = (flag: Flag): boolean =>
    namesCards(flag) && /^(gpus|gre|tres)/.test(flag.name) && !/(^|[:=])0$/.test(flag.value);
  return flags.some(buys) || cardVariables().some((name) => /^SBATCH_(GPUS|GRES$|TRES)/.test(name));
}

/** For the report: no card, and so not the partition that has them, which may demand one. */
export function withoutCards(flags: readonly Flag[]): Flag[] {
  return flags.filter((flag) => !namesCards(flag) && !isOneOf(FOR_PLACE, flag));
}
