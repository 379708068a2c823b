import { requireKnown, wrongKind } from "../errors";
import type { Rng } from "../math/random";
import type { Model } from "../nn/model-file";
import { copulaProcess as copulaProcessOf } from "./generative/copula";
import { ndp as ndpOf } from "./generative/diffusion/ndp";
import { flowNp as flowNpOf } from "./generative/flow/flow-np";
import { markovNp as markovNpOf } from "./generative/markov-np";
import { scoreNp as scoreNpOf } from "./generative/score/score-np";
import { cavia as caviaOf, maml as mamlOf } from "./models/adapting";
import { cmanp as cmanpOf } from "./models/attention/cmanp";
import { cmanpAnd as cmanpAndOf } from "./models/attention/cmanp-and";
import { lbanpNd as lbanpNdOf, lbanp as lbanpOf } from "./models/attention/lbanp";
import { tnpA as tnpAOf } from "./models/attention/tnp-a";
import { tnpNd as tnpNdOf } from "./models/attention/tnp-nd";
import { cnp as cnpOf } from "./models/cnp";
import { convCnp as convCnpOf, convGnp as convGnpOf, equivCnp as equivCnpOf } from "./models/convolutional/conv-cnp";
import { convNp as convNpOf } from "./models/convolutional/conv-np";
import { metaFun as metaFunOf } from "./models/descent/metafun";
import { pds as pdsOf } from "./models/descent/pds";
import { teTnp as teTnpOf } from "./models/equivariant/te-tnp";
import { fixedGridConvCnp as fixedGridConvCnpOf } from "./models/gridded/fixed-grid-conv-cnp";
import { griddedTnp as griddedTnpOf } from "./models/gridded/gridded-tnp";
import { ungriddedNp as ungriddedNpOf } from "./models/gridded/ungridded";
import { nmdp as nmdpOf } from "./models/mixture/nmdp";
import { acnp as acnpOf, agnp as agnpOf } from "./models/pooled/acnp";
import { banp as banpOf, bnp as bnpOf } from "./models/pooled/bootstrap";
import { canp as canpOf } from "./models/pooled/canp";
import { gnp as gnpOf } from "./models/pooled/gnp";
import { anp as anpOf, np as npOf } from "./models/pooled/latent";
import { rcnp as rcnpOf, rgnp as rgnpOf } from "./models/relational/rcnp";
import { localCnp as localCnpOf } from "./models/series/local-cnp";
import { bsaTnp as bsaTnpOf } from "./models/spatial/bsa-tnp";
import { ptTeTnp as ptTeTnpOf } from "./models/spatial/pt-te-tnp";
import { tnpD as tnpDOf } from "./models/tnp";

// The models as users get them: an option that a model would ignore is refused. Papers give one record of sizes to
// several models, and files hold the settings of earlier versions, so those two call the builders directly.

/** `unsaved` names the options that need not be among a model's settings. */
function strict<Options, M extends Model>(
  build: (rng: Rng, options?: Options) => M,
  unsaved: readonly (keyof Options & string)[] = [],
): (rng: Rng, options?: Options) => M {
  return (rng, options) => {
    if (typeof rng?.split !== "function")
      throw wrongKind(`The first argument of ${build.name}`, "a stream such as random(0)", rng);
    const model = build(rng, options);
    requireKnown(build.name, options ?? {}, [...Object.keys(model.settings), ...unsaved]);
    return model;
  };
}

const OF_TNP = ["head", "embed", "bias", "kind"] as const;
const OF_CONVCNP = ["head", "embed", "kind"] as const;

export const acnp: typeof acnpOf = strict(acnpOf);
export const agnp: typeof agnpOf = strict(agnpOf);
export const anp: typeof anpOf = strict(anpOf);
export const banp: typeof banpOf = strict(banpOf);
export const bnp: typeof bnpOf = strict(bnpOf);
export const bsaTnp: typeof bsaTnpOf = strict(bsaTnpOf, ["customBias"]);
export const canp: typeof canpOf = strict(canpOf);
export const cavia: typeof caviaOf = strict(caviaOf);
export const cmanp: typeof cmanpOf = strict(cmanpOf);
export const cmanpAnd: typeof cmanpAndOf = strict(cmanpAndOf);
export const cnp: typeof cnpOf = strict(cnpOf);
export const convCnp: typeof convCnpOf = strict(convCnpOf, OF_CONVCNP);
export const convGnp: typeof convGnpOf = strict(convGnpOf, OF_CONVCNP);
export const convNp: typeof convNpOf = strict(convNpOf);
export const copulaProcess: typeof copulaProcessOf = strict(copulaProcessOf);
export const equivCnp: typeof equivCnpOf = strict(equivCnpOf, OF_CONVCNP);
export const fixedGridConvCnp: typeof fixedGridConvCnpOf = strict(fixedGridConvCnpOf, ["lengthscale"]);
export const flowNp: typeof flowNpOf = strict(flowNpOf);
export const gnp: typeof gnpOf = strict(gnpOf);
export const griddedTnp: typeof griddedTnpOf = strict(griddedTnpOf, ["lengthscale", "shift"]);
export const lbanp: typeof lbanpOf = strict(lbanpOf);
export const lbanpNd: typeof lbanpNdOf = strict(lbanpNdOf);
export const localCnp: typeof localCnpOf = strict(localCnpOf);
export const maml: typeof mamlOf = strict(mamlOf);
export const markovNp: typeof markovNpOf = strict(markovNpOf);
export const metaFun: typeof metaFunOf = strict(metaFunOf);
export const ndp: typeof ndpOf = strict(ndpOf);
export const nmdp: typeof nmdpOf = strict(nmdpOf);
export const np: typeof npOf = strict(npOf);
export const pds: typeof pdsOf = strict(pdsOf, ["keepsStart"]);
export const ptTeTnp: typeof ptTeTnpOf = strict(ptTeTnpOf, ["reach"]);
export const rcnp: typeof rcnpOf = strict(rcnpOf);
export const rgnp: typeof rgnpOf = strict(rgnpOf);
export const scoreNp: typeof scoreNpOf = strict(scoreNpOf);
export const teTnp: typeof teTnpOf = strict(teTnpOf, ["reach"]);
export const tnpA: typeof tnpAOf = strict(tnpAOf, OF_TNP);
export const tnpD: typeof tnpDOf = strict(tnpDOf, OF_TNP);
export const tnpNd: typeof tnpNdOf = strict(tnpNdOf, OF_TNP);
export const ungriddedNp: typeof ungriddedNpOf = strict(ungriddedNpOf);
