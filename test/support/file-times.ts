/** A reporter that ends a run with the seconds of each test file, slowest first. */
export default class FileTimes {
  onTestRunEnd(modules) {
    if (modules.length < 2) return;
    const rows = modules.map((module) => {
      const { setupDuration, collectDuration, duration } = module.diagnostic();
      return { name: module.relativeModuleId, seconds: (setupDuration + collectDuration + duration) / 1000 };
    });
    rows.push({ name: "in all", seconds: rows.reduce((total, { seconds }) => total + seconds, 0) });
    for (const { name, seconds } of rows.sort((a, b) => b.seconds - a.seconds))
      console.log(`${seconds.toFixed(1).padStart(7)} s  ${name}`);
  }
}
