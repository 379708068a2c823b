import { InputError, requireKnown, wrongKind } from "../errors";
import type { JobKind } from "./job";
import { type Bundle, defaultExport } from "./own-module";
import { type Experiment, type Paper, PROFILES, type Profile, type Settings } from "./paper";

export interface StudyDesign<S extends Settings> {
  /** The name of its folder. */
  slug: string;
  title?: string;
  settings?: S;
  /** What each profile changes. */
  profiles?: Partial<Record<Profile, Partial<S>>>;
  jobKinds: JobKind[];
  experiments: Experiment<S>[];
}

/** A study of your own, which `reproduce` runs as it does a paper. */
export function defineStudy<S extends Settings>(design: StudyDesign<S>): Paper<S> {
  requireKnown("a study", design, ["slug", "title", "settings", "profiles", "jobKinds", "experiments"]);
  const { slug, title = slug, settings, jobKinds, experiments } = design;
  for (const [name, list] of Object.entries({ jobKinds, experiments }))
    if (!Array.isArray(list)) throw wrongKind(`A study's ${name}`, "an array", list);
  for (const name of [slug, ...jobKinds.map((kind) => kind.name), ...experiments.map(({ id }) => id)])
    requireFileName(name);
  const profiles = Object.keys(PROFILES).map((name) => [name, { ...settings, ...design.profiles?.[name as Profile] }]);
  return { slug, title, citation: "", profiles: Object.fromEntries(profiles), jobKinds, experiments };
}

export function requireFileName(name: string): string {
  if (typeof name === "string" && /^[\w-]+$/.test(name)) return name;
  throw new InputError(`${JSON.stringify(name)} will name a file, so write it with letters, digits, - and _ alone.`);
}

export async function studyIn(bundle: Bundle): Promise<Paper> {
  const study = (await defaultExport(bundle)) as Paper;
  if (!study?.profiles || !study.experiments)
    throw wrongKind("The module's default export", "what defineStudy gives", study);
  return { ...study, source: JSON.stringify(bundle), code: bundle.code };
}
