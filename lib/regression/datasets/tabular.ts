import { InputError, lookUp, requireCount } from "../../errors";
import { readDataFile } from "../../io/catalogue/catalogue";
import { readMatlab } from "../../io/formats/matlab";
import { range } from "../../math/arrays";
import { type Observations, type TaskSource, toPairs } from "../task";

export type MultiOutputName = "sarcos" | "water-quality";

const READERS: Record<MultiOutputName, { inputs: number; rows(): Promise<number[][]> }> = {
  sarcos: {
    inputs: 21,
    async rows() {
      const { sarcos_inv_test: matrix } = readMatlab(await readDataFile("sarcos", "sarcos_inv_test.mat"));
      const { shape, values } = matrix as { shape: number[]; values: Float64Array };
      return range(shape[0]).map((i) => range(shape[1]).map((j) => values[j * shape[0] + i]));
    },
  },
  "water-quality": {
    inputs: 16,
    async rows() {
      const [, body] = String(await readDataFile("water-quality", "wq.arff")).split(/^@DATA/im);
      const lines = body.split("\n").filter((line) => line.includes(",") && !line.startsWith("%"));
      return lines.map((line) => line.split(",").map(Number));
    },
  },
};

/** 4,449 states of a robot arm with its 7 torques, or 1,060 river samples with the abundance of 14 taxa. */
export async function loadMultiOutput(name: MultiOutputName): Promise<{ x: number[][]; y: number[][] }> {
  const { inputs, rows } = lookUp("table", name, READERS);
  const all = await rows();
  return { x: all.map((row) => row.slice(0, inputs)), y: all.map((row) => row.slice(inputs)) };
}

/** Tasks from one table: `rows` distinct rows at random, 100 by default, of which half are the context. */
export function rowTasks(
  table: Observations,
  { rows = 100, batchSize = 8 }: { rows?: number; batchSize?: number } = {},
): TaskSource {
  const { x, y } = toPairs("table", table);
  requireCount("batchSize", batchSize);
  if (requireCount("rows", rows, 2) > x.length)
    throw new InputError(`A task cannot have ${rows} rows of a table that has ${x.length}; ask for fewer.`);
  const part = (some: number[]): Observations => ({ x: some.map((i) => x[i]), y: some.map((i) => y[i]) });
  return (rng) =>
    range(batchSize).map(() => {
      const drawn = new Set<number>();
      while (drawn.size < rows) drawn.add(rng.integer(0, x.length - 1));
      return { context: part([...drawn].slice(0, rows >> 1)), target: part([...drawn].slice(rows >> 1)) };
    });
}
