import { appendFileSync, existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { InputError } from "../../lib/errors";
import { range } from "../../lib/math/arrays";
import { chart } from "../../lib/plot/charts";
import { check } from "../../lib/runs/claims";
import { defineJobs } from "../../lib/runs/job";
import { cellsOf } from "../../lib/runs/tables";

/** `trouble` names a file. While it exists, the job with seed 1 fails in the way that the name ends. */
const squares = defineJobs({
  name: "square",
  async run({ offset, trouble }, { seed, training }) {
    if (seed === 1 && trouble.endsWith("stall")) {
      // Its checkpoint has a mark for each start.
      mkdirSync(dirname(training().checkpoint), { recursive: true });
      appendFileSync(training().checkpoint, "|");
      while (existsSync(trouble)) await new Promise((wake) => setTimeout(wake, 100));
    }
    if (seed === 1 && existsSync(trouble)) {
      if (trouble.endsWith("crash")) process.kill(process.pid, "SIGKILL");
      if (trouble.endsWith("nan")) return { value: Number.NaN };
      throw new InputError("Seed 1 is unlucky.");
    }
    return { value: seed * seed + offset };
  },
});
const totals = defineJobs({
  name: "total",
  run: (_, { needs }) => needs.reduce((sum, { result }) => sum + result.value, 0),
});

const plan = ({ count, offset, trouble }, seed) => range(count).map((i) => squares.plan({ offset, trouble }, seed + i));
const settings = { count: 3, offset: 0, trouble: "" };

export const toyPaper = {
  slug: "toy",
  title: "A toy",
  citation: "Nobody, 2026",
  profiles: { smoke: settings, quick: settings, long: settings, paper: { ...settings, count: 5 } },
  jobKinds: [squares, totals],
  experiments: [
    {
      id: "mean",
      title: "The mean square",
      jobs: plan,
      report({ records }) {
        const values = squares.among(records).map(({ result }) => result.value);
        const cells = cellsOf({
          rows: ["square"],
          columns: ["mean"],
          unit: "apples",
          measured: () => values,
          published: () => 2,
        });
        return {
          tables: [{ id: "means", title: "Means", rowName: "of", errorOver: "seeds", cells }],
          figures: {
            curve: chart([{ x: range(values.length), y: values }], { x: { title: "seed" }, y: { title: "square" } }),
          },
          claims: [check("small", "It is small.", [{ label: "mean", measured: values, atMost: 10 }])],
        };
      },
    },
    {
      id: "sum",
      title: "The sum",
      jobs: (all, seed) => [totals.plan({}, 0, plan(all, seed))],
      report({ records }) {
        const cells = cellsOf({
          rows: ["square"],
          columns: ["sum"],
          unit: "apples",
          measured: () => totals.among(records)[0].result,
        });
        return { tables: [{ id: "sums", title: "Sums", rowName: "of", cells }] };
      },
    },
  ],
};
