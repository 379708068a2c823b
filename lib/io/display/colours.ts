/** Okabe and Ito's (2008) colours, which stay apart under the common kinds of colour blindness. */
export const COLOURS: readonly string[] = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6B6B6B"];
export const INK = "#1A1A1A";
export const FONT = "Liberation Sans, Arial, Helvetica, sans-serif";
