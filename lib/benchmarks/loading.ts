/** Makes each thing once, so that a worker keeps it from job to job. The arguments must survive JSON. */
export function memoised<Given extends unknown[], Made>(make: (...given: Given) => Made): (...given: Given) => Made {
  const made = new Map<string, Made>();
  return (...given) => {
    const key = JSON.stringify(given);
    if (!made.has(key)) made.set(key, make(...given));
    return made.get(key) as Made;
  };
}
