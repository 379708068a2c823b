import type { Attributes, Figure } from "./figure";

// Pages embed the source of these functions, so they use nothing but each other.

/** In pixels: what a laptop's window leaves for a cell's output. */
export const CELL_WIDTH = 850;

/** What `panels` leaves in `layout.meta`, so that its grid can be laid out again. */
export interface Grid {
  count: number;
  columns: number;
  rowHeight: number;
  /** In pixels, between two columns. */
  gap: number;
}

/** The sizes that a figure was made with. `reflow` keeps them in `layout.meta`, so that it can take its own result. */
interface Design {
  width: number;
  height: number;
  margin: Record<"l" | "r" | "t" | "b", number>;
  /** Height over width, where both axes have one scale. */
  aspect?: number;
}

interface AxisLayout {
  title?: { text?: string };
  ticktext?: string[];
  range?: number[];
  scaleanchor?: string;
}

/** In pixels, of the longest line in a font of `size`. */
function widthOf(text: string, size: number): number {
  const lines = text.split(/<br>/i).map((line) => line.replace(/<.*?>/g, "").replace(/&#\d+;/g, "x"));
  return 0.52 * size * Math.max(...lines.map(({ length }) => length));
}

function linesIn(text: unknown): number {
  return String(text).split(/<br>/i).length;
}

/** Our breaks are in capitals, which tells them from the author's when the text is wrapped again. */
function wrapped(text: unknown, room: number, size: number): string {
  return String(text)
    .split(/ |<BR>/)
    .reduce((done, word) => {
      const line = `${done.replace(/.*<br>/i, "")} ${word.replace(/<br>.*/, "")}`;
      return `${done}${widthOf(line, size) > room ? "<BR>" : " "}${word}`;
    });
}

function titled<T extends AxisLayout>(owner: T, room: number, size: number): T {
  return owner.title?.text
    ? { ...owner, title: { ...owner.title, text: wrapped(owner.title.text, room, size) } }
    : owner;
}

/** An x axis of `room` pixels, and the height that its labels take beyond one line each. */
function fittedAcross(given: AxisLayout, room: number): { axis: Attributes; extra: number } {
  const axis = titled(given, room + 30, 13);
  const extra = 17 * (linesIn(axis.title?.text) - 1);
  if (!axis.ticktext?.length || axis.ticktext.every((label) => /^[-\d.e]{0,6}$/.test(label)))
    return { axis: { ...axis }, extra };
  const slot = room / axis.ticktext.length;
  const level = axis.ticktext.map((label) => wrapped(label, slot - 8, 13));
  if (level.every((label) => widthOf(label, 13) < slot - 4))
    return {
      axis: { ...axis, ticktext: level, tickangle: 0 },
      extra: extra + 17 * (Math.max(...level.map(linesIn)) - 1),
    };
  const ticktext = axis.ticktext.map((label) => wrapped(label, slot > 36 ? 110 : Infinity, 13));
  const longest = Math.max(...ticktext.map((label) => widthOf(label, 13)));
  return { axis: { ...axis, ticktext, tickangle: -90 }, extra: extra + longest - 10 };
}

/** A y axis of `room` pixels, and the width that its labels take beyond that of short numbers. */
function fittedUp(given: AxisLayout, room: number, widest: number): { axis: Attributes; extra: number } {
  const axis = titled(given, room + 30, 13);
  const rows = axis.ticktext?.length ?? 0;
  const ticktext = axis.ticktext?.map((label) => {
    const short = wrapped(label, widest, 13);
    return 16 * linesIn(short) <= room / rows ? short : wrapped(label, Infinity, 13);
  });
  const labels = Math.max(30, ...(ticktext ?? []).map((label) => widthOf(label, 13)));
  return { axis: { ...axis, ticktext }, extra: 17 * (linesIn(axis.title?.text) - 1) + labels - 30 };
}

function columnsFor({ count, columns: most }: Grid, designed: number, width: number): number {
  let columns = Math.min(most, Math.max(1, Math.floor(width / Math.min(230, (0.72 * designed) / most))));
  // A grid of several rows keeps each row's panels together.
  while (count > most && most % columns > 0) columns--;
  return Math.min(columns, Math.ceil(count / Math.ceil(count / columns)));
}

/** Places each panel with its title and colour bar. A figure with no grid is one panel. */
function withPanels({ data, layout }: Figure, design: Design, width: number): Figure {
  const given = (layout.meta as { grid?: Grid }).grid;
  // A figure with axes of its own making, or with none, keeps its arrangement.
  if (!given && (layout.xaxis2 || layout.yaxis2 || layout.grid || !layout.xaxis))
    return { data, layout: { ...layout, height: design.height, margin: design.margin } };
  const grid = given ?? { count: 1, columns: 1, rowHeight: design.height, gap: 0 };
  const columns = columnsFor(grid, design.width, width);
  const rows = Math.ceil(grid.count / columns);
  const { l, r, t, b } = design.margin;
  const madeRows = Math.ceil(grid.count / grid.columns);
  const madeTall = (design.height - t - b - 88 * (madeRows - 1)) / madeRows;
  const names = Array.from({ length: grid.count }, (_, i) => (i === 0 ? "" : String(i + 1)));
  const mostOf = (axes: { extra: number }[]): number => Math.max(...axes.map(({ extra }) => extra));

  const ups = names.map((n) => fittedUp(layout[`yaxis${n}`] ?? {}, madeTall, (0.25 * width) / columns));
  const hasBar = data.some(
    ({ colorbar, showscale, marker }) => (colorbar && showscale !== false) || (marker as Attributes)?.showscale,
  );
  const inner = Math.max(100, width - l - r - mostOf(ups) - (hasBar ? 70 : 0));
  const gap = Math.min(grid.gap + mostOf(ups), (0.6 * inner) / columns);
  const wide = (inner - gap * (columns - 1)) / columns;
  const { aspect } = design;
  const tall = aspect ? Math.min(madeTall, wide * aspect) : madeTall;
  // A lone map keeps its colour bar beside it.
  const spare = aspect && !given ? (wide - tall / aspect) / 2 : 0;
  const acrosses = names.map((n) => fittedAcross(layout[`xaxis${n}`] ?? {}, wide));

  const panelOf = ({ name }: Attributes): number => Number(/^panel (\d+)$/.exec(String(name))?.[1] ?? -1);
  const notes = ((layout.annotations ?? []) as Attributes[]).map((note) =>
    panelOf(note) < 0 ? note : { ...note, text: wrapped(note.text, wide + 10, 13), align: "left" },
  );
  const above = 17 * Math.max(0, ...notes.map((note) => (panelOf(note) < 0 ? 0 : linesIn(note.text) - 1)));
  const between = 92 + above + mostOf(acrosses);
  const area = rows * tall + (rows - 1) * between;
  const span = (place: number, size: number, space: number, whole: number): number[] =>
    [place * (size + space), place * (size + space) + size].map((end) => Math.min(1, end / whole));
  const across = (i: number): number[] => span(i % columns, wide, gap, inner);
  const down = (i: number): number[] => span(rows - 1 - Math.floor(i / columns), tall, between, area);

  const axes = names.flatMap((n, i) => [
    [`xaxis${n}`, { ...acrosses[i].axis, domain: across(i) }],
    [`yaxis${n}`, { ...ups[i].axis, domain: down(i) }],
  ]);
  const annotations = notes.map((note) =>
    panelOf(note) < 0 ? note : { ...note, x: across(panelOf(note))[0], y: down(panelOf(note))[1] },
  );
  const placed = (bar: Attributes, i: number): Attributes => {
    const [low, high] = down(i);
    // A bar that all panels share stands beside the first row.
    const place = { y: (low + high) / 2, len: high - low, ypad: 0, ...(bar.x !== undefined && { x: across(i)[1] }) };
    return { ...titled(bar, tall, 15), ...(given && place) };
  };
  const traces = data.map((trace) => {
    const i = Number(String(trace.xaxis ?? "x").slice(1) || 1) - 1;
    const marker = trace.marker as { colorbar?: Attributes } | undefined;
    if (marker?.colorbar) return { ...trace, marker: { ...marker, colorbar: placed(marker.colorbar, i) } };
    return trace.colorbar ? { ...trace, colorbar: placed(trace.colorbar as Attributes, i) } : trace;
  });
  const margin = {
    l: l + spare,
    r: r + (hasBar && spare > 0 ? spare + 70 : spare),
    t: t + above,
    b: b + mostOf(acrosses),
  };
  const height = Math.round(area + margin.t + margin.b);
  return { data: traces, layout: { ...layout, ...Object.fromEntries(axes), annotations, margin, height } };
}

function withTitle({ data, layout }: Figure, width: number): Figure {
  const { title } = titled(layout as AxisLayout, width - 20, 15);
  if (!title?.text) return { data, layout };
  const lines = linesIn(title.text);
  const margin = layout.margin as Design["margin"];
  const extra = 20 * (lines - 1);
  // Plotly hangs one line from its top, but several from the first one's baseline.
  const top = { yref: "container", y: 1, yanchor: "top", pad: { t: lines > 1 ? 26 : 15 } };
  const sizes = { margin: { ...margin, t: margin.t + extra }, height: Number(layout.height) + extra };
  return { data, layout: { ...layout, ...sizes, title: { ...title, ...top } } };
}

function withLegendBelow(figure: Figure, width: number): Figure {
  const { layout } = figure;
  const isListed = ({ showlegend, name }: Attributes): boolean => showlegend !== false && Boolean(name);
  const data = figure.data.map((trace) =>
    isListed(trace) ? { ...trace, name: wrapped(trace.name, width - 110, 13) } : trace,
  );
  const names = data.filter(isListed).map(({ name }) => String(name));
  if (layout.showlegend === false || names.length === 0) return figure;
  const entry = 50 + Math.max(...names.map((name) => widthOf(name, 13)));
  const inRow = Math.max(1, Math.floor((width - 110) / entry));
  const lines = names.reduce((total, name) => total + linesIn(name) - 1, Math.ceil(names.length / inRow));
  const place = { xref: "container", x: 0.02, xanchor: "left", yref: "container", y: 0, yanchor: "bottom" };
  // Past its greatest height, a legend would hide entries behind a scroll bar.
  const legend = { ...(layout.legend as object), ...place, orientation: "h", maxheight: 1 };
  return { data, layout: { ...layout, legend, height: Number(layout.height) + 20 * lines + 12 } };
}

/**
 * Lays a plain figure out for a space of about `width` pixels, which it then fills. Panels wrap into more rows, titles
 * and labels into more lines, and a legend moves below.
 */
export function reflow({ data, layout: given }: Figure, width: number): Figure {
  const { width: made = 720, ...own } = given;
  const margin = { l: 64, r: 20, t: 48, b: 52, ...(own.margin as object) };
  const [x, y] = [own.xaxis, own.yaxis] as (AxisLayout | undefined)[];
  const aspect =
    y?.scaleanchor && y.range && x?.range ? Math.abs((y.range[1] - y.range[0]) / (x.range[1] - x.range[0])) : undefined;
  const first = { width: Number(made), height: Number(own.height ?? 380), margin, aspect };
  const design = (own.meta as { design?: Design } | undefined)?.design ?? first;
  const layout = { ...own, autosize: true, meta: { ...(own.meta as object), design } };
  return withLegendBelow(withTitle(withPanels({ data, layout }, design, width), width), width);
}

/** JavaScript that declares `reflow` and all that it calls. */
export function reflowSource(): string {
  const parts = [widthOf, linesIn, wrapped, titled, fittedAcross, fittedUp, columnsFor];
  return [...parts, withPanels, withTitle, withLegendBelow, reflow].join("\n");
}
