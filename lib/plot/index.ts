export {
  type Bars,
  barChart,
  chart,
  type HeatmapFrame,
  heatmap,
  type PanelOptions,
  panels,
  type Series,
} from "./charts";
export { plotEvents, plotFit, plotForecast, plotIntensity, type TimePlotOptions } from "./events";
export type { Axis, Figure, Frame } from "./figure";
export { type ImageFormat, saveFigure, toPng, toSvg } from "./files";
export { type InfluencePlotOptions, plotInfluence } from "./influence";
export { plotRates, type RatePlotOptions } from "./jumps";
export { type LatexOptions, type LatexTable, toLatex } from "./latex";
export { type MoleculeOptions, plotMolecule } from "./molecules";
export { figureScript } from "./page";
export { globePlaces, type PatternPlotOptions, plotGlobe, plotPattern } from "./patterns";
export { plotCalibration, plotPairs } from "./posterior";
export { type PredictionPlotOptions, plotPredictions, plotSamples, type SamplePlotOptions } from "./regression";
export { type Showable, show } from "./show";
export { type Table, tableOf, toCsv, toMarkdown } from "./table";
