const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");

const HOST = encodeURIComponent(os.hostname());

/**
 * Whether a ticket's owner may still be running. A process on another host cannot be asked, so it gets a day.
 * @param {string} ticket
 * @returns {boolean}
 */
function isLive(ticket) {
  const [pid, host] = path.basename(ticket).split("@");
  try {
    const seconds = (Date.now() - fs.statSync(ticket).mtimeMs) / 1000;
    if (host !== HOST) return seconds < 86400;
    if (seconds > os.uptime() + 60) return false;
    process.kill(Number(pid), 0);
    // A killed process answers until its parent collects it.
    return process.platform !== "linux" || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch (error) {
    return /** @type {NodeJS.ErrnoException} */ (error).code === "EPERM";
  }
}

/**
 * Takes the lock kept in `folder`, waiting while another process holds it. Each contender leaves a ticket and holds
 * the lock only if it sees no other live one, so a killed holder blocks nobody.
 * @param {string} folder
 * @param {(holder: string) => void} onWait called once, with the holder's ticket; it may throw to give up
 * @returns {() => void} releases the lock
 */
function takeLock(folder, onWait) {
  const mine = path.join(folder, `${process.pid}@${HOST}`);
  fs.mkdirSync(folder, { recursive: true });
  for (let tries = 0; ; tries++) {
    fs.writeFileSync(mine, "");
    const others = fs.readdirSync(folder).map((name) => path.join(folder, name));
    const holder = others.find((ticket) => ticket !== mine && isLive(ticket));
    if (!holder) {
      for (const ticket of others) if (ticket !== mine) fs.rmSync(ticket, { force: true });
      return () => fs.rmSync(mine, { force: true });
    }
    fs.rmSync(mine, { force: true });
    // The first collisions may be with a contender that is backing off too.
    if (tries === 3) onWait(holder);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50 + 200 * Math.random());
  }
}

module.exports = { takeLock };
