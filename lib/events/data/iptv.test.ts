import { expect, test } from "vitest";
import { dataTest } from "../../../test/support/data";
import { readMatlab } from "../../io/formats/matlab";
import { countScored, iptvViewing } from "..";
import { checkSequence } from "../sequence";

dataTest("IPTV viewing has the events that another reader finds in the file", async () => {
  const { genres, households } = await iptvViewing({ days: [60, 180] });
  expect([households.length, genres.length, genres[1], genres[15]]).toEqual([1473, 16, "drama", "ads"]);
  // A conversion to CSV has 69,369 rows for these households, and 53 of them are repeats.
  expect(countScored(households.slice(0, 200))).toBe(69_369 - 53);
  expect([Math.floor(households[0].times[0] * 3600), genres[households[0].marks[0]]]).toEqual([6233708, "movie"]);
  for (const household of households) checkSequence(household, 16);
  await expect(iptvViewing({ genres: ["dramas"] })).rejects.toThrow(/did you mean drama/);
});

test("a window outside the record, and a file of another kind, are refused", async () => {
  await expect(iptvViewing({ days: [200, 230] })).rejects.toThrow(/from 0 to 210/);
  expect(() => readMatlab(new Uint8Array(200))).toThrow(/not a little-endian MATLAB file/);
});
