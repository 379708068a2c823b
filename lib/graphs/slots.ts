import { range } from "../math/arrays";

// The orbit transform (Morris et al., 2024, section 4). Every node of an orbit says the same thing: a default class,
// and then in each further slot a class for one more of its nodes, or `keep`.

/** An orbit's labels as slots. `sorted` false lists the exceptions in node order, as the authors' code does. */
export function toSlots(labels: readonly number[], slots: number, keep: number, sorted = true): number[] {
  const count = (label: number): number => labels.filter((each) => each === label).length;
  const [commonest] = labels.toSorted((a, b) => count(b) - count(a) || (sorted ? a - b : 0));
  const others = labels.filter((label) => label !== commonest);
  if (sorted) others.sort((a, b) => a - b);
  return range(slots).map((slot) => (slot === 0 ? commonest : (others[slot - 1] ?? keep)));
}

/** The labels of an orbit of `size` nodes. */
export function fromSlots(slots: readonly number[], size: number, keep: number): number[] {
  return range(size).map((rank) => ((slots[rank] ?? keep) === keep ? slots[0] : slots[rank]));
}
