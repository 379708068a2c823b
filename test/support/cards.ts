export { cardFor, usualWorkers } from "../../lib/engine/native/cuda";
export { compileCacheFolder } from "../../lib/engine/native/library";
