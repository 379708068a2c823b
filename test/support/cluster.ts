import { execFileSync, spawn, spawnSync } from "node:child_process";
import { chmodSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { hostname, tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { until } from "./command";

const freePort = () =>
  new Promise((found) => {
    const server = createServer().listen(0, "127.0.0.1", () => {
      const { port } = server.address();
      server.close(() => found(port));
    });
  });

/** Starts a real Slurm of one node on loopback, and points this process and its children at it. It gives the way to stop it. */
export async function startCluster({ arraySize }) {
  const folder = mkdtempSync(join(tmpdir(), "slurm-"));
  const [at, host, user] = [(name) => join(folder, name), hostname().split(".")[0], userInfo().username];
  for (const name of ["state", "spool"]) mkdirSync(at(name));
  const settings = {
    ClusterName: "test",
    SlurmctldHost: `${host}(127.0.0.1)`,
    SlurmctldPort: await freePort(),
    SlurmdPort: await freePort(),
    CommunicationParameters: "NoCtldInAddrAny,NoInAddrAny",
    SlurmUser: user,
    SlurmdUser: user,
    // A requeued job waits until its credential has expired.
    AuthInfo: `socket=${at("munge.socket")},cred_expire=5`,
    StateSaveLocation: at("state"),
    SlurmdSpoolDir: at("spool"),
    SlurmctldPidFile: at("controller.pid"),
    SlurmdPidFile: at("node.pid"),
    ProctrackType: "proctrack/pgid",
    MailProg: "/bin/true",
    SelectType: "select/cons_tres",
    SelectTypeParameters: "CR_CPU",
    SchedulerParameters: "batch_sched_delay=0,sched_interval=1",
    SlurmdParameters: "config_overrides",
    MaxArraySize: arraySize,
    KillWait: 3,
    NodeName: `node NodeHostname=${host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8192`,
    PartitionName: "main Nodes=node Default=YES State=UP",
  };
  writeFileSync(
    at("slurm.conf"),
    Object.entries(settings)
      .map(([name, value]) => `${name}=${value}\n`)
      .join(""),
  );
  writeFileSync(at("cgroup.conf"), `CgroupPlugin=cgroup/v1\nCgroupAutomount=no\nCgroupMountpoint=${at("none")}\n`);
  process.env.SLURM_CONF = at("slurm.conf");
  execFileSync("/usr/sbin/mungekey", ["--create", `--keyfile=${at("key")}`]);
  const daemon = (name, args) => spawn(`/usr/sbin/${name}`, args, { stdio: "ignore" });
  const files = ["socket=munge.socket", "key-file=key", "pid-file=munge.pid", "seed-file=seed"].map(
    (pair) => `--${pair.replace("=", `=${folder}/`)}`,
  );
  chmodSync(folder, 0o755);
  const daemons = [daemon("munged", ["--foreground", "--origin=127.0.0.1", ...files])];
  const stop = async () => {
    if (daemons.length > 1) spawnSync("scancel", ["--partition=main"], { timeout: 10_000 });
    for (const child of daemons.toReversed())
      if (child.exitCode === null) await new Promise((ended) => child.once("exit", ended).kill());
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    await until(() => existsSync(at("munge.socket")), 30);
    daemons.push(daemon("slurmctld", ["-D", "-c"]), daemon("slurmd", ["-D", "-c", "-N", "node"]));
    await until(() => String(spawnSync("sinfo", ["--noheader", "--format=%T"]).stdout).trim() === "idle", 10);
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}
