// Each level may import only from the levels before it. The families share a level and never import each other.
const levels = [
  ["math"],
  ["io"],
  ["engine"],
  ["nn"],
  ["regression", "events", "spatial", "jumps", "graphs"],
  ["simulation"],
  ["plot"],
  ["runs"],
  ["benchmarks"],
  ["fit", "danfo", "tables"],
  ["papers"],
  ["cli", "kernel"],
];

const upwardsOnly = levels.flatMap((level, depth) =>
  level.map((folder) => ({
    name: `${folder}-imports-upwards`,
    severity: "error",
    from: { path: `^lib/${folder}/` },
    to: { path: "^lib/", pathNot: `^lib/(errors\\.ts|(${[...levels.slice(0, depth).flat(), folder].join("|")})/)` },
  })),
);

module.exports = {
  forbidden: [
    ...upwardsOnly,
    {
      name: "root-holds-no-papers",
      severity: "error",
      from: { path: "^lib/[^/]+$" },
      to: { path: "^lib/(papers|cli)/" },
    },
    { name: "no-cycles", severity: "error", from: {}, to: { circular: true } },
  ],
  options: { exclude: "\\.test\\.ts$", doNotFollow: "node_modules", tsPreCompilationDeps: true },
};
