import { range } from "../../math/arrays";
import { defineJobs, type Job, type JobRecord } from "../../runs/job";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { timings } from "./jobs";
import { MAIN } from "./models";
import type { FieldSpec } from "./problems";
import { OUR_TIME, TABLE_3, THEIR_TIME } from "./published";
import { fieldSpec, profiles, type Settings, sizesOf } from "./settings";

const RIVALS = [MAIN, "PT-TNP", "ConvCNP"];

/** Timings that are repeated, and may be of other sizes than the models that are trained. */
export const speeds: typeof timings = defineJobs({ name: "speed", run: timings.run });

export function planSpeeds(settings: Settings, seed: number): Job[] {
  const sized = settings.timedAtFullSize ? profiles.paper : settings;
  const [problem, sizes] = [fieldSpec(sized, 0.5), sizesOf(sized, "fields")];
  return RIVALS.filter((model) => settings.gpModels.includes(model)).flatMap((model) =>
    range(settings.seeds).map((i) => speeds.plan({ problem, model, sizes }, seed + i)),
  );
}

export function speedTables(records: readonly JobRecord[]): ResultTable[] {
  const [first] = speeds.among(records);
  if (!first) return [];
  const { context, targets, nodes } = first.settings.problem as FieldSpec;
  const cells = cellsOf({
    rows: speeds.valuesOf(records, "model"),
    columns: [OUR_TIME, THEIR_TIME],
    unit: (column) => (column === OUR_TIME ? "CPU ms a task, on one core" : "GPU ms a batch of eight"),
    measured: (model, column) =>
      column === OUR_TIME ? speeds.among(records, { model }).map(({ result }) => result.milliseconds) : undefined,
    published: TABLE_3.value,
  });
  const notes = [
    `The models have width ${first.settings.sizes.width} and untrained weights. There are ${context[1]} context points, ${targets} targets and ${nodes} nodes a side.`,
  ];
  return [{ id: "speeds", title: "The time of a forward pass", rowName: "model", errorOver: "repeats", notes, cells }];
}
