import type { Attributes, Figure } from "./figure";

/** What `panels` leaves in `layout.meta`, so that its grid can be laid out again. */
export interface Grid {
  count: number;
  columns: number;
  rowHeight: number;
  /** In pixels, between two columns. */
  gap: number;
}

/**
 * Lays a plain figure out for a space of about `width` pixels, which it then fills. Panels wrap into more rows, titles
 * into more lines, and a legend moves below. Pages embed this function's source, so it uses nothing outside itself.
 */
export function reflow({ data, layout }: Figure, width: number): Figure {
  const { width: designed = 720, ...own } = layout as Attributes & { width?: number };
  const wrapped = (text: unknown, room: number, size: number): string[] => {
    const lines = [""];
    for (const word of String(text).split(" ")) {
      const line = `${lines[lines.length - 1]} ${word}`.trim();
      const isLong = 0.52 * size * line.replace(/.*<br>/, "").replace(/&#\d+;/g, "x").length > room;
      if (isLong && line !== word) lines.push(word);
      else lines[lines.length - 1] = line;
    }
    return lines;
  };
  const result: Attributes = { ...own, autosize: true, meta: { ...(own.meta as object), width: designed } };
  let height = Number(own.height ?? 380);
  let traces = data;
  const margin = { ...(own.margin as Record<string, number>) };
  const title = own.title as Attributes | undefined;
  const titleLines = wrapped(title?.text, width - 20, 15);
  if (title?.text && titleLines.length > 1) {
    result.title = { ...title, text: titleLines.join("<br>"), yref: "container", y: 1, yanchor: "top", pad: { t: 20 } };
    margin.t += 20 * (titleLines.length - 1);
    height += 20 * (titleLines.length - 1);
  }
  const grid = (own.meta as { grid?: Grid } | undefined)?.grid;
  if (grid) {
    const least = Math.min(230, (0.72 * designed) / grid.columns);
    let columns = Math.min(grid.columns, Math.max(1, Math.floor(width / least)));
    // A grid of several rows keeps each row's panels together.
    while (grid.count > grid.columns && grid.columns % columns > 0) columns--;
    columns = Math.min(columns, Math.ceil(grid.count / Math.ceil(grid.count / columns)));
    const rows = Math.ceil(grid.count / columns);
    height += (rows - Math.ceil(grid.count / grid.columns)) * grid.rowHeight;
    const domain = (place: number, count: number, gap: number): number[] => {
      const size = (1 - gap * (count - 1)) / count;
      return [place * (size + gap), Math.min(1, place * (size + gap) + size)];
    };
    const across = (i: number): number[] =>
      domain(i % columns, columns, Math.min(0.5 / columns, grid.gap / (width - 100)));
    const down = (i: number): number[] =>
      domain(rows - 1 - Math.floor(i / columns), rows, 100 / (rows * grid.rowHeight - 88));
    for (let i = 0; i < grid.count; i++) {
      const n = i === 0 ? "" : String(i + 1);
      result[`xaxis${n}`] = { ...(own[`xaxis${n}`] as object), domain: across(i) };
      result[`yaxis${n}`] = { ...(own[`yaxis${n}`] as object), domain: down(i) };
    }
    result.annotations = ((own.annotations ?? []) as Attributes[]).map((note) => {
      const i = Number(/^panel (\d+)$/.exec(String(note.name))?.[1] ?? -1);
      const text = wrapped(note.text, (width - 60) / columns - 20, 13).join("<br>");
      return i < 0 ? note : { ...note, text, align: "left", x: across(i)[0], y: down(i)[1] };
    });
    traces = data.map((trace) => {
      const bar = trace.colorbar as Attributes | undefined;
      const i = Number(String(trace.xaxis).slice(1) || 1) - 1;
      const [low, high] = down(i);
      return bar?.x === undefined
        ? trace
        : { ...trace, colorbar: { ...bar, x: across(i)[1], y: (low + high) / 2, len: high - low } };
    });
  }
  const names = new Set(data.filter(({ showlegend, name }) => showlegend && name).map(({ name }) => String(name)));
  if (own.showlegend !== false && names.size > 0) {
    const below = {
      orientation: "h",
      xref: "container",
      x: 0.02,
      xanchor: "left",
      yref: "container",
      y: 0,
      yanchor: "bottom",
    };
    const entry = 50 + 7 * Math.max(...Array.from(names, ({ length }) => length));
    const room = 22 * Math.ceil(names.size / Math.max(1, Math.floor((width - 100) / entry))) + 10;
    result.legend = { ...(own.legend as object), ...below };
    height += room;
  }
  return { data: traces, layout: { ...result, height, margin } };
}
