import type { Figure } from "./figure";
import { reflow, reflowSource } from "./reflow";

type Drawn = HTMLElement & Partial<Figure> & { _context?: { staticPlot?: boolean } };

declare const Plotly: { react(place: Drawn, figure: Figure): Promise<Drawn>; redraw(place: Drawn): unknown };

/** It runs in a browser, and so uses nothing outside itself. */
function keepFitted(layOut: typeof reflow): void {
  const plots = document.getElementsByClassName("js-plotly-plot") as HTMLCollectionOf<Drawn>;
  // JupyterLab shows a saved figure's picture until the mouse enters it.
  const pictures = document.getElementsByClassName("plot-img") as HTMLCollectionOf<HTMLImageElement>;
  const woken = new WeakSet<Element>();
  const sizes = new ResizeObserver(soon);
  const watched = new Set<Element>();
  let isDue = false;
  function soon(): void {
    if (!isDue) requestAnimationFrame(fitAll);
    isDue = true;
  }
  function watch(element: Element): void {
    if (!watched.has(element)) sizes.observe(element);
    watched.add(element);
  }
  function fitAll(): void {
    isDue = false;
    for (const element of watched) if (!element.isConnected && watched.delete(element)) sizes.unobserve(element);
    for (const picture of Array.from(pictures)) {
      watch(picture);
      picture.style.maxWidth = "100%";
      const isSmall = picture.clientWidth > 0 && picture.clientWidth < 600;
      if (isSmall && !woken.has(picture) && woken.add(picture)) picture.dispatchEvent(new Event("mouseenter"));
    }
    for (const plot of Array.from(plots)) {
      const { data = [], layout, clientWidth: width } = plot;
      // Plotly takes a picture from a static copy, out of sight.
      if (plot._context?.staticPlot || !(layout?.meta as { design?: object } | undefined)?.design) continue;
      watch(plot);
      if (!layout || width < 100 || layout.width === width) continue;
      const fitted = layOut({ data, layout }, width);
      const sized = { data: fitted.data, layout: { ...fitted.layout, width, autosize: false } };
      // A colour bar is placed before the legend has taken its room, and only a second drawing moves it.
      void Plotly.react(plot, sized).then(() => plot.querySelector(".colorbar") && Plotly.redraw(plot));
    }
  }
  new MutationObserver(soon).observe(document.documentElement, { childList: true, subtree: true });
  soon();
}

/** A script for a web page, which lays each figure that `show` made out again whenever its space changes width. */
export function figureScript(): string {
  return `(() => {\n${reflowSource()}\n(${keepFitted})(${reflow.name});\n})();`;
}
