import { chart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { claim } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { curves, pivot } from "../../runs/views";
import { BIOISOSTERE, MODELS, planNetworks, SIX, TWO } from "./fits";
import type { Settings } from "./settings";

const TASKS = [BIOISOSTERE, TWO, SIX];

function learningCurves(all: Measurements, curve: string, title: string, axis: string): Figure {
  const each = combinations({ sorting: [false, true], data: TASKS }).map(({ sorting, data }) => {
    const lines = curves(all.where({ curve, sorting, data }), { x: "epoch", lines: "model" });
    const series = lines.map(({ name = "", x, y }) => ({ name, x, y, look: Object.keys(MODELS).indexOf(name) }));
    const frame = {
      title: `${data}, ${sorting ? "sorting" : "plain"} loss`,
      x: { title: "epoch" },
      y: { title: axis },
    };
    return chart(
      series.toSorted((a, b) => a.look - b.look),
      frame,
    );
  });
  return panels(each, { title, columns: 3, width: 1150 });
}

const gainOf = (found: Measurements): Measurements =>
  found.where({ sorting: true }).minus(found.where({ sorting: false }));

export const losses: Experiment<Settings> = {
  id: "figures-6-7",
  title: "Figures 6 and 7, and appendix C.5: the two losses",
  core: true,
  data: () => ["bioisostere", "qm9-smiles"],
  jobs: (settings, seed) =>
    TASKS.flatMap((data) => {
      const others = settings.otherLossModels.filter((model) => model !== "GCN" || data === BIOISOSTERE);
      return [
        ...planNetworks(settings, seed, data, Object.keys(MODELS).slice(0, -1)),
        ...planNetworks(settings, seed, data, others, true),
      ];
    }),
  report(all) {
    const solved = all.where({ metric: "graph", part: "test" });
    const table = pivot(solved, {
      id: "sorting-gain",
      title: "What the sorting loss adds",
      rows: "model",
      columns: "data",
      show: gainOf,
      unit: "points of test graph accuracy",
    });
    const share = "share of graphs right";
    // There is no premise: that the plain loss learns nothing is what the paper claims. A tie at 0 is no gain.
    const conditions = [TWO, SIX].map((data) => ({
      label: `${data}: sorting − plain`,
      measured: gainOf(solved.where({ data, model: "Orbit-Indiv" })),
      atLeast: 0.001,
    }));
    return {
      tables: [table],
      figures: {
        "figures-6-7": learningCurves(all, "test", "Figures 6 and 7: test accuracy", share),
        "training-accuracy": learningCurves(all, "training", "Appendix C.5: accuracy on 200 training graphs", share),
        "training-loss": learningCurves(all, "loss", "Appendix C.5: training loss", "nats per node, or slot"),
      },
      claims: [
        claim(
          "sorting-helps",
          "On the Max-Orbit tasks, Orbit-Indiv needs the sorting loss (stand-in data).",
          conditions,
        ),
      ],
    };
  },
};
