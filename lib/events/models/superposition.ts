import { InputError } from "../../errors";
import { range, sum } from "../../math/arrays";
import type { Outlook } from "../model";

/**
 * The first event of independent processes. Their intensities add, which for two is F = F₁ + F₂ − F₁F₂ (Shchur et
 * al., 2020, appendix A). The mark of the merged event says which process it came from.
 */
export function superpose(outlooks: readonly Outlook[]): Outlook {
  if (outlooks.length === 0) throw new InputError("A superposition needs at least one process.");
  const rates = (wait: number): number[] => outlooks.map((outlook) => Math.exp(outlook.at([wait]).logIntensity[0]));
  return {
    at(waits) {
      const each = outlooks.map((outlook) => outlook.at(waits));
      return {
        logIntensity: range(waits.length).map((i) =>
          Math.log(sum(each.map(({ logIntensity }) => Math.exp(logIntensity[i])))),
        ),
        compensator: range(waits.length).map((i) => sum(each.map(({ compensator }) => compensator[i]))),
      };
    },
    marks: (wait) => rates(wait).map((rate, _, all) => rate / sum(all)),
  };
}
