import { z } from "zod";
import { InputError } from "../../errors";
import { readDataFile } from "../../io/catalogue/catalogue";
import { readDelimited } from "../../io/tables/formats/delimited";
import { numbersOf } from "../../io/tables/numbers";
import type { Signal } from "./signal";

/** A signal, and the times in seconds that the data set's makers marked in it. */
export interface Recording extends Signal {
  values: Float64Array;
  reference: number[];
}

/** WFDB's codes of annotations that are beats, and of the words that are followed by other bytes. */
const BEATS = new Set([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 25, 30, 34, 35, 38, 41]);
const [SKIP, TEXT] = [59, 63];

/** The samples of the beats. Each 16-bit word has a code in its top 6 bits, and the samples since the last below them. */
function readBeats(bytes: Buffer): number[] {
  const beats: number[] = [];
  for (let at = 0, sample = 0; at + 1 < bytes.length && bytes.readUInt16LE(at) !== 0; at += 2) {
    const [code, count] = [bytes.readUInt16LE(at) >> 10, bytes.readUInt16LE(at) & 1023];
    if (code < SKIP) sample += count;
    if (BEATS.has(code)) beats.push(sample);
    if (code === SKIP) sample += bytes.readInt16LE(at + 2) * 65_536 + bytes.readUInt16LE(at + 4);
    at += code === SKIP ? 4 : code === TEXT ? count + (count & 1) : 0;
  }
  return beats;
}

/** Half an hour of lead MLII in millivolts, with its beats: record 100 of the MIT-BIH Arrhythmia Database. */
export async function loadEcg(): Promise<Recording> {
  const [frames, notes] = [await readDataFile("mitbih-ecg", "100.dat"), await readDataFile("mitbih-ecg", "100.atr")];
  // The record's header gives these. Its format, 212, packs two leads of 12 bits into three bytes.
  const [rate, gain, zero] = [360, 200, 1024];
  const values = new Float64Array(frames.length / 3).map(
    (_, i) => (((frames.readUInt16LE(3 * i) << 20) >> 20) - zero) / gain,
  );
  return { values, rate, reference: readBeats(notes).map((sample) => sample / rate) };
}

/** The subjects that `loadGait` takes. */
export const GAIT_SUBJECTS: readonly number[] = [1, 2, 3, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16];

/** The vertical acceleration of the right foot on a short walk, with the starts of its steps (Truong et al., 2019). */
export async function loadGait(subject: number): Promise<Recording> {
  if (!GAIT_SUBJECTS.includes(subject))
    throw new InputError(`There is no walk of subject ${subject}; choose from ${GAIT_SUBJECTS.join(", ")}.`);
  const text = async (ending: string): Promise<string> =>
    (await readDataFile("gait-imu", `${subject}-1.${ending}`)).toString("utf8");
  const table = readDelimited(
    `${subject}-1.csv`,
    [`${await text("csv")}\n`],
    { required: ["RAV"] },
    { delimiter: "," },
  );
  const steps = z.object({ RightFootActivity: z.array(z.array(z.number())) }).parse(JSON.parse(await text("json")));
  const rate = 100;
  return { values: numbersOf(table, "RAV"), rate, reference: steps.RightFootActivity.map(([start]) => start / rate) };
}
