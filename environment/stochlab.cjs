#!/usr/bin/env node
// The `stochlab` command. Its syntax stays old enough for an old Node to reach the first message.
const [major, minor] = process.versions.node.split(".").map(Number);
// These are the versions that can `require` an ES module.
if (!(major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19))) {
  console.error(
    `stochlab needs Node.js 20.19, or 22.12 or later, but this is ${process.versions.node}; install a newer one from https://nodejs.org.`,
  );
  process.exit(1);
}

const { prepareCheckout, ROOT } = require("./checkout.cjs");
try {
  prepareCheckout();
} catch (error) {
  const { message } = /** @type {Error} */ (error);
  const full = /ENOSPC|EDQUOT|No space left/.test(message);
  console.error(full ? `The disk that holds ${ROOT} is full; free 1 GB there and run this again.` : message);
  process.exit(1);
}
if (!require("node:fs").existsSync(`${ROOT}/dist/cli.js`)) {
  console.error(
    'This copy of stochlab was never built, as happens when npm installs from git with scripts off; run "npm run package" in a clone, and install the .tgz file that it makes.',
  );
  process.exit(1);
}
require(`${ROOT}/dist/cli.js`);
