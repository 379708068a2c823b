import { InputError } from "../errors";
import { readStoredFit } from "./folder";
import { type Kinds, kindNamed } from "./kinds";

type Fits = { [Name in keyof Kinds]: ReturnType<Kinds[Name]["open"]> };

/** Opens the folder that a fit was saved in. Naming its kind checks that, and gives the type. */
export function loadFit<Kind extends keyof Fits = keyof Fits>(folder: string, kind?: Kind): Fits[Kind] {
  const stored = readStoredFit(folder);
  const found = stored.summary.kind;
  if (kind !== undefined && kind !== found)
    throw new InputError(`${folder} holds a fit of the kind ${found}, not ${kind}.`);
  const { open, family } = kindNamed(found);
  return open({ ...stored, model: family.load(stored.model) }) as Fits[Kind];
}
