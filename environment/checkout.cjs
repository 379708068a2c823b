// Installs and builds a checkout. This is JavaScript because it runs before there is a compiler.
const { spawnSync } = require("node:child_process");
const { createHash } = require("node:crypto");
const fs = require("node:fs");
const path = require("node:path");
const { takeLock } = require("./lock.cjs");

const ROOT = path.join(__dirname, "..");
const SOURCES = ["lib", "bench", "tools"];
const SETTINGS = ["package-lock.json", "tsdown.config.mts", "tsconfig.build.json", "environment/lock.cjs"];

/**
 * @param {string[]} files
 * @returns {string}
 */
function digest(files) {
  const hash = createHash("sha256");
  for (const file of files) hash.update(file).update(fs.readFileSync(path.join(ROOT, file)));
  return hash.digest("hex");
}

/** @returns {string[]} */
function sourceFiles() {
  return SOURCES.flatMap((folder) =>
    fs.readdirSync(path.join(ROOT, folder), { recursive: true, encoding: "utf8" }).map((name) => `${folder}/${name}`),
  )
    .filter((file) => file.endsWith(".ts") && !file.endsWith(".test.ts"))
    .sort();
}

/**
 * A stamp is written only after its step succeeds, so a step that was cut short runs again.
 * @typedef {{ doing: string, npm: string[], stamp: string, wanted: string }} Step
 * @returns {Step[]}
 */
function pendingSteps() {
  return [
    {
      doing: "Installing the npm packages",
      npm: ["ci", "--include=dev", "--no-audit", "--no-fund", "--loglevel=error"],
      stamp: path.join(ROOT, "node_modules", ".installed"),
      wanted: digest(["package-lock.json"]),
    },
    {
      doing: "Building the library",
      npm: ["run", "--silent", "build"],
      stamp: path.join(ROOT, "dist", ".built"),
      wanted: digest([...SETTINGS, ...sourceFiles()]),
    },
  ].filter(({ stamp, wanted }) => !fs.existsSync(stamp) || fs.readFileSync(stamp, "utf8") !== wanted);
}

/** Brings a checkout's packages and build up to date. An installed package has no sources, and needs nothing. */
function prepareCheckout() {
  if (!fs.existsSync(path.join(ROOT, "tsdown.config.mts")) || pendingSteps().length === 0) return;
  const release = takeLock(path.join(ROOT, ".lock"), () => console.error("Waiting for another set-up to finish…"));
  try {
    for (const { doing, npm, stamp, wanted } of pendingSteps()) {
      console.error(`${doing}…`);
      fs.rmSync(stamp, { force: true });
      const { status, error, stdout, stderr } = spawnSync("npm", npm, { cwd: ROOT, encoding: "utf8" });
      if (error) throw new Error(`npm could not be started (${error.message}); install Node.js with npm.`);
      if (status !== 0) throw new Error(`${stdout}${stderr}\n${doing} failed; mend the cause above and try again.`);
      fs.writeFileSync(stamp, wanted);
    }
  } finally {
    release();
  }
}

module.exports = { prepareCheckout, ROOT };
