import { leads, type Match } from "../../benchmarks/comparisons";
import { unequalTrainingNote } from "../../benchmarks/training";
import type { Condition } from "../../runs/claims";
import type { Measurements } from "../../runs/measurements";
import type { ResultTable } from "../../runs/tables";
import { entries, type PivotOptions, pivot, type Quoted } from "../../runs/views";
import { labelOf, MARGINAL, MODELS } from "./models";
import { FROZEN, TESTS } from "./problems";
import { STANDS_FOR, TABLES_1_2 } from "./published";

export const UNIT = "nats per target point, summed over its outputs, higher is better";
const COLUMNS: Record<string, string> = { ...TESTS, celeba: "CelebA", "era5-us": "ERA5 (US)" };

/** Says where the test set is frozen, and where some models were trained for longer. */
function protocolNotes(all: Measurements, test: string): string[] {
  const found = all.where({ test });
  const frozen = found.rows.find(({ sharedTests }) => sharedTests)?.values.length;
  const onFrozen = `The test is ${frozen} tasks of the frozen set ${FROZEN[test]}, and the errors are over those as well.`;
  return [...(frozen ? [onFrozen] : []), ...unequalTrainingNote(found, labelOf)].map(
    (note) => `${COLUMNS[test]}. ${note}`,
  );
}

export function likelihoodTable(
  all: Measurements,
  tests: string[],
  { notes = [], ...frame }: Pick<PivotOptions, "id" | "title" | "notes" | "published">,
): ResultTable {
  const models = MODELS.filter((model) => all.levels("model").includes(model));
  const marginal = models.filter((model) => MARGINAL.includes(model));
  return pivot(all, {
    published: TABLES_1_2,
    ...frame,
    rows: entries("model", labelOf, models),
    columns: entries("test", COLUMNS, tests),
    unit: UNIT,
    notes: [
      `The flows' scores are joint, from ${all.levels("odeSteps")} midpoint steps with one probe. Fewer steps overstate them (Figure 8).`,
      `These score each target alone, so they cannot be ranked against the others' joint scores: ${marginal.map(labelOf).join("; ")}.`,
      ...tests.flatMap((test) => protocolNotes(all, test)),
      ...notes,
    ],
  });
}

/** That FlowNP leads a rival on one test. */
export function flowLeads(all: Measurements, test: string, rival: string, bounds?: Match[2]): Condition[] {
  const published: Quoted = (query) => TABLES_1_2({ ...query, test: STANDS_FOR[test] ?? test });
  return leads(all, { name: COLUMNS[test], on: { test }, labelOf, published }, [["flow-np", rival, bounds]]);
}
