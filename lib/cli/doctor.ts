import { checkDevice, doctor, type Finding } from "../runs/doctor";

function report(findings: Finding[]): boolean {
  for (const { subject, ok, detail } of findings)
    console.log(`${ok ? "ok     " : "PROBLEM"} ${subject.padEnd(12)} ${detail}`);
  return findings.every(({ ok }) => ok);
}

export async function examine({ full }: { full?: boolean }): Promise<void> {
  if (!report(doctor()) || (full && !report(await checkDevice()))) process.exitCode = 1;
}
