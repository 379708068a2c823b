import { beatsTrivial, type Condition, judge } from "../../runs/claims";

/** Names the models whose lead over the trivial baseline is not clearly above `atLeast`. */
export function undertrainedNote(leads: [model: string, lead: Condition["measured"]][], atLeast: number = 0): string[] {
  const weak = leads.filter(([model, lead]) => judge("", "", [{ ...beatsTrivial(model, lead), atLeast }]).undertrained);
  if (weak.length === 0) return [];
  return [
    `Not clearly better than the trivial baseline, so a win over them is empty: ${weak.map(([model]) => model).join("; ")}.`,
  ];
}
