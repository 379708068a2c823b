/** Runs in Chromium: what is cut off, hidden or written over in a drawn figure. */
export function faultsOf(plot) {
  const boxOf = (element) => element.getBoundingClientRect();
  const all = (selector) => [...plot.querySelectorAll(selector)].filter((element) => boxOf(element).width > 0);
  const outer = boxOf(plot);
  const titles = all('.infolayer text[class*="title"], .annotation-text').filter(
    (text) => !text.closest(".annotation") || plot.layout.annotations[text.closest(".annotation").dataset.index].name,
  );
  const ticks = all('g[class$="tick"] > text');
  const keys = all(".legend .bg, .cbfills");
  const areas = all(".nsewdrag");
  const nameOf = (element) => element.textContent || element.getAttribute("class");
  const faults = [];
  const parts = [...titles, ...ticks, ...keys, ...areas].map((element) => [element, boxOf(element)]);
  parts.forEach(([element, a], i) => {
    // A line of text's box is some 2 px larger than its ink.
    if (Math.max(outer.left - a.left, a.right - outer.right, outer.top - a.top, a.bottom - outer.bottom) > 3)
      faults.push(`cut off: ${nameOf(element)}`);
    for (const [other, b] of parts.slice(0, i)) {
      const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
      const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
      const slanted = [element, other].every((text) => /rotate\(-?[1-8]/.test(text.getAttribute("transform")));
      if (Math.min(across, down) > 4 && !slanted) faults.push(`${nameOf(element)} is over ${nameOf(other)}`);
    }
  });
  if (all(".legend .scrollbar").some((bar) => boxOf(bar).height > 0)) faults.push("the legend scrolls");
  if (plot._fullLayout.showlegend && plot.data.some((trace) => trace.showlegend) && all(".legend .bg").length === 0)
    faults.push("no legend");
  if (areas.some((area) => Math.min(boxOf(area).width, boxOf(area).height) < 70)) faults.push("a panel is tiny");
  return faults;
}
