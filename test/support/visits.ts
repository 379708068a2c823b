/** A path as a study would record it: the state at each visit, and with `exact` the very time of entry into that state. */
export function atVisits(path, visits, final, exact = true) {
  const entry = path.times[path.states.indexOf(final)] ?? Infinity;
  const end = exact ? entry : (visits.find((time) => time >= entry) ?? Infinity);
  const times = [...visits.filter((time) => time < end), ...(end <= visits.at(-1) ? [end] : [])];
  const states = times.map((time) => path.states[path.times.findLastIndex((own) => own <= time)]);
  return { times, states, exact: exact ? [final] : [] };
}
