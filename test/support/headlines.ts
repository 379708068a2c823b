export const placeOf = ({ table, row, column }) => JSON.stringify([table, row, column]);

/** The cells that a headline reads: its own and its rival's. */
export const headlinePlaces = ({ table, row, column, rival }) =>
  [row, rival]
    .filter((named) => ["string", "object"].includes(typeof named))
    .map((named) => placeOf({ table, row, column, ...(typeof named === "string" ? { row: named } : named) }));
