import { createRequire } from "node:module";
import { packagePath } from "./folders";

type TakeLock = (folder: string, onWait: (holder: string) => void) => () => void;

/** Takes the lock kept in `folder` and returns its release. Set-up needs it before any build, so it lives there. */
export const takeLock: TakeLock = createRequire(packagePath("package.json"))("./environment/lock.cjs").takeLock;
