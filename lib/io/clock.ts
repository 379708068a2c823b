/** The processor time that this process has used, over all its threads. Other work on the machine barely moves it. */
export function cpuMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}
