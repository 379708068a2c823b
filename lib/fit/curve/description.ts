import { type Design, type Dynamics, frequencyOf, seriesOf } from "../../regression/latent/design";
import type { LatentFit } from "../../regression/latent/scoring";
import type { CurveFacts } from "./facts";
import { lengthInWords } from "./series";

const DYNAMICS: Partial<Record<Dynamics, string>> = {
  "random-walk": "a random walk",
  level: "a level that wanders",
  ar: "swings that fade, around a level that wanders",
  damped: "a trend that fades",
  trend: "a trend whose slope wanders",
  matern12: "a rough curve",
};

function shapeOf({ design, hyper }: LatentFit, { inputs }: CurveFacts): string {
  const { output, process, slopes, levels, intercept } = design;
  const series = seriesOf(design);
  if (series) {
    const { spread } = design.inputs[series.input];
    const periods = series.seasons.map((season) =>
      lengthInWords((2 * Math.PI * spread) / frequencyOf(season, hyper), inputs[series.input]),
    );
    const seasons = periods.length > 0 ? `, with a season of ${periods.join(" and one of ")}` : "";
    return `${DYNAMICS[series.dynamics] ?? "a smooth curve"}${seasons}`;
  }
  const effects = slopes.length + levels.length > 0 ? "a linear function of the inputs" : "a constant";
  const own = process ? "a smooth function of the inputs" : effects;
  return output.offset ? `the prediction${intercept ? ` plus ${own}` : " as it is"}` : own;
}

function noiseOf({ noiseTerms, tails }: Design, { inputs }: CurveFacts): string {
  const drivers = noiseTerms.map(({ input }) => (input === null ? "the prediction" : inputs[input].name));
  const traits = [
    ...(tails ? ["has heavy tails"] : []),
    ...(drivers.length > 0 ? [`varies with ${drivers.join(" and ")}`] : []),
  ];
  return traits.length > 0 ? `, and its noise ${traits.join(" and ")}` : "";
}

/** What a fit says of one output, as a clause. */
export function describeFit(parts: readonly LatentFit[], output: string, facts: CurveFacts): string {
  const subjects = parts.length > 1 ? [`${output} being above 0`, "its amount"] : [output];
  const clauses = parts.map((part, p) => {
    const { likelihood, link } = part.design.output;
    const scale = {
      bernoulli: "the log odds of ",
      poisson: "the log mean of ",
      normal: link === "identity" ? "" : `the ${link} of `,
    };
    const verb = likelihood === "bernoulli" ? "follow" : "follows";
    return `${scale[likelihood]}${subjects[p]} ${verb} ${shapeOf(part, facts)}${noiseOf(part.design, facts)}`;
  });
  return clauses.join("; ");
}
