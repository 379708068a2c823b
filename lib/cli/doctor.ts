import { doctor } from "../runs/doctor";

export function examine(): void {
  const findings = doctor();
  for (const { subject, ok, detail } of findings)
    console.log(`${ok ? "ok     " : "PROBLEM"} ${subject.padEnd(12)} ${detail}`);
  if (findings.some(({ ok }) => !ok)) process.exitCode = 1;
}
