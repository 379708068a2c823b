import { random } from "../../lib/math";
import { namedParameters } from "../../lib/nn";

/** Adds noise to every weight, so that a layer that starts at zero cannot make a test pass for nothing. */
export function shaken(model, sd = 0.2) {
  const rng = random(7);
  for (const weights of namedParameters(model).values())
    weights.values = weights.values.map((value) => value + rng.normal(0, sd));
  return model;
}
