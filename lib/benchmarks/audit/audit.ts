import { withCompileMode } from "../../engine";
import { messageOf, wrongKind } from "../../errors";
import type { EventModel } from "../../events/model";
import type { NeuralEventModel } from "../../events/neural/model";
import { range } from "../../math/arrays";
import { random } from "../../math/random";
import type { Table } from "../../plot/table";
import type { Dimensions } from "../../regression/batch";
import type { NeuralProcess } from "../../regression/neural-process";
import type { Regressor } from "../../regression/regressor";
import { bundleModule, defaultExport } from "../../runs/own-module";
import type { Entrant, ModelBuilder } from "../suite/benchmark";
import { auditEventModel, trialSequences } from "./events";
import type { AuditFinding } from "./findings";
import { auditRegressor, waveTask } from "./regression";

export interface Audit {
  kind: string;
  /** No rule failed. */
  passed: boolean;
  findings: AuditFinding[];
  table(): Table;
}

/** A layer that starts at zero would hide a leak, so a new model first takes a few steps. */
const BRIEFLY = { steps: 5, learningRate: 3e-3, progress: false } as const;

const dimensionsOf = ({ settings }: Regressor): Dimensions => ({ xDim: 1, yDim: 1, ...settings });

async function trainedBriefly(model: Entrant, unit: number): Promise<Entrant> {
  if ("predict" in model)
    await (model as Partial<NeuralProcess>).train?.(
      (rng) => range(4).map(() => waveTask(rng, dimensionsOf(model), 5, 3)),
      BRIEFLY,
    );
  else await (model as Partial<NeuralEventModel>).train?.(trialSequences(model.marks, unit), BRIEFLY);
  return model;
}

function requireModel(model: unknown): Entrant {
  if (typeof model === "object" && model !== null && ("predict" in model || "score" in model)) return model as Entrant;
  throw wrongKind(
    "What is audited",
    "a model of regression or of events, or a function (rng, problem) that gives one, as a module's default export",
    model,
  );
}

async function examine(given: unknown): Promise<{ kind: string; findings: AuditFinding[] }> {
  const isBuilder = typeof given === "function";
  const built = async (unit: number): Promise<Entrant> =>
    requireModel(
      isBuilder ? await given(random(0), { xDim: 1, yDim: 1, marks: 3, training: trialSequences(3, unit) }) : given,
    );
  const model = await built(1);
  try {
    if (isBuilder) await trainedBriefly(model, 1);
  } catch (error) {
    return { kind: model.kind, findings: [{ rule: "It trains", passed: false, detail: messageOf(error) }] };
  }
  const inUnit = async (unit: number): Promise<EventModel> =>
    (await trainedBriefly(await built(unit), unit)) as EventModel;
  const findings =
    "predict" in model
      ? auditRegressor(model, dimensionsOf(model))
      : auditEventModel(model, isBuilder ? inUnit : undefined);
  return { kind: model.kind, findings: await findings };
}

/** Runs the property tests on a model, on the function that builds it, or on a module whose default export is either. */
export async function audit(model: string | ModelBuilder | Entrant): Promise<Audit> {
  const given = typeof model === "string" ? await defaultExport(await bundleModule(model)) : model;
  const { kind, findings } = await withCompileMode("graph", () => examine(given));
  const failed = findings.filter(({ passed }) => passed === false).length;
  return {
    kind,
    passed: failed === 0,
    findings,
    table: () => ({
      title: `${kind} ${failed === 0 ? "breaks none" : `breaks ${failed}`} of these rules`,
      header: ["rule", "result", "found"],
      rows: findings.map(({ rule, passed, detail }) => [
        rule,
        passed === null ? "not tried" : passed ? "passes" : "FAILS",
        detail,
      ]),
    }),
  };
}
