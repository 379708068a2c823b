import { expect } from "vitest";
import { dataTest } from "../../../test/support/data";
import { eventSplits } from "../../benchmarks/events/splits";
import { random } from "../../math/random";
import { splitData } from "./data";

dataTest("the first split of Wikipedia and of Yelp is the frozen benchmark", async () => {
  const ends = ({ training, test }) => [training, test].map((part) => part.map(({ end }) => end));
  for (const data of ["wikipedia", "yelp"])
    expect(ends(await splitData(random(0), { data, sequences: 0 }))).toEqual(ends(await eventSplits(data)));
});
