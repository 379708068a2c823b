import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { lookUp, unknownName } from "../errors";
import { packagePath } from "../io/folders";
import type { Rng } from "../math/random";
import { type ModelFile, rebuildModel, shippedModel } from "../nn/model-file";
import { copulaProcess } from "./generative/copula";
import { ndp } from "./generative/diffusion/ndp";
import { flowNp } from "./generative/flow/flow-np";
import { markovNp } from "./generative/markov-np";
import { scoreNp } from "./generative/score/score-np";
import { type HurdleSettings, hurdle } from "./latent/hurdle";
import { type LatentSettings, latentGp } from "./latent/model";
import { cavia, maml } from "./models/adapting";
import { cmanp } from "./models/attention/cmanp";
import { cmanpAnd } from "./models/attention/cmanp-and";
import { lbanp, lbanpNd } from "./models/attention/lbanp";
import { tnpA } from "./models/attention/tnp-a";
import { tnpNd } from "./models/attention/tnp-nd";
import { type ClassifierSettings, classifier } from "./models/classifier";
import { cnp } from "./models/cnp";
import { convCnp } from "./models/convolutional/conv-cnp";
import { convNp } from "./models/convolutional/conv-np";
import { metaFun } from "./models/descent/metafun";
import { pds } from "./models/descent/pds";
import type { EquivariantProcess } from "./models/equivariant/opening";
import { teTnp } from "./models/equivariant/te-tnp";
import { type GaussianProcessSettings, gaussianProcess } from "./models/gaussian-process";
import { type GpMixtureSettings, gpMixture } from "./models/gp-mixture";
import { fixedGridConvCnp } from "./models/gridded/fixed-grid-conv-cnp";
import { griddedTnp } from "./models/gridded/gridded-tnp";
import { ungriddedNp } from "./models/gridded/ungridded";
import { type LinearSettings, linearRegression } from "./models/linear";
import { nmdp } from "./models/mixture/nmdp";
import { acnp } from "./models/pooled/acnp";
import { banp, bnp } from "./models/pooled/bootstrap";
import { canp } from "./models/pooled/canp";
import { contextMoments } from "./models/pooled/context-moments";
import { gnp } from "./models/pooled/gnp";
import { anp, np } from "./models/pooled/latent";
import { rcnp } from "./models/relational/rcnp";
import { type SeparateSettings, separateOutputs } from "./models/separate-outputs";
import { localCnp } from "./models/series/local-cnp";
import { type SparseSettings, sparseGaussianProcess } from "./models/sparse-gp";
import { bsaTnp } from "./models/spatial/bsa-tnp";
import { ptTeTnp } from "./models/spatial/pt-te-tnp";
import { tnpD } from "./models/tnp";
import type { NeuralProcess } from "./neural-process";
import type { Regressor } from "./regressor";
import { type ApproximateSettings, approximatelyEquivariant } from "./wrappers/approximately-equivariant";
import { type AutoregressiveSettings, autoregressive } from "./wrappers/autoregressive";
import { gapsAndForecasts, type PairSettings } from "./wrappers/gaps-and-forecasts";
import { type ScaledSettings, scaled } from "./wrappers/scaled";
import { type TransformedSettings, transformed } from "./wrappers/transformed";

/** Every kind of regressor that a file can hold, and how its settings rebuild it. A new model adds one line. */
export const REGRESSORS: Record<string, (rng: Rng, settings: object) => Regressor> = {
  gp: (_, settings) => gaussianProcess(settings as GaussianProcessSettings),
  "sparse-gp": (_, settings) => sparseGaussianProcess(settings as SparseSettings),
  linear: (_, settings) => linearRegression(settings as LinearSettings),
  "separate-outputs": (rng, settings) =>
    separateOutputs((settings as SeparateSettings).outputs.map((each) => inner(rng, each))),
  "latent-gp": (_, settings) => latentGp(settings as LatentSettings),
  hurdle: (_, settings) => hurdle(settings as HurdleSettings),
  scaled: (rng, settings) => scaled(inner(rng, (settings as ScaledSettings).model), settings as ScaledSettings),
  "gaps-and-forecasts": (rng, settings) => {
    const { gaps, forecasts, input } = settings as PairSettings;
    return gapsAndForecasts(inner(rng, gaps), inner(rng, forecasts), input);
  },
  cnp,
  "tnp-d": tnpD,
  canp,
  np,
  anp,
  bnp,
  banp,
  "tnp-nd": tnpNd,
  "tnp-a": tnpA,
  lbanp,
  "lbanp-nd": lbanpNd,
  cmanp,
  "cmanp-and": cmanpAnd,
  rcnp,
  gnp,
  acnp,
  convcnp: convCnp,
  "te-tnp": teTnp,
  "gp-mixture": (_, settings) => gpMixture(settings as GpMixtureSettings),
  "approximately-equivariant": (rng, settings) =>
    approximatelyEquivariant(
      rng,
      inner(rng, (settings as ApproximateSettings).model) as EquivariantProcess,
      settings as ApproximateSettings,
    ),
  "context-moments": (_, settings) => contextMoments(settings),
  autoregressive: (rng, settings) => autoregressive(inner(rng, (settings as AutoregressiveSettings).model), settings),
  transformed: (rng, settings) => transformed(inner(rng, (settings as TransformedSettings).model), settings),
  "bsa-tnp": bsaTnp,
  "gridded-tnp": griddedTnp,
  "ungridded-np": ungriddedNp,
  "fixed-grid-convcnp": fixedGridConvCnp,
  "pt-te-tnp": ptTeTnp,
  "local-cnp": localCnp,
  "flow-np": flowNp,
  ndp: (rng, saved) => ndp(rng, { skipLast: false, ...saved }),
  pds: (rng, saved) => pds(rng, { keepsStart: false, ...saved }),
  metafun: metaFun,
  nmdp,
  "score-np": scoreNp,
  "markov-np": markovNp,
  copula: copulaProcess,
  convnp: convNp,
  maml,
  cavia,
  classifier: (rng, settings) => classifier(inner(rng, (settings as ClassifierSettings).network) as NeuralProcess),
};

/** The model inside a wrapper. */
function inner(rng: Rng, { kind, settings }: Pick<Regressor, "kind" | "settings">): Regressor {
  return lookUp("regression model", kind, REGRESSORS)(rng, settings);
}

/** Rebuilds a regressor that `saveModel` wrote. */
export function loadRegressor(source: string | ModelFile): Regressor {
  return rebuildModel("regression model", REGRESSORS, source);
}

/** A neural process whose weights ship with the package, such as `tnp-d-rbf`. */
export function pretrained<M extends Regressor = NeuralProcess>(name: string): M {
  const files = readdirSync(packagePath("data", "weights")).filter((each) => each.endsWith(".safetensors"));
  const names = files.map((each) => basename(each, ".safetensors"));
  const file = names.includes(name) ? shippedModel(name) : undefined;
  if (file && file.kind in REGRESSORS) return loadRegressor(file) as M;
  const regressors = names.filter((each) => shippedModel(each).kind in REGRESSORS);
  throw unknownName("pretrained model", name, regressors);
}
